"""The jobs that the workflow's rules run: python -m threepoint.workflow JOB ARGUMENT..."""

import json
import sys
from pathlib import Path

from threepoint.errors import report_errors
from threepoint.tasks import without_opengl


def train(job_json: str, folder: str, threads: str) -> None:
    without_opengl()
    from threepoint.runs.job import Job
    from threepoint.training.process import outcome, train_in_this_process

    print(
        outcome(
            train_in_this_process(Job(**json.loads(job_json)), Path(folder), int(threads), supervised=True)
        )
    )


def gather(folder: str) -> None:
    from threepoint.analysis.runs import write_tables
    from threepoint.study.plan import Study

    write_tables(Study.load(Path(folder)))


def notebook(source: str, executed: str, html: str, folder: str) -> None:
    from threepoint.workflow.notebooks import execute

    execute(Path(source), Path(executed), Path(html), folder)


def paper() -> None:
    from threepoint.report.build import build
    from threepoint.resources import ROOT

    build(ROOT)


if __name__ == "__main__":
    job = {function.__name__: function for function in (train, gather, notebook, paper)}[sys.argv[1]]
    sys.exit(report_errors(lambda: job(*sys.argv[2:])))
