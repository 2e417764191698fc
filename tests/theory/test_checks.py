"""The theorems' formulas against the paper's tables, and the checks.

The longest ones are judged by their committed tables, which tests/report/test_paper.py makes again.
"""

import json
from dataclasses import replace
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from threepoint.optim.directions import ScaledNormal
from threepoint.theory import bounds, complexity, findings, plots, theorems
from threepoint.theory.checks import Outcome
from threepoint.theory.functions import Quadratic
from threepoint.theory.setting import Importance, Plain

ROOT = Path(__file__).parents[2]
NOTEBOOK = json.loads((ROOT / "notebooks/theory.ipynb").read_text(encoding="utf-8"))

# d = 3, L = 9, Σ L_i = 14, μ = 1, r₀ = 7, and R₀² = 14 in ‖·‖₂ and ‖·‖∞ alike.
F = Quadratic(np.diag([1.0, 4.0, 9.0]), np.ones(3))
NORMAL = Plain(function=F, sampling="normal", directions=ScaledNormal(3))
WEIGHTED = Importance.proportional(F)
EPSILON = 0.01
LOG = np.log(2 * 7 / EPSILON)
THEOREMS = [
    theorems.non_convex,
    theorems.convex_constant,
    theorems.convex_decreasing,
    theorems.solution_dependent,
    theorems.solution_free,
]


@pytest.mark.parametrize(
    ("theorem", "setting", "iterations"),
    [
        (theorems.non_convex, NORMAL, np.pi * 7 * 3 * 9 / EPSILON**2),
        (theorems.non_convex, WEIGHTED, 2 * 7 * 3 * 14 / EPSILON**2),
        (theorems.convex_constant, NORMAL, np.pi * 14 * 3 * 9 / (2 * EPSILON) * LOG),
        (theorems.convex_constant, WEIGHTED, 14 * 3 * 14 / EPSILON * LOG),
        (theorems.solution_free, NORMAL, np.pi * 3 * 9 / 2 * LOG),
        (theorems.solution_free, WEIGHTED, 14 * LOG),
    ],
)
def test_iterations_are_those_of_table_3(theorem, setting, iterations):
    assert theorem(setting, EPSILON).iterations == pytest.approx(iterations, abs=1)


@pytest.mark.parametrize("theorem", THEOREMS)
@pytest.mark.parametrize("setting", [NORMAL, WEIGHTED, replace(NORMAL, momentum=0.9)])
def test_each_bound_is_just_down_to_epsilon_after_its_iterations(theorem, setting):
    promise = theorem(setting, EPSILON)
    assert 0.8 * EPSILON < promise.bound(np.array(float(promise.iterations))) <= EPSILON * (1 + 1e-12)


def test_a_verdict_excuses_neither_an_outlier_nor_nan():
    bound = np.ones((1, 1))
    assert Outcome(np.array([[0.0, 0.0, 2.0]]), bound).holds
    assert not Outcome(np.array([[0.0, 0.0, 2.0]]), bound, pathwise=True).holds
    assert not Outcome(np.array([[0.0, 0.0, 4.0]]), bound).holds
    assert not Outcome(np.array([[0.0, 0.0, np.nan]]), bound).holds


def committed(name):
    return pd.read_csv(ROOT / "results/published/theory/tables" / f"{name}.csv")


@pytest.fixture(scope="module")
def checks():
    return bounds.run(only_representative=True)


@pytest.fixture(scope="module")
def growth():
    return committed("theory-complexity")


def test_every_statement_holds_when_anchored_and_not_all_as_printed(checks):
    table = committed("theory")
    assert table["statement"].nunique() == 12
    assert table.loc[table["statement"] == "Theorem 3.1", "directions"].nunique() == 5
    failures = table[table["verdict"] == "fails"]
    assert set(failures["form"]) == {"printed"}, failures.to_string()
    assert "Lemma 4.1" in set(failures["statement"])
    assert ((table["worst_ratio"] > 1) == (table["verdict"] == "fails")).all()
    representative = table[table["directions"].isin(["sphere", "p ∝ L"])].reset_index(drop=True)
    pd.testing.assert_frame_equal(bounds.table(checks), representative, atol=1e-3)


def test_every_check_fails_with_a_wrong_constant(checks):
    table = bounds.wrong_constants(checks)
    assert table["statement"].nunique() == 12
    assert set(table["verdict"]) == {"fails"}


def test_iterations_grow_as_predicted(growth):
    slopes = complexity.exponents(growth).query("sweep != @complexity.GAIN")
    np.testing.assert_allclose(slopes["measured_exponent"], slopes["predicted_exponent"], atol=0.25)
    assert (slopes["highest_ratio"] < 1).all()
    assert growth["measured"].iloc[-1] > 3  # the gain where one coordinate is much the stiffest


def test_each_panel_has_the_measurement_beside_the_bound(checks, growth):
    for figure, panels, lines in (plots.bounds(checks), 12, 3), (plots.complexity(growth), 6, 2):
        assert [len(ax.get_lines()) for ax in figure.axes] == [lines] * panels
        plt.close(figure)


@pytest.mark.parametrize(
    ("finding", "low", "high"),
    [
        (findings.momentum_changes_nothing, 0, 1e-13),
        (lambda: findings.varying_step_violations(literal=True), 0.05, 1),
        (lambda: findings.varying_step_violations(literal=False), 0, 0),
        (lambda: findings.solution_dependent_excess(literal=True), 2.2499, 2.2501),  # z is 3/8, not 1/4
        (lambda: findings.solution_dependent_excess(literal=False), 0.9999, 1.0001),
        (lambda: findings.importance_sampling_violations(literal=True), 0.9, 1),
        (lambda: findings.importance_sampling_violations(literal=False), 0, 0),
        (findings.sphere_constant, 1.97, 2.04),
        (findings.smoothness_exceeds_its_coordinates, 9.999, 10.001),
        (findings.basis_norm, 0.135, 0.148),  # 0.1 √2
        (findings.decreasing_step_lemma, 5.999, 6.001),
        (findings.solution_free_needs_unit_directions, 2, np.inf),
        (findings.importance_sampling_can_have_the_worse_bound, 63.6, 63.7),  # 2 d / π
    ],
)
def test_the_corrections(finding, low, high):
    assert low <= finding().measured <= high


def test_the_notebook_is_stored_ready_for_papermill():
    assert not any(cell.get("outputs") for cell in NOTEBOOK["cells"])
    tagged = [
        cell["source"] for cell in NOTEBOOK["cells"] if "parameters" in cell["metadata"].get("tags", [])
    ]
    assert tagged == [['folder = "results/quick"']]
