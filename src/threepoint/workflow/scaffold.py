"""A study folder outside the checkout. It includes the installed workflow instead of copying it."""

from pathlib import Path

from threepoint.errors import UserError
from threepoint.resources import ROOT
from threepoint.storage import write_whole


def write_study_folder(folder: Path) -> None:
    sources = {name: ROOT / "workflow" / "template" / name for name in ("Snakefile", "study.yaml")}
    for profile in (ROOT / "workflow" / "profiles").glob("*/*.yaml"):
        sources[str(profile.relative_to(ROOT / "workflow"))] = profile
    if present := [name for name in sources if (folder / name).exists()]:
        raise UserError(
            f"{folder / present[0]} exists already, so nothing was written. Choose another folder."
        )
    write_whole({folder / name: source.read_bytes() for name, source in sources.items()})
