"""A stored policy with its task: the task made again, and the policy as a function of observations."""

import logging
from contextlib import closing
from functools import cached_property
from typing import Any

from threepoint.simulation.policy import Policy
from threepoint.tasks.environment import Interface
from threepoint.tasks.task import Task
from threepoint.user_code.process import isolated

log = logging.getLogger(__name__)


def task_of_policy(policy: Policy, **options: Any) -> Task:
    if policy.recipe.is_outdated(policy.env):
        log.warning("%s is registered with other arguments than this policy was trained with.", policy.env)
    task = Task(policy.env, **policy.recipe.unpacked | options)
    task.check()
    return task


class Actor:
    """Maps an observation, as the environment gives it, to the action for `env.step`."""

    def __init__(self, policy: Policy) -> None:
        self.policy, self.env = policy, policy.env

    def __call__(self, observation: Any) -> Any:
        policy, interface = self.policy, self._interface
        return interface.action(policy.act(policy.fill(interface.observe(observation))), policy.clip)

    @cached_property
    def _interface(self) -> Interface:
        def spaces() -> tuple[Any, Any]:
            with closing(task_of_policy(self.policy)) as task:
                return task.env.observation_space, task.env.action_space

        # The caller will make the task too, and some simulators start only once in a process.
        return Interface(self.policy.env, *isolated(spaces))
