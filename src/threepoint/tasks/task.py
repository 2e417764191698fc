"""A task: an environment that has been checked, and whose episodes have a known length."""

from functools import cached_property

import numpy as np

from threepoint.tasks import names, rehearsal
from threepoint.tasks.environment import Environment
from threepoint.tasks.spaces import Array


class Task(Environment):
    def check(self) -> str | None:
        """Take a few steps. Raises a UserError if the task cannot be trained; returns a lesser complaint."""
        if self.sample is not None:
            return None
        return (
            f"{self.id} gives other episodes from the same seed, so its runs cannot be repeated. It keeps "
            "something from one episode to the next, or has a random generator that reset does not seed"
        )

    @cached_property
    def sample(self) -> Array | None:
        """Numbers from a few fixed steps. None if they differ from one time to the next."""
        return np.empty(0) if self.is_stock and not self.arguments else rehearsal.repeatable_sample(self)

    @cached_property
    def max_steps(self) -> int:
        """No episode is longer."""
        if self.time_limit or self._longest_seen is None:
            return self.horizon
        return rehearsal.LONGEST_EPISODE

    @cached_property
    def horizon(self) -> int:
        """The length of a long episode. It is less than `max_steps` for a task that ends by itself."""
        return self.time_limit or max(self._longest_seen or 0, names.DEFAULT_MAX_STEPS)

    @cached_property
    def time_limit(self) -> int | None:
        limit = self.arguments.get("max_episode_steps") or names.specification(self.id).max_episode_steps
        return int(limit) if limit else None

    @cached_property
    def _longest_seen(self) -> int | None:
        return rehearsal.longest_episode(self) if self.adapts else None
