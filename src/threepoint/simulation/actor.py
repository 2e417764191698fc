"""A stored policy with its task: the task made again, and the policy as a function of observations."""

import logging
from contextlib import closing
from functools import cached_property
from pathlib import Path
from typing import Any

from threepoint.errors import UserError
from threepoint.simulation.policy import Policy
from threepoint.tasks.environment import Interface
from threepoint.tasks.task import Task
from threepoint.user_code import sources
from threepoint.user_code.process import isolated

log = logging.getLogger(__name__)


def task_of_policy(policy: Policy, **options: Any) -> Task:
    if policy.recipe.is_outdated(policy.env):
        log.warning("%s is registered with other arguments than this policy was trained with.", policy.env)
    for source, digest in policy.recipe.sources.items():
        if sources.current(source) not in (None, digest):
            log.warning(
                "%s has changed since this policy was trained on %s.", sources.shown(source), policy.env
            )
    for source in policy.recipe.sources:
        if _is_in_a_named_folder(source, policy) and not sources.current(source):
            file = sources.shown(source)
            raise UserError(
                f"{policy.env} read {file} in training, and it is not here. Go to the folder that has it."
            )
    task = Task(policy.env, **policy.recipe.unpacked | options)
    task.check()
    return task


def _is_in_a_named_folder(source: str, policy: Policy) -> bool:
    """A task that lists a folder finds nothing where there is none, and does not fail by itself."""
    folders = (value for value in policy.recipe.arguments.values() if isinstance(value, str) and value)
    return source.startswith("file ") and any(
        Path(sources.shown(source)).is_relative_to(each) for each in folders
    )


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
