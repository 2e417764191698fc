"""Copies the finished runs of shipped studies into results/published."""

import argparse
import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from threepoint.config.merge import read_user_documents, shipped_studies
from threepoint.errors import UserError, report_errors, unknown
from threepoint.resources import ROOT
from threepoint.runs.job import Job
from threepoint.runs.record import CURVE, POLICY, RECORD, finished_record
from threepoint.storage import write_whole
from threepoint.study.plan import MANIFEST, Study, plan_study


def shipped_study(name: str, folder: Path) -> Study:
    if name not in shipped_studies():
        raise UserError(f"{unknown('study', name, shipped_studies())} Only those can be published.")
    study = plan_study(read_user_documents([], [f"study={name}"]), fresh=True)
    return replace(study, folder=folder, theory=False)


def publish(source: Path, root: Path = ROOT) -> str:
    """A published run is never replaced. The manifest lists the whole study, whatever part of it was run."""
    study = shipped_study(source.resolve().name, root / "results" / "published" / source.resolve().name)
    missing = {folder: job for folder, job in study.runs().items() if not finished_record(folder, job)}
    shared = _runs_to_share(study.folder.parent)
    files: dict[Path, bytes] = {}
    added = 0
    for folder, job in missing.items():
        made = shared.get(job.to_json(), source / folder.relative_to(study.folder))
        if record := finished_record(made, job):
            if (record.get("commit") or "-dirty").endswith("-dirty"):
                raise UserError(f"{made} was not made from a clean commit, so nobody could repeat it.")
            files |= {folder / name: (made / name).read_bytes() for name in (CURVE, POLICY, RECORD)}
            added += 1
    write_whole(files)
    study.save()
    return f"{study.folder.name}: {added} runs added, {len(missing) - added} still missing."


def _runs_to_share(published: Path) -> dict[str, Path]:
    """The published runs, by the text of each job that would make exactly that run."""
    shared: dict[str, Path] = {}
    for manifest in sorted(published.glob(f"*/{MANIFEST}")):
        for folder, job in Study.load(manifest.parent).runs().items():
            if record := finished_record(folder, job):
                shared |= {same.to_json(): folder for same in _jobs_that_make(job, record)}
    return shared


def _jobs_that_make(job: Job, record: Mapping[str, Any]) -> list[Job]:
    """Whether a run would stop at the threshold matters only if it gets there."""
    stops = (True, False) if record["episodes_to_threshold"] is None else (record["stop_at_threshold"],)
    limits = {"budget": record["budget"], "max_steps": record["max_steps"]}
    return [replace(job, **limits, stop_at_threshold=stop) for stop in stops]


def _main() -> None:
    parser = argparse.ArgumentParser("python -m threepoint.workflow.publish", description=__doc__)
    parser.add_argument("studies", type=Path, nargs="+", help="such as results/replication")
    for source in parser.parse_args().studies:
        if not source.is_dir():
            raise UserError(f"{source} is not a folder.")
        print(publish(source))
    print("Now run ./run paper.")


if __name__ == "__main__":
    sys.exit(report_errors(_main))
