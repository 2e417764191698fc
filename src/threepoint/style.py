"""One look for every figure."""

import io
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

# Okabe and Ito's colours without their yellow, which fades on white, then three of Paul Tol's.
PALETTE = (
    "#0072B2",
    "#D55E00",
    "#56B4E9",
    "#E69F00",
    "#CC79A7",
    "#009E73",
    "#332288",
    "#999933",
    "#882255",
    "#000000",
)
_METHODS = ("stp", "smtp", "stp-is", "smtp-is", "ars-v1t", "ars-v2t", "ng-lin", "trpo-nn", "cma-es", "btp")
COLOURS = dict(zip(_METHODS, PALETTE, strict=False))
# For variants and users' methods: Paul Tol's again, and unlike those above.
FURTHER_COLOURS = "#EE3377", "#117733", "#AA4499", "#666666", "#44AA99", "#CC3311", "#997700", "#6699CC"
# Markers tell the methods apart where colour cannot, as in a grey print.
MARKERS = dict(zip(_METHODS, "osv^DPX<>*", strict=True))

_RC: Any = {
    "axes.labelsize": 9,
    "axes.linewidth": 0.8,
    "axes.prop_cycle": f"cycler(color={list(PALETTE)})",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 9,
    "axes.titley": 1.0,  # or each drawing would measure every axis again to place its title
    "figure.constrained_layout.use": True,
    "figure.dpi": 110,
    "font.size": 9,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 4.8,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "savefig.dpi": 200,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
}


def use() -> None:
    """For the rest of the process."""
    matplotlib.rcParams.update(_RC)


def context() -> AbstractContextManager[None]:
    """For one figure, which leaves the user's rcParams as they were."""
    return matplotlib.rc_context(_RC)


def save(figure: Figure, stem: str | Path) -> None:
    """Write `stem`.pdf and `stem`.png, without a date so that the same figure gives the same bytes."""
    Path(stem).parent.mkdir(parents=True, exist_ok=True)
    # Laying a figure out and drawing it are most of a notebook's time, so neither is repeated.
    with context(), matplotlib.rc_context({"figure.constrained_layout.use": False}):
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(f"{stem}.pdf", metadata={"CreationDate": None})
        figure.savefig(f"{stem}.png")
    if "inline" in matplotlib.get_backend():
        from IPython.display import Image, display
        from matplotlib.pyplot import close

        shown = _in_256_colours(Path(f"{stem}.png"))
        display(Image(shown, width=round(figure.bbox.width)))  # type: ignore[no-untyped-call]
        close(figure)


def _in_256_colours(png: Path) -> bytes:
    """It looks the same at a third of the size, and the figures are most of an executed notebook."""
    from PIL import Image

    with Image.open(png) as full:
        on_white = Image.alpha_composite(Image.new("RGBA", full.size, "white"), full.convert("RGBA"))
    small = io.BytesIO()
    # Of Pillow's quick methods, only this one keeps white white.
    on_white.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE).save(small, "png")
    return small.getvalue()
