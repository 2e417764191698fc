"""Lets every method work as if each action lay in [−1, 1], whatever range the task gives it."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from threepoint.simulation.episode import Batch, Episode
from threepoint.simulation.policy import Policy
from threepoint.tasks.task import Task


class ActionScaling:
    """The change of units goes into a policy's last layer, so no engine and no policy file knows of it."""

    def __init__(self, task: Task, run: Callable[[Batch], Iterable[Episode]]) -> None:
        self._run = run
        self._middle, self._half_width = task.outputs.frame()
        self._same = not task.adapts or not (self._middle.any() or (self._half_width != 1).any())

    def run(self, batch: Batch) -> Iterable[Episode]:
        """Takes a method's batch, and gives episodes in the method's units."""
        if self._same:
            return self._run(batch)
        policies = {policy: self.for_task(policy) for policy in set(batch.policies)}
        batch = batch._replace(
            policies=[policies[policy] for policy in batch.policies],
            exploration=None if batch.exploration is None else batch.exploration * self._half_width,
        )
        return map(self._for_method, self._run(batch))

    def for_task(self, policy: Policy) -> Policy:
        """The policy in the task's own units, as it is stored."""
        *inner, (weights, bias) = policy.layers
        if not self._same:
            weights, bias = weights * self._half_width[:, None], bias * self._half_width + self._middle
        return replace(policy, layers=(*inner, (weights, bias)))

    def _for_method(self, episode: Episode) -> Episode:
        if (path := episode.trajectory) is None:
            return episode
        actions = (path.actions - self._middle) / self._half_width
        return episode._replace(trajectory=path._replace(actions=actions))
