"""The jobs that the workflow's rules run: python -m threepoint.workflow JOB ARGUMENT..."""

import sys
from pathlib import Path

from threepoint.errors import report_errors
from threepoint.workflow.startup import collect_garbage_seldom, do_without


def train(batch: str, threads: str) -> None:
    from threepoint.tasks import without_opengl

    without_opengl()
    from threepoint.workflow.batches import Batch
    from threepoint.workflow.worker import train_batch

    train_batch(Batch.load(Path(batch)), int(threads))


def gather(*folders: str) -> None:
    from threepoint.analysis.runs import write_tables
    from threepoint.study.manifest import Study
    from threepoint.workflow import stamps

    for study in (Study.load(Path(folder)) for folder in folders):
        stamp = stamps.of_study(study)
        write_tables(study)
        stamps.write(study.folder / "tables" / "runs.csv", stamp)


def notebook(source: str, executed: str, html: str, folder: str) -> None:
    # jsonschema would spend two seconds on building the first, a parser that JupyterLab brings.
    do_without("rfc3987_syntax", "isoduration", "black")
    from threepoint.workflow.notebooks import execute

    execute(Path(source), Path(executed), Path(html), folder)


if __name__ == "__main__":
    collect_garbage_seldom()
    job = {function.__name__: function for function in (train, gather, notebook)}[sys.argv[1]]
    sys.exit(report_errors(lambda: job(*sys.argv[2:])))
