"""Stochastic three-point methods: minimise a function from its values alone."""

from collections.abc import Iterable
from os import PathLike
from typing import TYPE_CHECKING

from threepoint.optim.btp import BTP
from threepoint.optim.minimize import minimize, scipy_method
from threepoint.optim.smtp import SMTP, STP
from threepoint.optim.smtp_is import SMTP_IS, STP_IS

if TYPE_CHECKING:
    from threepoint.analysis.results import Results

Folder = str | PathLike[str]

__all__ = ["BTP", "SMTP", "SMTP_IS", "STP", "STP_IS", "load", "minimize", "scipy_method"]


def load(study: Folder | Iterable[Folder] = "published", *others: Folder) -> "Results":
    """The results in one or several studies' folders, finished or not. Ours are "published[/NAME]"."""
    from threepoint.analysis.results import open_studies  # pandas would slow down every import

    return open_studies(*([study] if isinstance(study, str | PathLike) else study), *others)


def __getattr__(name: str) -> str:
    if name == "__version__":
        from importlib.metadata import version

        return version("threepoint")
    raise AttributeError(f"module 'threepoint' has no attribute {name!r}")
