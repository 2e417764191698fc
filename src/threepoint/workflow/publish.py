"""Packs the finished runs of shipped studies into results/published, and brings their tables up to date."""

import argparse
import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from threepoint.analysis.runs import gather
from threepoint.analysis.thresholds import threshold_table
from threepoint.errors import UserError, report_errors, unknown
from threepoint.resources import ROOT
from threepoint.runs import packed
from threepoint.runs.job import LIMITS, Job
from threepoint.runs.policy_file import load_policy
from threepoint.runs.record import CURVE, POLICY, RECORD, finished_record, read_curve, read_record
from threepoint.storage import write_whole
from threepoint.study.files import read_config, shipped_studies
from threepoint.study.limits import outcome_of
from threepoint.study.manifest import MANIFEST, Study
from threepoint.study.plan import plan_study


def shipped_study(name: str, folder: Path) -> Study:
    if name not in shipped_studies():
        raise UserError(f"{unknown('study', name, shipped_studies())} Only those can be published.")
    study = plan_study(read_config([], [f"study={name}"]), fresh=True)
    return replace(study, folder=folder, theory=False)


def publish(source: Path, root: Path = ROOT, drop_outdated: bool = False) -> str:
    """A published run gives way only to a longer one. The manifest lists the whole study, run or not."""
    study = shipped_study(source.resolve().name, root / "results" / "published" / source.resolve().name)
    jobs = study.runs()
    outdated = {folder for folder in packed.packed_runs(study.folder) if _is_outdated(folder, jobs)}
    if outdated and not drop_outdated:
        raise UserError(
            f"{len(outdated):,} published runs, such as {min(outdated)}, are no longer in the study, or have "
            "other settings than it. Nothing was published. --drop-outdated removes them."
        )
    missing = [f for f, job in jobs.items() if f in outdated or not finished_record(f, job)]
    shared = {job: run for job, run in _runs_to_share(study.folder.parent).items() if run not in outdated}
    added = {}
    for folder in missing:
        made = shared.get(
            (jobs[folder].digest, jobs[folder].engine), source / folder.relative_to(study.folder)
        )
        if made not in outdated and (outcome := outcome_of(made, jobs[folder])):
            if (outcome.record["commit"] or "-dirty").endswith("-dirty"):
                raise UserError(f"{made} was not made from a clean commit, so nobody could repeat it.")
            added[folder] = _whole_files(outcome.folder)
    packed.update(study.folder, added, outdated)
    study.save()
    write_whole(committed_tables(study))
    dropped = f", {len(outdated)} dropped" if outdated else ""
    return (
        f"{study.folder.name}: {len(added)} runs added{dropped}, {len(missing) - len(added)} still missing."
    )


def committed_tables(study: Study) -> dict[Path, bytes]:
    """The curves are left out, which would outweigh the packs."""
    runs, _ = gather(study)
    tables = {"runs.csv": runs, "thresholds.csv": threshold_table(runs)}
    return {
        study.folder / "tables" / name: table.to_csv(index=False).encode() for name, table in tables.items()
    }


def _is_outdated(folder: Path, jobs: Mapping[Path, Job]) -> bool:
    record = read_record(folder)
    return folder not in jobs or bool(record and jobs[folder].differences(record))


def _whole_files(folder: Path) -> packed.Files:
    """Each is read as what it is first, so that no damaged file is published."""
    read_record(folder), read_curve(folder), load_policy(folder)
    return {name: packed.read_bytes(folder / name) for name in (CURVE, POLICY, RECORD)}


def _runs_to_share(published: Path) -> dict[tuple[str, str | None], Path]:
    """The published runs, by the digest and engine of each job that would make exactly that run."""
    shared: dict[tuple[str, str | None], Path] = {}
    for manifest in sorted(published.glob(f"*/{MANIFEST}")):
        for folder, job in Study.load(manifest.parent).runs().items():
            if record := finished_record(folder, job):
                shared |= {(same.digest, same.engine): folder for same in _jobs_that_make(job, record)}
    return shared


def _jobs_that_make(job: Job, record: Mapping[str, Any]) -> list[Job]:
    """Whether a run would stop at the threshold matters only if it gets there."""
    stops = (True, False) if record["episodes_to_threshold"] is None else (record["stop_at_threshold"],)
    limits = {key: record[key] for key, _ in LIMITS.values()}
    return [replace(job, **limits, stop_at_threshold=stop) for stop in stops]


def _main() -> None:
    parser = argparse.ArgumentParser("python -m threepoint.workflow.publish", description=__doc__)
    parser.add_argument("studies", type=Path, nargs="+", help="such as results/replication")
    parser.add_argument(
        "--drop-outdated",
        action="store_true",
        help="remove the published runs that the study no longer has, or has with other settings",
    )
    options = parser.parse_args()
    for source in options.studies:
        if not source.is_dir():
            raise UserError(f"{source} is not a folder.")
        print(publish(source, drop_outdated=options.drop_outdated))
    print("Now run ./run paper.")


if __name__ == "__main__":
    sys.exit(report_errors(_main))
