"""What one call of Snakemake was asked for, from its command line and its profile.

Snakemake's own `config` is no substitute: it has lost the files' lines, and has guessed the values' types.
"""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import yaml

# `./run` keeps the config from Snakemake, which reads fewer files than we do, and passes it on in this.
CONFIG_VARIABLE = "THREEPOINT_CONFIG"


class Call(NamedTuple):
    config_files: list[str]
    assignments: list[str]
    executor: str
    wants_conda: bool
    verbose: bool
    is_inside_a_job: bool  # as the Snakemake that a cluster's job starts

    @classmethod
    def current(cls) -> "Call":
        files, assignments, rest = split_config(
            [*json.loads(os.environ.pop(CONFIG_VARIABLE, "[]")), *sys.argv[1:]]
        )
        parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
        parser.add_argument("--profile", action="append")
        parser.add_argument("--workflow-profile", action="append")
        parser.add_argument("--executor", "-e")
        parser.add_argument("--sdm", "--software-deployment-method", nargs="+", default=[])
        parser.add_argument("--use-conda", action="store_true")
        parser.add_argument("--verbose", "--printshellcmds", "-p", action="store_true")
        parser.add_argument("--target-jobs", nargs="+")
        given = parser.parse_known_args(rest)[0]
        profiles = [
            *(given.profile or [os.environ.get("SNAKEMAKE_PROFILE")]),
            *(given.workflow_profile or ["profiles/default"]),
        ]
        executors = ["local", *(_profile(name).get("executor") for name in profiles if name), given.executor]
        conda = "conda" in given.sdm or given.use_conda
        return cls(
            files, assignments, [*filter(None, executors)][-1], conda, given.verbose, bool(given.target_jobs)
        )

    @property
    def on_cluster(self) -> bool:
        return self.executor not in ("local", "dryrun", "touch")


def split_config(arguments: Sequence[str]) -> tuple[list[str], list[str], list[str]]:
    """The values of --configfile, those of --config, and the other arguments."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="+", action="extend", default=[])
    parser.add_argument("--config", "-C", nargs="*", action="extend", default=[])
    given, rest = parser.parse_known_args(arguments)
    return given.configfile, given.config, rest


def _profile(name: str) -> dict[str, Any]:
    """From the places that Snakemake's documentation names."""
    homes = (
        Path(),
        Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "snakemake"),
        Path("/etc/xdg/snakemake"),
    )
    files = (
        home / name / file
        for home in homes
        for file in ("", "profile.yaml", "config.v9+.yaml", "config.v8+.yaml", "config.yaml")
    )
    return next((yaml.safe_load(file.read_bytes()) or {} for file in files if file.is_file()), {})
