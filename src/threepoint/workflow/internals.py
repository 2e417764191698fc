"""Everything that reaches past Snakemake's documented interface.

pyproject.toml bounds the versions, tests/workflow exercises all of it, and tests/slurm does on a real Slurm.
"""

import asyncio
import contextlib
import os
import shlex
import signal
import sys
import threading
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any

import snakemake_executor_plugin_slurm as plugin
from snakemake.settings.types import DeploymentMethod
from snakemake_executor_plugin_slurm.submit_string import get_submit_command
from snakemake_executor_plugin_slurm.utils import get_job_wildcards, set_gres_string
from snakemake_executor_plugin_slurm.validation import validate_or_get_slurm_job_id, validate_slurm_extra
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo

from threepoint.workflow import slurm

_LOOK_SECONDS = 15
_LOOKS_FOR_A_LOST_JOB = 4  # a shared file system may take a minute to show a new file


class Call:
    """One call of Snakemake. Its executor is known only once the DAG is being built."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.config_files: list[Any] = workflow.config_settings.configfiles
        self.config_arguments: list[str] = workflow.config_settings.config_args or []
        self.wants_conda = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
        self.is_main: bool = workflow.is_main_process  # and not the Snakemake inside a job
        self._users_rules = {rule.name for rule in workflow.rules}

    def queue_only(self, name: str) -> None:
        """Make every other rule of ours local. `use rule` does not inherit `localrule`."""
        self._workflow.localrules(*{rule.name for rule in self._workflow.rules} - self._users_rules - {name})

    @property
    def runs_jobs(self) -> bool:
        return self._workflow.executor_plugin is not None and not self._workflow.dryrun

    @property
    def cores(self) -> int:
        return self._workflow.resource_settings.cores or 1

    @property
    def on_cluster(self) -> bool:
        workflow = self._workflow
        # A dry run hides its executor, but only a cluster's has a number of jobs.
        planning_for_one = not self.runs_jobs and workflow.resource_settings.nodes
        return bool(workflow.remote_exec or not workflow.local_exec or planning_for_one)

    def force(self, output: str) -> None:
        """Have the job behind `output` run, whatever Snakemake's own records say."""
        self._workflow.dag.forcefiles.add(output)

    def prepare_for_training(self) -> None:
        workflow = self._workflow
        if self.runs_jobs and self.on_cluster and workflow.scheduler is None:
            # Snakemake holds each local job to --local-cores, but would start any number of them.
            workflow.register_resource("local_jobs", workflow.resource_settings.local_cores or 1)
            if workflow.executor_plugin.name == "slurm":
                workflow.executor_plugin.executor = SlurmExecutor


class SlurmExecutor(plugin.Executor):  # type: ignore[misc]
    """The plugin's options and sbatch command, with submitting, watching and cancelling done anew."""

    def __init__(self, workflow: Any, logger: Any) -> None:
        self._stopping = threading.Event()
        self._told: set[str] = set()
        self._longest: dict[tuple[str, ...], int | None] = {}  # minutes, by partition
        self._interval = min(workflow.executor_settings.init_seconds_before_status_checks, _LOOK_SECONDS)
        self._settings = {name: value for name, value in os.environ.items() if name.startswith("SLURM_CONF")}
        super().__init__(workflow, logger)

    def __post_init__(self) -> None:
        os.environ.update(self._settings)  # the plugin drops them when Snakemake itself runs in a job
        self.workflow.executor_settings.status_command = None  # or it would give advice on its own polling
        super().__post_init__()

    def get_python_executable(self) -> str:
        return shlex.quote(sys.executable)

    def additional_general_args(self) -> str:
        """A job runs in its batch script. The plugin's step through srun would lose SLURM_CONF."""
        return "--executor local"

    def get_job_exec_suffix(self, job: Any) -> str:
        return f"touch {shlex.quote(str(self._receipt(job)))}"

    def _receipt(self, job: Any) -> Path:
        """Shows that a job succeeded after Slurm has forgotten it."""
        return Path(self.tmpdir, f"{job.jobid}-{job.attempt}.succeeded")

    def run_jobs(self, jobs: list[Any]) -> None:
        for job in jobs:
            self.run_job_pre(job)
            self._receipt(job).unlink(missing_ok=True)  # this also makes the folder, before two threads can
            self._queue(job, job.resources.get("runtime"))

    def _queue(self, job: Any, owed_minutes: int | None) -> None:
        def submit() -> None:
            try:
                self._submit(job, owed_minutes)
            except Exception as error:  # the pool would swallow it, and the job be awaited for ever
                self._give_up(SubmittedJobInfo(job), f"The job cannot be submitted: {error}.")

        if not self._stopping.is_set():
            self._job_submission_executor.submit(submit)

    def _submit(self, job: Any, owed_minutes: int | None) -> None:
        log = self.slurm_logdir / f"rule_{job.name}" / "%j.log"
        log.parent.mkdir(parents=True, exist_ok=True)
        while not self._stopping.is_set():
            minutes, partition = None, ()
            try:
                command, partition = self._sbatch(job, log)
                if minutes := self._minutes(job, partition, owed_minutes):
                    command += f" -t {minutes}"
                answer = slurm.call("sh", "-c", command, script=f"#!/bin/sh\n{self.format_job_exec(job)}\n")
            except slurm.Refusal as refusal:
                if slurm.NO_ROOM_YET.search(str(refusal)):
                    self._tell(f"Slurm takes no more jobs for now, so the rest wait: {refusal}.")
                    self._stopping.wait(self._interval)
                elif not (slurm.TOO_LONG.search(str(refusal)) and self._halve(job, partition, minutes)):
                    raise
                continue
            number = validate_or_get_slurm_job_id(answer.strip().split(";")[0], answer)
            log = log.with_name(f"{number}.log")
            self.logger.info(f"Job {job.jobid} has been submitted with SLURM jobid {number} (log: {log}).")
            facts = {"log": log, "partition": partition, "minutes": minutes, "owed": owed_minutes, "lost": 0}
            self.report_job_submission(SubmittedJobInfo(job, number, facts))
            return

    def _sbatch(self, job: Any, log: Path) -> tuple[str, Any]:
        """The command, and the options that select its partition."""
        validate_slurm_extra(job)
        options = {
            "run_uuid": self.run_uuid,
            "slurm_logfile": log,
            "comment_str": f"rule_{job.name}_wildcards_{get_job_wildcards(job)}",
            "account": next(self.get_account_arg(job)) if job.resources.get("slurm_account") else "",
            "partition": self.get_partition_arg(job),
            "workdir": self.workflow.workdir_init,
        }
        command = get_submit_command(job, options, self.workflow.executor_settings, self._failed_nodes)
        partition = shlex.split(options["partition"])
        for cluster in filter(None, map(job.resources.get, ("cluster", "clusters", "slurm_cluster"))):
            self._submitted_job_clusters.add(cluster)
            partition.append(f"--clusters={cluster}")
        return command + set_gres_string(job), tuple(partition)

    def _minutes(self, job: Any, partition: tuple[str, ...], owed: int | None) -> int | None:
        """Training resumes, so it can take its time in several parts. Any other job asks as it is."""
        if job.name != "train" or not owed:
            return None
        if partition not in self._longest:
            self._longest[partition] = slurm.longest_minutes(*partition) if "-p" in partition else None
        asked, longest = int(job.resources.runtime), self._longest[partition]
        if longest is None or asked <= longest:
            return asked
        self._tell(
            f"Jobs ask for {longest} min at most, to fit Slurm's limit. A longer one resumes in another."
        )
        return longest

    def _halve(self, job: Any, partition: tuple[str, ...], minutes: int | None) -> bool:
        """For the time limit of an account or a QOS, which Slurm's answer does not state."""
        if not minutes or minutes < 2:
            return False
        self._longest[partition] = min(minutes // 2, self._longest[partition] or minutes)
        return True

    async def check_active_jobs(self, active_jobs: list[Any]) -> AsyncIterator[Any]:
        try:
            statuses = slurm.statuses(*self._ours()) if active_jobs else {}
        except slurm.Refusal as refusal:
            self._tell(f"squeue fails, so the jobs' states are unknown until it answers again: {refusal}.")
            statuses = None
        for info in active_jobs:
            if (
                statuses is None
                or self._stopping.is_set()
                or self._goes_on(info, statuses.get(info.external_jobid))
            ):
                yield info

    def _goes_on(self, info: Any, status: slurm.Status | None) -> bool:
        """If it does not, its end has been reported, or another job takes its place."""
        job, facts = info.job, info.aux
        state, reason = status or ("COMPLETED" if self._receipt(job).exists() else "LOST", "")
        facts["lost"] = facts["lost"] + 1 if state == "LOST" else 0
        if state == "COMPLETED":
            if not self.workflow.executor_settings.keep_successful_logs:
                facts["log"].unlink(missing_ok=True)
            self.report_job_success(info)
        elif state == "TIMEOUT" and facts["minutes"] and facts["owed"] > facts["minutes"]:
            self._queue(job, facts["owed"] - facts["minutes"])
        elif state in slurm.ENDED_BADLY or facts["lost"] >= _LOOKS_FOR_A_LOST_JOB:
            ending = f"ended as {state}" if status else "has left the queue without succeeding"
            message = f"Slurm's job {info.external_jobid} {ending}. "
            self.report_job_error(info, msg=message, aux_logs=[str(facts["log"])])
        elif state == "PENDING" and (slurm.TOO_LONG.search(reason) or slurm.NEVER_STARTS.search(reason)):
            self._scancel(info.external_jobid)
            if slurm.TOO_LONG.search(reason) and self._halve(job, facts["partition"], facts["minutes"]):
                self._queue(job, facts["owed"])
            else:
                self._give_up(info, f"The job could never start, so it is cancelled. Slurm says: {reason}.")
        else:
            if state == "PENDING" and reason != "None":
                self._tell(f"Jobs are waiting in the queue. Slurm's reason: {reason}.")
            return True
        return False

    def _give_up(self, info: Any, why: str) -> None:
        info.job.attempt = info.job.restart_times + 1  # a retry would meet the same answer
        self.report_job_error(info, msg=f"{why} {slurm.ADVICE} ")

    def _tell(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            self.logger.warning(text)

    async def sleep(self) -> None:
        for _ in range(10 * self._interval):
            if not self._stopping.is_set():
                await asyncio.sleep(0.1)

    def _ours(self) -> list[str]:
        clusters = ",".join(self._submitted_job_clusters)
        return [f"--name={self.run_uuid}", *([f"--clusters={clusters}"] if clusters else [])]

    def _scancel(self, *numbers: str) -> None:
        try:
            slurm.call("scancel", *self._ours(), *numbers)
        except slurm.Refusal as refusal:
            self._tell(f"scancel failed: {refusal}. Try it again: {shlex.join(['scancel', *self._ours()])}")

    def cancel(self) -> None:
        """By the jobs' common name, which also reaches one whose number has not come back yet."""
        with contextlib.ExitStack() as stack:
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.SIG_IGN))
            self._stopping.set()
            self._scancel()
            self._job_submission_executor.shutdown(cancel_futures=True)
            self._scancel()
        self.shutdown()

    def shutdown(self) -> None:
        self._stopping.set()
        super().shutdown()
