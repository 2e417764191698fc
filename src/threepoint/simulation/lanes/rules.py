"""A task's rules as expressions, from its own code. Nothing here knows any particular task."""

import functools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import gymnasium
from gymnasium.envs.mujoco import MujocoEnv
from gymnasium.wrappers import OrderEnforcing, PassiveEnvChecker, TimeLimit

from threepoint.physics.readings import FIELDS
from threepoint.physics.support import unsupported
from threepoint.simulation.lanes.stand_ins import CHANGES, STATE
from threepoint.simulation.lanes.starts import DrawnStarts, RealStarts, Starts, model_digest
from threepoint.simulation.lanes.twin import Twin
from threepoint.tasks.environment import make
from threepoint.tasks.task import Task
from threepoint.tracer.python import Untraceable
from threepoint.tracer.python.expressions import Evaluator, Expression, Key, Term, digest, inputs, variable
from threepoint.tracer.python.paths import Outputs
from threepoint.tracer.python.places import origin, place_of
from threepoint.user_code import keeping_globals, mujoco_callbacks, prints_to_stderr

Groups = dict[str, list[Term]]


class Unsupported(Exception):
    """The lanes cannot play this task. The text says why."""


@dataclass(frozen=True)
class Rules:
    """The inputs are "start" at a reset, "action" in a step, what is "kept" between them, and data "after".

    `reset` gives qpos and qvel, and `step` gives ctrl, reward, terminated and truncated. Both give the
    observation, the info, and what is kept.
    """

    reset: Groups
    step: Groups
    substeps: int
    starts: Starts
    info_keys: list[Key]  # of the entries of "info": whether it has a key, and each number under one
    info_fields: dict[Key, tuple[tuple[int, ...], bool]]
    still_holds: Callable[[], bool]  # whether the task's code and its globals are as when they were traced

    @functools.cached_property
    def digest(self) -> str:
        groups = [*self.reset.values(), *self.step.values()]
        return digest([self.substeps, self.starts.size, *map(len, groups), *sum(groups, [])])  # noqa: RUF017

    @functools.cached_property
    def info_columns(self) -> list[tuple[Key, int, list[int], tuple[int, ...] | None, Any]]:
        """For each key of the info: its path, the entries that mark and hold it, and its shape and type."""
        columns = []
        for has, (group, *path) in enumerate(self.info_keys):
            if group == "has":
                shape, is_boolean = self.info_fields.get(tuple(path), (None, False))
                held = [i for i, key in enumerate(self.info_keys) if key[:-1] == ("info", *path)]
                columns.append((tuple(path), has, held, shape, bool if is_boolean else float))
        return columns

    @property
    def ends_early(self) -> bool:
        return any(self.step["terminated"] + self.step["truncated"])


def refuse_what_is_not_traced(task: Task) -> None:
    """What changes a task's episodes, and does not show in its `reset` and `step`."""
    layer: Any = task.env
    while isinstance(layer, gymnasium.Wrapper):
        if type(layer) not in (TimeLimit, OrderEnforcing, PassiveEnvChecker):
            name = type(layer).__name__
            raise Unsupported(f"{place_of(type(layer))}: it is inside the wrapper {name}")
        layer = layer.env
    if not isinstance(layer, MujocoEnv):
        raise Unsupported("it is no MujocoEnv of Gymnasium's")
    if callbacks := mujoco_callbacks():
        raise Unsupported(f"MuJoCo's callback {callbacks[0]} is set")
    if parts := unsupported(layer.model):
        raise Unsupported(f"the lanes do not support {', '.join(parts)}")
    spaces = layer.observation_space, layer.action_space
    if not all(isinstance(space, gymnasium.spaces.Box) and space.dtype.kind == "f" for space in spaces):
        raise Unsupported("the lanes take only Boxes of floats for its spaces")
    if layer.render_mode:
        raise Unsupported("the lanes do not render")


def time_limit(task: Task) -> float:
    layer, limit = task.env, math.inf
    while isinstance(layer, gymnasium.Wrapper):
        layer, limit = layer.env, min(limit, layer._max_episode_steps if type(layer) is TimeLimit else limit)
    return float(limit)


def trace(task: Task, with_info: bool) -> Rules:
    """Raises Unsupported, whatever goes wrong."""
    try:
        with prints_to_stderr(), keeping_globals():
            twin = Twin(make(task.id, task.arguments).unwrapped, with_info)
            rules = _rules(twin, *twin.trace())
            if not task.is_stock:
                _refuse_unlike_copies(twin, make(task.id, task.arguments).unwrapped)
            return rules
    except (Untraceable, Exception) as error:
        place = origin(error) or place_of(type(task.env.unwrapped).step)
        raise Unsupported(f"{place}: {_reason(error)}") from error


def _reason(error: BaseException) -> str:
    if isinstance(error, ValueError) and "read-only" in str(error):
        return CHANGES
    if isinstance(error, Untraceable):
        return str(error)
    text = ": ".join(filter(None, [type(error).__name__, " ".join(str(error).split())[:120]]))
    return f"with symbols for numbers, it can raise {text}"


def _refuse_unlike_copies(twin: Twin, other: Any) -> None:
    """All lanes have one model and one set of constants."""
    if name := twin.attributes.differing(vars(other)):
        raise twin.attributes.refusal(name, "differs from one copy of the task to the next")
    if model_digest(other.model) != model_digest(twin.env.model):
        raise Untraceable("its model differs from one copy to the next", place_of(type(other).__init__))


def _rules(twin: Twin, reset: Outputs, step: Outputs) -> Rules:
    if isinstance(substeps := step["substeps", 0], Expression):
        raise Untraceable("the number of MuJoCo's steps is known only when it runs")
    if ("observation", 0) not in reset:
        raise Untraceable("its reset has too many ifs", place_of(type(twin.env).reset_model))
    info_keys = [key for key in reset | step if key[0] in ("has", "info")]
    stepped = _groups(step, ("ctrl", "observation", "reward", "terminated", "truncated"), info_keys)
    kept = _keep(stepped, step)

    def started_by(outputs: Outputs) -> Groups:
        return _groups(outputs, (*STATE, "observation"), info_keys) | {
            "kept": [*map(_at_the_end(outputs), kept)]
        }

    started = started_by(reset)
    for key in _inputs(_groups(reset, ["given"], []) | started):
        if key[0] == "self":
            raise twin.attributes.refusal(key[1])
        if key[0] in ("before", "held"):
            reason = f"its reset reads data.{key[1]} of the episode before"
            raise Untraceable(reason, twin.physics.places.get(key[1]) or place_of(type(twin.env).reset))
    if twin.plan is None or _missing_field(started):
        needed = (key if key[0] == "self" else key[1:] for key in inputs(kept))
        given = (key for key in reset if key[0] in (*STATE, "observation"))
        keys = list(dict.fromkeys([*given, *needed, *info_keys]))
        starts: Starts = RealStarts(twin, keys)
        started = started_by({key: variable("start", index) for index, key in enumerate(keys)})
    else:
        starts = DrawnStarts(twin.plan)
    if field := _missing_field(stepped):
        raise Untraceable(f"the lanes have no data.{field}", twin.physics.places.get(field))

    def still_holds() -> bool:
        return twin.shared.are_unchanged() and not twin.attributes.differing(twin.own())

    return Rules(started, stepped, int(substeps), starts, info_keys, twin.infos, still_holds)


def _inputs(groups: Groups) -> list[Key]:
    return inputs(term for terms in groups.values() for term in terms)


def _missing_field(groups: Groups) -> str | None:
    return next(
        (key[1] for key in _inputs(groups) if key[0] == "after" and key[1] not in (*FIELDS, *STATE)), None
    )


def _groups(outputs: Outputs, names: Iterable[str], info_keys: list[Key]) -> Groups:
    groups = {name: [term for key, term in outputs.items() if key[0] == name] for name in names}
    return groups | {"info": [outputs.get(key, 0.0) for key in info_keys]}


def _keep(groups: Groups, step: Outputs) -> list[Expression]:
    """Rewrites the groups over "kept", and returns what each of those stands for.

    That is an attribute, or a whole expression of the data before the step, such as the centre of mass.
    """
    kept: list[Expression] = []

    def is_kept(expression: Expression) -> bool:
        return expression.groups == {"before"} or not expression.terms

    def replace(expression: Expression) -> Term:
        if not expression.groups <= {"before", "held", "self"}:
            return expression
        kept.append(expression)
        # A truth value is stored as a number.
        return variable("kept", len(kept) - 1) > 0 if expression.is_truth else variable("kept", len(kept) - 1)

    rewrite, update = Evaluator(replace, is_leaf=is_kept), _at_the_end(step)
    groups |= {name: [*map(rewrite, terms)] for name, terms in groups.items()}
    groups["kept"] = []
    for expression in kept:  # which grows meanwhile
        groups["kept"].append(rewrite(update(expression)))
    return kept


def _at_the_end(outputs: Outputs) -> Evaluator:
    """Gives the value that an expression will have when the next step begins."""

    def value(leaf: Expression) -> Term:
        if leaf.key[0] == "self":
            return outputs.get(leaf.key, 0.0)
        return outputs.get(leaf.key[1:], variable("after", *leaf.key[1:]))

    return Evaluator(value)
