"""Corrections to Snakemake's two Slurm plugins, which tests/slurm proves on a real Slurm."""

import shlex
import sys
from typing import Any


def mend_slurm_plugins() -> None:
    """They leave Python's path unquoted, and wait for ever on two of the ways in which a job can end."""
    import snakemake_executor_plugin_slurm as slurm
    import snakemake_executor_plugin_slurm_jobstep as jobstep
    from snakemake_executor_plugin_slurm.job_status_query import query_job_status

    async def query(*arguments: Any) -> tuple[dict[str, str] | None, float | None]:
        states, seconds = await query_job_status(*arguments)
        for job, state in (states or {}).items():
            if state.startswith(("PREEMPTED", "CANCELLED by")):
                states[job] = "CANCELLED"
        return states, seconds

    slurm.query_job_status = query
    for plugin in (slurm, jobstep):
        plugin.Executor.get_python_executable = lambda executor: shlex.quote(sys.executable)
