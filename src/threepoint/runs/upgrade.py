"""Brings the files of earlier releases up to today's formats as they are read. Nothing is rewritten on disk.

Each function takes a file's content in any format. A field that is damaged passes through, for the reader
to name. When a method gets a new setting, raise the formats, and give it here the value that older runs had.
"""

import contextlib
import csv
import hashlib
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from threepoint.runs import curve
from threepoint.runs.job import UNKNOWN
from threepoint.simulation import MUJOCO
from threepoint.user_code import sources

Content = dict[str, Any]

# Format 1 left out these settings when they had these values.
_OF_ALL: Content = {"adapt_to_task": False, "curve_every": None}
_OF_SEARCHES: Content = {"hidden": None}
_OF_THREE_POINT: Content = {**_OF_SEARCHES, "probe_step": None, "one_worker": False, "sqrt_decay": False}
_OMITTED: dict[str, Content] = {
    **dict.fromkeys(["stp", "smtp"], _OF_THREE_POINT),
    **{method: _OF_THREE_POINT | {"fit_patience": 1} for method in ("stp-is", "smtp-is")},
    **dict.fromkeys(["ars-v1t", "ars-v2t", "cma-es"], _OF_SEARCHES),
    "ng-lin": {},
    "trpo-nn": {"critic_batch": 128},
    "btp": _OF_SEARCHES
    | {"block_scale": 2.0, "step_scale": 2.0, "slowness": 0.0, "stint": None, "pull": None, "settling": None}
    | {"probes": 0, "bias_scale": 1.0, "bias_lead": 0, "bias_delay": 0}
    | {"large": None, "lookahead": None, "bonus": 0.0},
}
_ANY_OMITTED = {key: value for settings in _OMITTED.values() for key, value in settings.items()}

# It rounded otherwise than Gymnasium, so an audit must know of it.
_COMPILED_LOOP = {"the loop around mj_step": "compiled"}

#: The kind of source for a method of the user's in format 1, which hashed its files as text.
TEXT = "text"


def record(stored: Content, read_curve: Callable[[], bytes]) -> Content:
    if stored["format"] > 1:
        return stored
    from_curve = {"paper_episodes": 0.0, "curve": {"rows": 1, "last_return": None}}  # fits no damaged curve
    with contextlib.suppress(OSError, ValueError, csv.Error):
        rows = curve.parse(content := read_curve())
        from_curve["paper_episodes"] = rows[-1].paper_episodes
        if content.endswith(b"\n"):
            from_curve["curve"] = curve.seal(rows)
    upgraded = {"episodes_with_gaps": 0, **from_curve, **_identity(stored)}
    if _ran_in_a_compiled_loop(upgraded) and isinstance(versions := stored.get("versions"), dict):
        upgraded["versions"] = versions | _COMPILED_LOOP
    return upgraded


def checkpoint(stored: Content) -> Content:
    if stored.get("format") != 1:
        return stored
    identity, method = _identity(stored["identity"]), stored["method"]
    if identity["method"] == "btp":
        method = {"changes": np.zeros_like(stored["counter"]["moments"][1]), "watched_steps": 0, **method}
        method |= {"falls_easily": False, "recent_length": 1.0, "falling_iterations": 0}
    if _ran_in_a_compiled_loop(identity):
        machines = [each | {"versions": each["versions"] | _COMPILED_LOOP} for each in stored["machines"]]
        stored = stored | {"machines": machines}
    limits = {"budget": None, "max_steps": None, "stop_at_threshold": False}
    upgraded = {
        "identity": limits | identity,
        "method": method,
        "counter": {"with_gaps": 0} | stored["counter"],
    }
    return {"task_sample": None} | stored | upgraded


def study(stored: Content) -> Content:
    if stored["format"] > 1 or not isinstance(cells := stored.get("cells"), list):
        return stored
    cells = [{"task_id": None} | _job(cell, {}) if isinstance(cell, dict) else cell for cell in cells]
    return {"baselines": [], "labels": {}, "plot": {}, "table": {}} | stored | {"cells": cells}


def policy(stored: Content) -> Content:
    return (
        {"arguments": np.array("{}"), "fingerprint": np.array(""), "sources": np.array("{}")} | stored
        if stored["format"] < 3
        else stored
    )


def _ran_in_a_compiled_loop(identity: Content) -> bool:
    robots = "Swimmer|Hopper|HalfCheetah|Ant|Humanoid|Walker2d"
    return identity["engine"] == MUJOCO and bool(
        re.fullmatch(f"({robots})(-v5|2018-v0)", str(identity.get("env")))
    )


def _identity(stored: Content) -> Content:
    # Which of the omitted settings a method of the user's has is not known, so its runs get them all.
    return {"engine_obstacle": None, "outputs": []} | _job(stored, _ANY_OMITTED)


def _job(stored: Content, of_other_methods: Content) -> Content:
    users_task = ":" in str(stored.get("task_id") or stored.get("env"))
    job: Content = {
        "max_paper_episodes": None,
        "engine": MUJOCO,
        "task_arguments": {},
        "task_fingerprint": UNKNOWN if users_task else None,
        "sources": {},
        **stored,
    }
    if job.get("given") is None:
        job["given"] = ["repeats"]  # so a study does not hold on to one of its several K
    if isinstance(settings := job.get("settings"), dict):
        job["settings"] = _OF_ALL | _OMITTED.get(str(job.get("method")), of_other_methods) | settings
        if digest := job["settings"].pop("method_source", None):
            job["sources"] = {f"{TEXT} {str(job.get('method')).partition(':')[0]}": digest}
    return job


def current_digest(source: str) -> str | None:
    """Of any source that a record of any format names. None if it is not here."""
    kind, _, module = source.partition(" ")
    if kind != TEXT:
        return sources.current(source)
    texts, waiting = dict[str, bytes](), [module]
    while waiting:
        if (name := waiting.pop()) not in texts and (file := sources.module_file(name)):
            texts[name] = (
                file.read_bytes().replace(b"\r\n", b"\n") if file.suffix == ".py" else file.read_bytes()
            )
            waiting += sources.imports(file, name)
    return hashlib.sha256(repr(sorted(texts.items())).encode()).hexdigest()[:16] if texts else None
