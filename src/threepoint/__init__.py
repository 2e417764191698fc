"""Stochastic three-point methods: minimise a function from its values alone."""

from typing import TYPE_CHECKING

from threepoint.optim.btp import BTP
from threepoint.optim.minimize import minimize, scipy_method
from threepoint.optim.smtp import SMTP, STP
from threepoint.optim.smtp_is import SMTP_IS, STP_IS

if TYPE_CHECKING:
    from os import PathLike

    from threepoint.analysis.results import Results

__all__ = ["BTP", "SMTP", "SMTP_IS", "STP", "STP_IS", "load", "minimize", "scipy_method"]


def load(study: "str | PathLike[str]" = "published") -> "Results":
    """The results in a study's folder, finished or not, or ours: "published" or "published/NAME"."""
    from threepoint.analysis.results import open_study  # pandas would slow down every import

    return open_study(study)


def __getattr__(name: str) -> str:
    if name == "__version__":
        from importlib.metadata import version

        return version("threepoint")
    raise AttributeError(f"module 'threepoint' has no attribute {name!r}")
