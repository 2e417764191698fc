"""Stochastic three-point methods: minimise a function from its values alone."""

from collections.abc import Iterable
from os import PathLike
from typing import TYPE_CHECKING, Any

from threepoint.optim.btp import BTP
from threepoint.optim.minimize import minimize, scipy_method
from threepoint.optim.smtp import SMTP, STP
from threepoint.optim.smtp_is import SMTP_IS, STP_IS

if TYPE_CHECKING:
    from gymnasium.vector import AutoresetMode, VectorEnv
    from numpy.typing import ArrayLike

    from threepoint.analysis.results import Results
    from threepoint.simulation.rollouts import Rollouts

Folder = str | PathLike[str]

__all__ = [
    "BTP",
    "SMTP",
    "SMTP_IS",
    "STP",
    "STP_IS",
    "load",
    "make_vec",
    "minimize",
    "rollout",
    "scipy_method",
]


def load(study: Folder | Iterable[Folder] = "published", *others: Folder) -> "Results":
    """The results in one or several studies' folders, finished or not. Ours are "published[/NAME]"."""
    from threepoint.analysis.results import open_studies  # pandas would slow down every import

    return open_studies(*([study] if isinstance(study, str | PathLike) else study), *others)


def make_vec(
    env: str,
    num_envs: int = 1,
    *,
    threads: int = 1,
    autoreset_mode: "AutoresetMode | str" = "NextStep",
    info: bool = False,
    engine: str = "lanes",
    **arguments: Any,
) -> "VectorEnv[Any, Any, Any]":
    """Copies of a Gymnasium task, on the lanes if they can play it. `arguments` are the task's own."""
    from threepoint.simulation import vector

    return vector.make_vec(env, num_envs, threads, autoreset_mode, info, engine, arguments)


def rollout(
    env: str,
    weights: "ArrayLike",
    seeds: Iterable[int] | None = None,
    *,
    bias: "ArrayLike | None" = None,
    obs_mean: "ArrayLike | None" = None,
    obs_std: "ArrayLike | None" = None,
    clip: bool = False,
    record: bool = False,
    threads: int = 1,
    engine: str = "lanes",
    **arguments: Any,
) -> "Rollouts":
    """Episode i starts from seeds[i], and acts by weights[i] @ ((obs - obs_mean) / obs_std) + bias."""
    from threepoint.simulation import rollouts

    parts = {"weights": weights, "bias": bias, "obs_mean": obs_mean, "obs_std": obs_std}
    return rollouts.rollout(env, parts, seeds, clip, record, threads, engine, arguments)


def __getattr__(name: str) -> str:
    if name == "__version__":
        from importlib.metadata import version

        return version("threepoint")
    raise AttributeError(f"module 'threepoint' has no attribute {name!r}")
