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
from threepoint.simulation.lanes.starts import DrawnStarts, RealStarts, Starts
from threepoint.simulation.lanes.twin import Twin
from threepoint.tasks.task import Task
from threepoint.tracer.python import Untraceable, sandbox
from threepoint.tracer.python.expressions import Evaluator, Expression, Key, Term, digest, inputs, variable
from threepoint.tracer.python.paths import Outputs
from threepoint.tracer.python.trees import Forbidden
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
            raise Unsupported(f"{sandbox.place_of(type(layer))}: it is inside the wrapper {name}")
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
    env: Any = task.env.unwrapped
    try:
        with prints_to_stderr(), keeping_globals():
            task.reset(0)
            twin = Twin(env, with_info)
            return _rules(twin, task)
    except (Untraceable, Exception) as error:
        place = sandbox.origin(error) or sandbox.place_of(type(env).step)
        raise Unsupported(f"{place}: {_reason(error)}") from error


def _reason(error: BaseException) -> str:
    if isinstance(error, ValueError) and "read-only" in str(error):
        return CHANGES
    text = " ".join(str(error).split())[:200]
    return text if isinstance(error, Untraceable) else f"tracing it raised {type(error).__name__}: {text}"


def _rules(twin: Twin, task: Task) -> Rules:
    real: RealStarts | None = None
    known = None
    while known != (known := twin.attributes.knowledge()):
        reset = None if real else twin.sandbox.run(lambda: _traced_reset(twin))
        if reset is None and real is None:
            real = RealStarts(twin, task)
        step = twin.sandbox.run(twin.step)
    if isinstance(substeps := step["substeps", 0], Expression):
        raise Untraceable("the number of MuJoCo's steps is known only when it runs")

    info_keys = [
        key for key in {**(reset or (real and real.sample) or {}), **step} if key[0] in ("has", "info")
    ]
    names = "ctrl", "observation", "reward", "terminated", "truncated"
    stepped = _groups(step, names, info_keys)
    kept = _keep(stepped, step)
    if real:
        outputs = real.choose([key for term in kept for key in inputs([term])], info_keys)
        starts: Starts = real
    else:
        outputs, starts = reset or {}, DrawnStarts(*twin.plans)
    started = _groups(outputs, (*STATE, "observation"), info_keys)
    started["kept"] = [*map(_at_the_end(outputs), kept)]

    for key in inputs(term for groups in (started, stepped) for terms in groups.values() for term in terms):
        if key[0] == "self":
            raise twin.attributes.refusal(key[1])
        if key[0] == "after" and key[1] not in (*FIELDS, *STATE):
            raise Untraceable(f"the lanes have no data.{key[1]}", twin.physics.places.get(key[1]))
    return Rules(started, stepped, int(substeps), starts, info_keys, twin.infos, twin.sandbox.still_holds)


def _traced_reset(twin: Twin) -> Outputs | None:
    """None where the real one must run, as for a loop that draws until it likes the result."""
    try:
        twin.plans.clear()
        plain, given = twin.reset(None), twin.reset(Forbidden("it reads its seed or its options"))
    except (Untraceable, Exception) as error:
        if _reason(error) == CHANGES:
            raise
        return None
    alike = plain.keys() == given.keys() and digest(plain.values()) == digest(map(given.get, plain))  # type: ignore[arg-type]
    return plain if alike and len(twin.plans) == 1 else None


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
