"""From a task's name as people type it to its Gymnasium id."""

import re
import sys
from collections.abc import Iterator
from typing import Any

import gymnasium
from gymnasium.envs.registration import EnvSpec

from threepoint.errors import UserError, unknown
from threepoint.tasks import PAPER_ROBOTS
from threepoint.user_code import IMPORTED, import_module, sources

# For environments that never end.
DEFAULT_MAX_STEPS = 1000

_ID = re.compile(r"(?:(?P<module>[\w.]+):)?(?P<name>[\w.\-/ ]+?)(?:-v(?P<version>\d+))?", re.IGNORECASE)


def resolve(text: str) -> str:
    """`hopper` becomes `Hopper-v5`, and `module:Env` becomes `module:Env-v0`."""
    parts = _ID.fullmatch(text.strip())
    if parts is None:
        raise UserError(f"{text!r} is not a task's id. Write one like Hopper-v5 or my_module:MyEnv-v0.")
    prefix = ""
    if parts["module"]:
        import_module(parts["module"], "task")
        prefix = "" if parts["module"] == __package__ else f"{parts['module']}:"

    usable = {spec.id: spec for spec in gymnasium.registry.values() if not _is_retired(spec)}
    family = {spec.version: spec for spec in usable.values() if _plain(_stem(spec)) == _plain(parts["name"])}
    if not family:
        newest = {
            _stem(spec): spec.id for spec in sorted(usable.values(), key=lambda spec: spec.version or 0)
        }
        raise UserError(unknown("task", text, [prefix + name for name in newest.values()]))
    latest = family[max(family, key=lambda version: version or 0)]
    if parts["version"] is None:
        return _with_owner(prefix, latest)
    version = int(parts["version"])
    if version not in family:
        state = "is retired" if version < (latest.version or 0) else "does not exist"
        rebuilt = f", or '{latest.name}2018-v0', which rebuilds -v1" if latest.name in PAPER_ROBOTS else ""
        raise UserError(f"the task {text!r} {state}. Use '{prefix}{latest.id}'{rebuilt}.")
    return _with_owner(prefix, family[version])


def _with_owner(prefix: str, spec: EnvSpec) -> str:
    """An id names the module that made the task what it is here, so that it means the same in any process."""
    owner = None if prefix else next(_owners(spec), None)
    return f"{owner}:{spec.id}" if owner else prefix + spec.id


def _owners(spec: EnvSpec) -> Iterator[str]:
    """The user's modules that have registered the task, given MuJoCo a callback, or patched its class."""
    in_mujoco = "mujoco" in str(spec.entry_point) or "2018" in str(spec.entry_point)
    for name, effects in reversed(IMPORTED.items()):
        if spec.id in effects.tasks or (effects.callbacks and in_mujoco):
            yield name
    if IMPORTED and isinstance(spec.entry_point, str):
        home, _, name = spec.entry_point.partition(":")
        for base in getattr(getattr(sys.modules.get(home), name, None), "__mro__", ()):
            for member in vars(base).values():
                function: Any = getattr(member, "fget", member)
                if hasattr(function, "__code__") and sources.is_users(function.__code__.co_filename):
                    yield function.__module__


def modules_of(env: str, method: str) -> list[str]:
    """The user's modules that register and define a task, and that of a method."""
    spec = specification(env)
    entries = [spec.entry_point, *(wrapper.entry_point for wrapper in spec.additional_wrappers)]
    homes = (each.partition(":")[0] if isinstance(each, str) else each.__module__ for each in entries if each)
    of_task = [] if is_stock(env) else [env.rpartition(":")[0], *homes]
    return list(filter(None, [*of_task, method.rpartition(":")[0]]))


def specification(env: str) -> EnvSpec:
    """The registry's entry for a resolved id."""
    module, _, name = env.rpartition(":")
    if module:
        import_module(module, "task")
    return gymnasium.spec(name)


def is_stock(env: str) -> bool:
    """Whether Gymnasium or this package ships the task, so that it need be neither checked nor watched."""
    if ":" in env and not env.startswith("threepoint."):
        return False
    entry = specification(env).entry_point
    module = entry if isinstance(entry, str) else getattr(entry, "__module__", "")
    return module.startswith(("gymnasium.envs.", "threepoint."))


def _stem(spec: EnvSpec) -> str:
    return f"{spec.namespace}/{spec.name}" if spec.namespace else spec.name


def _plain(name: str) -> str:
    return re.sub(r"[-_ ]", "", name.lower())


def _is_retired(spec: EnvSpec) -> bool:
    """Gymnasium keeps some ids only to raise an error for them."""
    return getattr(spec.entry_point, "__module__", None) == "gymnasium.envs"
