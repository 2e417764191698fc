"""Gymnasium's vector interface, on the lanes."""

import functools
import itertools
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.utils import seeding
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from threepoint.errors import BadValue
from threepoint.simulation import LANES
from threepoint.simulation.lanes.layout import TaskCode
from threepoint.simulation.lanes.rules import Rules, time_limit
from threepoint.simulation.lanes.vector_loop import Flags, advance
from threepoint.simulation.policy import Array
from threepoint.tasks.task import Task
from threepoint.tracer.machine import allocate

_NO_ACTIONS = np.empty((0, 0))


class LanesVectorEnv(VectorEnv[Any, Any, Any]):
    """It behaves as `SyncVectorEnv` does. An episode whose numbers blow up is truncated, with no reward."""

    engine = LANES

    def __init__(
        self, task: Task, rules: Rules, code: TaskCode, num_envs: int, threads: int, mode: AutoresetMode
    ) -> None:
        self._task, self._rules, self._library = task, rules, code.library
        self.num_envs, self.autoreset_mode, self.spec = num_envs, mode, task.env.spec
        self.metadata = {**task.env.metadata, "render_modes": [], "autoreset_mode": mode}
        self.single_observation_space = task.env.observation_space
        self.single_action_space = task.env.action_space
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)

        library, layout, target = code
        self._code = library.address("begin"), library.address("step"), time_limit(task), tuple(layout)
        blocks = -(-num_envs // target.lanes)
        self._memory = allocate(blocks * layout.policy, target.lanes).reshape(blocks, -1, target.lanes)
        threads = min(threads, blocks)
        self._shares = list(itertools.pairwise(blocks * share // threads for share in range(threads + 1)))
        self._pool = ThreadPoolExecutor(threads - 1) if threads > 1 else None

        self._starts = np.empty((num_envs, rules.starts.size))
        self._draws: list[Any] = [None] * num_envs  # for each copy, what fills its row of the starts
        self._ended = np.zeros(num_envs, bool)
        self._is_reset = self._has_drawn = False
        self._observed = self.observation_space.shape, self.observation_space.dtype
        self._acted = self.action_space.shape

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Array, dict[str, Any]]:
        count, options = self.num_envs, options and dict(options)
        if seed is None or isinstance(seed, int | np.integer):
            seed = [None] * count if seed is None else range(seed, seed + count)
        chosen = np.array(
            options.pop("reset_mask") if options and "reset_mask" in options else [True] * count
        )
        if len(seed) != count:
            raise BadValue(f"{count} copies take {count} seeds, not {len(seed)}.")
        if chosen.shape != (count,) or chosen.dtype != bool or not (self._is_reset or chosen.all()):
            raise BadValue(f"reset_mask takes {count} booleans, and must mark every copy in the first reset.")
        for copy in np.flatnonzero(chosen).tolist():
            own = None if (each := seed[copy]) is None else int(each)
            if own is not None or self._draws[copy] is None:
                self._draws[copy] = self._rules.starts.drawer(self._starts[copy], seeding.np_random(own)[0])
            self._draws[copy](options)
        self._ended, self._is_reset = self._ended & ~chosen, True
        self._has_drawn &= bool(self._ended.any())
        observations, infos, *_ = self._advance(_NO_ACTIONS, chosen)
        return observations, self._info(infos, chosen)

    def step(self, actions: Any) -> tuple[Array, Array, Flags, Flags, dict[str, Any]]:
        if not self._is_reset:
            raise ResetNeeded("Call reset before step.")
        if (actions := np.ascontiguousarray(actions, np.float64)).shape != self._acted:
            check_actions(actions, self.action_space)
        resets, mode = self._ended, self.autoreset_mode
        if mode is AutoresetMode.DISABLED and resets.any():
            raise ResetNeeded(f"The episode of copy {resets.argmax()} has ended. Reset it with reset_mask.")
        if not self._has_drawn:  # as it has, if the last call's actions were refused
            self._has_drawn = self._draw(resets)
        observations, infos, rewards, terminated, truncated = self._advance(actions, resets)
        self._has_drawn = False
        ended = terminated | truncated
        if mode is AutoresetMode.SAME_STEP and self._draw(ended):
            finals = np.full(self.num_envs, None, object)
            for copy in np.flatnonzero(ended).tolist():
                finals[copy] = observations[copy]
            final = {"final_obs": finals, "final_info": self._info(infos, ended)}
            observations, infos, *_ = self._advance(_NO_ACTIONS, ended)
            final |= {f"_{key}": ended.copy() for key in final}
            return observations, rewards, terminated, truncated, final | self._info(infos)
        self._ended = ended
        return observations, rewards, terminated, truncated, self._info(infos)

    def close_extras(self, **_: Any) -> None:
        if self._pool:
            self._pool.shutdown()
        self._task.close()

    def _draw(self, marked: Flags) -> bool:
        copies = marked.nonzero()[0].tolist()
        for copy in copies:
            self._draws[copy]()
        return bool(copies)

    def _advance(self, actions: Array, resets: Flags) -> tuple[Array, Array, Array, Flags, Flags]:
        count, (shape, dtype) = self.num_envs, self._observed
        results = (
            np.empty((count, self._task.observations)),
            np.empty((count, len(self._rules.info_keys))),
            np.empty(count),
            np.empty(count, bool),
            np.empty(count, bool),
        )
        shared = actions, resets, self._starts, results
        others = self._pool and [
            self._pool.submit(advance, self._code, self._memory, share, *shared) for share in self._shares[1:]
        ]
        is_valid = advance(self._code, self._memory, self._shares[0], *shared)
        for other in others or ():
            other.result()
        if not is_valid:
            check_actions(actions, self.action_space)
        return results[0].reshape(shape).astype(dtype, copy=False), *results[1:]

    def _info(self, table: Array, among: Flags | None = None) -> dict[str, Any]:
        """As Gymnasium batches it: beside each key, `_key` marks the copies that have it."""
        info: dict[str, Any] = {}
        for path, has, columns, shape, dtype in self._rules.info_columns:
            marked = table[:, has] > 0 if among is None else (table[:, has] > 0) & among
            if marked.any():
                within = functools.reduce(dict.__getitem__, path[:-1], info)
                values = np.where(marked[:, None], table[:, columns], 0)
                within[path[-1]] = (
                    {} if shape is None else values.reshape(-1, *shape).astype(dtype, copy=False)
                )
                within[f"_{path[-1]}"] = marked
        return info


def check_actions(actions: Any, space: gymnasium.Space[Any]) -> None:
    if np.shape(actions) != space.shape:
        raise BadValue(f"the actions must have the shape {space.shape}, not {np.shape(actions)}.")
    if len(bad := np.argwhere(~np.isfinite(actions))):
        raise BadValue(f"the action of copy {bad[0, 0]} is NaN or infinite. No copy has been stepped.")
