import ctypes
from fractions import Fraction

import numpy as np
import pytest

from threepoint.tracer.assembly import assemble
from threepoint.tracer.flow import function
from threepoint.tracer.functions import atan, atan2, exp, floor, log, sincos, tanh
from threepoint.tracer.graph import Program
from threepoint.tracer.machine import Library, Target, allocate, compile_program
from threepoint.tracer.memory import cells


def trace(formula, inputs):
    with Program().tracing() as program, function("formula"):
        results = formula(*cells(inputs, lasting=True).get())
        cells(len(results), lasting=True).set(results)
    return program


def evaluate(formula, *columns):
    """The formula's results for each entry of the columns."""
    program, target = trace(formula, len(columns)), Target.here()
    library, memory = (
        Library(compile_program(program, target), "formula"),
        allocate(program.slots, target.lanes),
    )
    results = []
    for inputs in np.split(np.array(columns), len(columns[0]) // target.lanes, axis=1):
        memory[: len(columns)] = inputs
        ctypes.CFUNCTYPE(None, ctypes.c_void_p)(library.address("formula"))(memory.ctypes.data)
        results.append(memory[len(columns) :].copy())
    return np.hstack(results)


def test_elementary_functions_equal_numpy():
    random = np.random.default_rng(0)
    values = random.normal(size=4000) * 10.0 ** random.uniform(-6, 4, 4000)
    sine, cosine, squashed = evaluate(lambda x: [*sincos(x), tanh(x)], values)
    np.testing.assert_allclose([sine, cosine], [np.sin(values), np.cos(values)], rtol=0, atol=1e-14)
    np.testing.assert_allclose(squashed, np.tanh(values), rtol=1e-13)


EDGES = [0.0, -0.0, 1.0, -1.0, np.inf, -np.inf, np.nan, 5e-324, 1.7e308, 709.7, -745.0, 0.5 - 2.0**52]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [(exp, np.exp), (log, np.log), (floor, np.floor), (atan, np.arctan), (atan2, np.arctan2)],
)
def test_functions_equal_numpy_on_all_doubles_as_symbols_and_as_floats(ours, theirs):
    random = np.random.default_rng(0)
    scales = 10.0 ** np.hstack([random.uniform(-3, 3, (2, 2000)), random.uniform(-320, 307, (2, 400))])
    spread, near_one = random.normal(size=scales.shape) * scales, 1 + random.normal(0, 1e-6, (2, 16))
    columns = np.hstack([spread, near_one, np.reshape(np.meshgrid(EDGES, EDGES), (2, -1))])[: theirs.nin]
    with np.errstate(all="ignore"):
        expected = theirs(*columns)
    for found in (evaluate(lambda *inputs: [ours(*inputs)], *columns)[0], [*map(ours, *columns)]):
        np.testing.assert_allclose(found, expected, rtol=1e-15 * (ours is not floor), atol=5e-324)


def test_a_product_is_fused_only_where_nothing_else_uses_it():
    a, b, c = np.random.default_rng(0).normal(size=(3, 64))
    fused, plain, _ = evaluate(lambda a, b, c: [c - a * b, b + a * c, a * c], a, b, c)
    assert fused.tolist() == [
        float(Fraction(z) - Fraction(x) * Fraction(y)) for x, y, z in zip(a, b, c, strict=True)
    ]
    assert plain.tolist() == (b + a * c).tolist()
    assert fused.tolist() != (c - a * b).tolist()


def test_zeros_ones_and_repeats_cost_nothing():
    text = assemble(trace(lambda a, b: [(a * 0 + b * 1) * (a - b) + (b - a) * b, a / 1 + 0], 2), 4)
    assert not any(operation in text for operation in ("fadd", "fsub", "fmul", "fdiv", "call"))


def test_python_cannot_branch_on_a_symbol():
    with pytest.raises(TypeError, match="no value"):
        trace(lambda a: [a if a > 0 else -a], 1)
