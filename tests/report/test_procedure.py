"""The authors' procedure and the ladder, on made-up curves over the real grids."""

import math

import numpy as np
import pandas as pd
import pytest
from smtp_report.findings import procedure
from support import study_of

SWIMMER = "Swimmer2018-v0"
FEW = "stp-0.16-probe-0.01, smtp-0.32-beta-0.5, smtp-0.32-beta-0.9"


def grid(study, crossing, methods=None):
    """Each run has a return of 100, and of 350 from crossing(cell, seed) episodes on. We confirm it later."""
    cells = study_of(f"study: {study}\nenvs: {SWIMMER}" + (f"\nmethods: {methods}" if methods else "")).cells
    runs, curves = [], []
    for cell in cells:
        for seed in cell.seeds:
            key, first = (cell.env, cell.name, cell.repeats, seed), crossing(cell, seed)
            runs.append((*key, "reached", first + 30))
            curves += [(*key, n // 60, n, n * 2 / 3, 350 if n >= first else 100) for n in range(0, 601, 60)]
    run = ["env", "method", "repeats", "seed"]
    runs = pd.DataFrame(runs, columns=[*run, "status", "episodes_to_threshold"])
    return (
        cells,
        runs,
        pd.DataFrame(curves, columns=[*run, "iteration", "episodes", "paper_episodes", "eval_return"]),
    )


def trials(*arguments):
    return procedure.trials(*grid(*arguments))[SWIMMER]


def test_the_mean_curve_waits_for_the_slowest_of_the_first_five_seeds():
    def crossing(cell, seed):
        if cell.name.startswith("stp"):
            return math.inf if seed == 4 else 60
        return [60, 60, 120, 120, 240][seed] if seed < 5 and cell.repeats == 2 else 600

    found = trials("authors-2018", crossing, "stp-0.16-probe-0.01, smtp-0.32-beta-0.9")
    stp, smtp = procedure.best_settings(SWIMMER, found)
    assert (stp.count, stp.of_the_mean_curve, stp.highest_mean) == (math.inf, math.inf, 300)
    assert (smtp.count, smtp.of_the_mean_curve) == (80, 160)
    assert smtp.settings == {"step": 0.32, "momentum": 0.9, "K": 2}


def test_the_finalists_are_each_methods_best_and_those_near_the_threshold():
    highest = {"stp": {1: 200, 2: 250, 4: 100}, "smtp": {1: 276, 2: 277, 4: 320}}  # 85 % of 325 is 276.25
    found = [
        trial._replace(returns=np.full_like(trial.returns, highest[trial.cell.method][trial.cell.repeats]))
        for trial in trials("authors-2018", lambda *_: 60, "stp-0.16-probe-0.01, smtp-0.32-beta-0.9")
    ]
    chosen = [(trial.cell.method, trial.cell.repeats) for trial in procedure.finalists(found)]
    assert chosen == [("stp", 2), ("smtp", 2), ("smtp", 4)]


def test_each_change_removes_the_advantage_that_it_should():
    def crossing(cell, _):
        step = cell.settings["step"] / (1 - cell.settings.get("momentum", 0))
        if cell.repeats == 1:
            return 60
        return 120 if step == 0.64 else 240 if cell.name == "stp-0.16-probe-0.01" else 480

    rungs = procedure.ladder(trials("authors-2018", crossing, FEW), trials("ladder-2018", crossing))
    assert {rung.change: (rung.stp.value, rung.smtp.value, rung.ratio.value) for rung in rungs} == {
        "their procedure": (40, 40, 1),
        "stated K": (160, 80, 2),
        "further seeds": (160, 80, 2),
        "no probe": (320, 80, 4),
        "equal steps": (80, 80, 1),
        "fresh seeds": (80, 80, 1),
        "median": (80, 80, 1),
        "every episode": (120, 120, 1),
        "our runs": (150, 150, 1),
    }


def test_the_seeds_that_choose_among_equal_settings_flatter_the_winner_and_fresh_ones_do_not():
    random = np.random.default_rng(0)
    found = trials("ladder-2018", lambda *_: 60 * random.integers(1, 10))
    rungs = {rung.change: rung.smtp.value for rung in procedure.ladder(found, found)}
    assert rungs["equal steps"] < rungs["fresh seeds"]
    assert rungs["every episode"] == pytest.approx(300, abs=60)  # the median of every setting


def test_a_task_with_a_missing_run_is_left_out():
    cells, runs, curves = grid("authors-2018", lambda *_: 60, "stp-0.16-probe-0.01")
    runs.loc[0, "status"] = "missing"
    assert procedure.trials(cells, runs, curves) == {}
