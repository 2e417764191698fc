"""The `threepoint` command. Each subcommand imports what it needs, so that it starts quickly."""

import argparse
import io
import json
import logging
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import closing, nullcontext, redirect_stdout
from functools import partial
from pathlib import Path
from typing import Annotated, Any, NoReturn

from pydantic import Field, TypeAdapter, ValidationError

from threepoint.errors import UserError, report_errors, unknown
from threepoint.methods import METHODS
from threepoint.simulation import LANES, MUJOCO
from threepoint.study.schema import EngineName, Numbers
from threepoint.tasks import without_opengl
from threepoint.user_code.process import isolated
from threepoint.values import Budget, Count, Seed, explain

log = logging.getLogger(__name__)


def main(arguments: Sequence[str] | None = None) -> int:
    def run() -> None:
        options = _parser().parse_args(arguments)
        if options.command is not _render:
            without_opengl()
        command = partial(options.command, options)
        runs_users_code = options.command in (_train, _evaluate, _render, _verify)
        if status := isolated(command) if runs_users_code else command():
            sys.exit(status)

    return report_errors(run)


def _train(options: argparse.Namespace) -> None:
    from threepoint.study.single import plan_run, read_flags
    from threepoint.training.process import outcome, single_threaded_libraries, train_with_progress

    single_threaded_libraries()
    keys = {
        key: vars(options)[key]
        for key in ("repeats", "episodes", "paper_episodes", "max_steps", "stop_at_threshold", "engine")
    }
    if not (options.episodes or options.paper_episodes):
        keys["episodes"] = 1000
    config = read_flags(
        options.env, options.method, options.set, options.task_arg, keys | {"seeds": options.seed}
    )
    print(outcome(train_with_progress(plan_run(config, options.out), options.out, options.threads)))
    print(f"The run is in {options.out}")


def _evaluate(options: argparse.Namespace) -> None:
    policy = _load_policy(options.policy)
    import numpy as np

    from threepoint.simulation.actor import task_of_policy
    from threepoint.simulation.engine import Engine
    from threepoint.simulation.episode import Batch
    from threepoint.training.progress import Progress

    returns, lengths, unstable = [], [], 0
    batch = Batch([policy] * options.episodes, range(options.seed, options.seed + options.episodes))
    with (
        closing(task_of_policy(policy)) as task,
        Engine(task, options.threads, options.engine) as engine,
        closing(Progress(policy.env)) as progress,
    ):
        engine.announce_fallback()
        for episode in engine.run(batch):
            returns.append(episode.total)
            lengths.append(episode.length)
            unstable += episode.unstable
            if progress.is_due() and not options.json:
                progress.show(len(returns) / options.episodes, f"{len(returns):,} episodes")
    if unstable:
        log.warning("%d episodes became unstable; their returns stop there.", unstable)
    mean = float(np.mean(returns))
    if options.json:
        print(json.dumps({"env": policy.env, "returns": returns, "lengths": lengths, "mean": mean}))
    else:
        spread = f"deviation {np.std(returns):,.1f}, from {min(returns):,.1f} to {max(returns):,.1f}"
        print(f"{policy.env}: mean return {mean:,.1f} over {len(returns)} episodes ({spread})")
        print(f"Mean length: {np.mean(lengths):,.0f} steps")


def _render(options: argparse.Namespace) -> None:
    from threepoint.video.film import render

    episode = render(
        _load_policy(options.policy), options.out.absolute(), options.seed, options.seconds, options.size
    )
    print(f"Wrote {options.out}: {episode.length} steps with a return of {episode.total:,.1f}")


def _verify(options: argparse.Namespace) -> int:
    from threepoint.training.audit import Audit

    audit, matched = Audit(options.run, options.threads, options.all), True
    for check in audit.checks():
        print(
            f"{check.what}: {'matches exactly' if check.matched else 'differs'} ({check.detail}).", flush=True
        )
        matched &= check.matched
    if audit.agreement:
        print(f"The policy's return in MuJoCo itself: {audit.agreement}.")
        if not audit.agreement.holds:
            return 1
    if matched:
        return 0
    if audit.obstacles:
        print(f"An exact match cannot be expected here: {'; '.join(audit.obstacles)}.")
        print("The returns should still agree to within a few of their standard errors (±).")
        return 3
    print("The processor and the versions are the same, so these records are not what the code produces.")
    return 1


def _check(options: argparse.Namespace) -> int:
    from threepoint.workflow.check import check

    return int(not check(options.env, options.method, options.seeds, options.cores))


def _status(options: argparse.Namespace) -> None:
    from threepoint.workflow.monitor import show_status

    show_status(options.study, options.watch)


def _tune(options: argparse.Namespace) -> None:
    from threepoint.workflow.launch import launch

    files = options.configfile or ["study.yaml"] * Path("study.yaml").exists()
    chosen = [f"{key}={','.join(values)}" for key in ("envs", "methods") if (values := vars(options)[key])]
    flags = [
        *(f"--configfile={file}" for file in files),
        *(f"--config={each}" for each in options.config + chosen),
    ]
    # A dry run lists its jobs on standard output, and the cost or an error on standard error.
    with redirect_stdout(io.StringIO()) if options.dry_run else nullcontext():
        launch(["tune", f"--cores={options.cores}", *["-n"] * options.dry_run, *flags])


def _table(options: argparse.Namespace) -> None:
    from threepoint.workflow.summary import write_partial_tables

    print(write_partial_tables(study := _stored(str(options.study)), save=study == options.study))


def _replay(options: argparse.Namespace) -> None:
    from threepoint.study.manifest import Study
    from threepoint.workflow.replay import replay, summary

    print(summary(replay(Study.load(options.study), options.threads), options.study))


def _init(options: argparse.Namespace) -> None:
    from threepoint.workflow.scaffold import write_study_folder

    write_study_folder(options.folder)
    print(f"Wrote {options.folder}. Edit study.yaml in it, then run there: snakemake --cores 2")


def _stored(path: str) -> Path:
    from threepoint.study.published import locate

    return locate(path)


def _load_policy(path: Path) -> Any:
    from threepoint.runs.policy_file import load_policy

    return load_policy(path)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        self._flags: list[str] = []
        super().__init__(allow_abbrev=False, **options)

    def add_argument(self, *names: Any, **options: Any) -> argparse.Action:
        action = super().add_argument(*names, **options)
        self._flags += action.option_strings
        return action

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Name a misspelt flag before complaining that the right one is missing."""
        if self.get_default("command"):
            for flag in (argument.partition("=")[0] for argument in args if argument.startswith("--")):
                if flag != "--" and flag not in self._flags:
                    raise UserError(unknown("option", flag, self._flags))
        return super().parse_known_args(args, namespace)

    def error(self, message: str) -> NoReturn:
        raise UserError(f"{message.rstrip('.')}. See '{self.prog} --help'.")


def _typed(annotation: Any) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            return TypeAdapter(annotation).validate_python(text)
        except ValidationError as error:
            raise argparse.ArgumentTypeError(explain(error.errors()[0])[1]) from None

    return convert


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="threepoint", description="Train and inspect policies with three-point methods.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(
        name: str, function: Callable[[argparse.Namespace], int | None], summary: str
    ) -> Callable[..., Any]:
        subparser = commands.add_parser(name, help=summary, description=summary)
        subparser.set_defaults(command=function)
        return subparser.add_argument

    threads = {"type": _typed(Annotated[Count, Field(le=512)]), "default": 1, "help": "changes no result (1)"}
    engine = {"type": _typed(EngineName), "metavar": f"{LANES}|{MUJOCO}"}
    policy = {"type": _stored, "help": "a policy.npz, or the folder of a run"}

    add = command("train", _train, "train one policy; the same command resumes or extends the run")
    add("env", help="a Gymnasium id, such as Hopper-v5 or my_module:MyEnv-v0")
    add("--method", default="smtp", help=f"{', '.join(METHODS)} or my_module:MyMethod (smtp)")
    add("--seed", type=_typed(Seed), default=0, help="(0)")
    add("--episodes", type=_typed(Budget), help="the budget (1000)")
    add("--paper-episodes", type=_typed(Budget), help="the budget in thousands of steps of the trial points")
    add("--out", type=Path, required=True, metavar="DIR", help="the run's folder")
    add("--repeats", type=_typed(Count), metavar="K", help="episodes for each point (the paper's K)")
    add("--threads", **threads)
    add("--engine", **engine, help=f"the simulator (a stored run's own, or else {LANES} where possible)")
    assignments = {"action": "extend", "nargs": "+", "metavar": "NAME=VALUE"}
    add("--set", **assignments, default=[], help="a setting of the method, such as step=0.05")
    add("--task-arg", **assignments, default=[], help="an argument of the task, such as xml_file=./mine.xml")
    add("--max-steps", type=_typed(Budget), help="also stop after this many environment steps")
    add("--stop-at-threshold", action="store_true", help="stop once the threshold is confirmed")

    add = command("evaluate", _evaluate, "measure a policy's return")
    add("policy", **policy)
    add("--episodes", type=_typed(Annotated[Budget, Field(le=10**6)]), default=100, help="(100)")
    add("--seed", type=_typed(Seed), default=0, help="episode i starts as env.reset(seed=SEED+i) does (0)")
    add("--threads", **threads)
    add("--engine", **engine, default=MUJOCO, help=f"the simulator ({MUJOCO})")
    add("--json", action="store_true", help="print env, returns, lengths and mean as JSON")

    add = command("render", _render, "film one episode; needs no display")
    add("policy", **policy)
    add("--out", type=Path, required=True, metavar="FILE", help="an .mp4 or .gif file")
    add("--seed", type=_typed(Seed), default=0, help="(0)")
    add("--seconds", type=_typed(Count), help="the longest that the film may last (the whole episode)")
    add(
        "--size",
        type=_typed(Annotated[Count, Field(ge=16, le=2048)]),
        default=480,
        help="height in pixels (480)",
    )

    add = command("verify", _verify, "check a run's policy and curve by simulating them again")
    add("run", type=_stored, help="the run's folder")
    add("--all", action="store_true", help="train all of it again, however long it took")
    add("--threads", **threads)

    cores = threads | {"default": len(os.sched_getaffinity(0)), "help": "(all)"}
    add = command("check", _check, "train a published cell again, and compare; exits with 0 if it repeats")
    add("env", help="such as hopper")
    add("method", help="such as smtp")
    add("--seeds", type=_typed(Numbers[Seed]), help="such as 0-2 (all that are published)")
    add("--cores", **cores)

    add = command("status", _status, "show what is done, running and failed in a study, and the time left")
    add("study", type=_stored, help="its folder, such as results/quick")
    add("--watch", action="store_true", help="keep it up to date until the runs have ended")

    add = command("tune", _tune, "search for settings on tuning seeds, and write a config with the winners")
    add("--configfile", nargs="+", metavar="FILE", help="the study to tune (study.yaml, if there is one)")
    add("--envs", nargs="+", help="in place of the study's")
    add("--methods", nargs="+", help="in place of the study's")
    add("--config", nargs="+", default=[], metavar="KEY=VALUE", help="such as trials=12")
    add("--cores", **cores)
    add("--dry-run", action="store_true", help="only say what it would cost")

    add = command("table", _table, "tabulate what a study has finished so far")
    add("study", type=Path, help="its folder, such as results/quick")

    add = command("replay", _replay, "play a study's successful policies in MuJoCo itself, beside the lanes")
    add("study", type=Path, help="its folder, such as results/quick")
    add("--threads", **threads)

    add = command("init", _init, "write a study folder that is ready for snakemake")
    add("folder", type=Path)
    return parser


if __name__ == "__main__":
    sys.exit(main())
