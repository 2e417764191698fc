import contextlib
import ctypes
from fractions import Fraction

import numpy as np
import pytest

from threepoint.tracer.assembly import assemble
from threepoint.tracer.flow import function, repeat, when
from threepoint.tracer.functions import atan, atan2, exp, floor, log, sincos, tanh
from threepoint.tracer.graph import Program
from threepoint.tracer.machine import Library, Target, allocate, compile_program
from threepoint.tracer.memory import Table, cells, index_at


def trace(formula, inputs):
    with Program().tracing() as program, function("formula"):
        results = formula(*cells(inputs, lasting=True).get())
        cells(len(results), lasting=True).set(results)
    return program


def evaluate(formula, *columns, target=None):
    """The formula's results for each entry of the columns."""
    program, target = trace(formula, len(columns)), target or Target.here()
    library, memory = (
        Library(compile_program(program, target), "formula"),
        allocate(program.slots, target.lanes),
    )
    results = []
    for inputs in np.split(np.array(columns), len(columns[0]) // target.lanes, axis=1):
        memory[: len(columns)] = inputs
        ctypes.CFUNCTYPE(None, ctypes.c_void_p)(library.address("formula"))(memory.ctypes.data)
        results.append(memory[len(columns) : program.lasting_slots].copy())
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


def shuffle(seed, values, traced):
    """Sums that overwrite cells whose old values are still in use, across branches and in loops."""
    random, values = np.random.default_rng(seed), list(values)
    table = Table(8) if traced else [[None] for _ in range(8)]
    for row in range(8):
        table[row][0] = values[row]

    def block(values, depth, turn):
        for kind, rows, flag in random_moves(random, 20 if depth else 60):
            first, second = (values[place] for place in random.integers(len(values), size=2))
            row = rows[0] if turn is None else index_at(rows, turn) if traced else rows[turn]
            if kind < 3:
                values.append(table[row][0])
            elif kind < 6:
                table[row][0] = first
            elif kind < 14 or depth == 2:
                values.append(first - second if flag else first + second)
            elif kind == 14:
                before, inside = [table[row][0] for row in range(8)], list(values)
                with when((one > flag).any()) if traced else contextlib.nullcontext():
                    block(inside, depth + 1, turn)
                for row in range(8 * (flag and not traced)):
                    table[row][0] = before[row]
            else:
                state = random.bit_generator.state
                for inner in repeat(2) if traced else range(2):
                    random.bit_generator.state, inside = state, list(values)
                    block(inside, depth + 1, inner)
                values.append(inside[-1])

    one = values.pop()
    block(values, 0, None)
    return values[8:] + [table[row][0] for row in range(8)]


def random_moves(random, count):
    kinds, rows, flags = (
        random.integers(top, size=size) for top, size in [(16, count), (8, (count, 2)), (2, count)]
    )
    return zip(kinds.tolist(), rows.tolist(), flags.tolist(), strict=True)


@pytest.mark.parametrize("target", [Target.here(), Target("", "", 2)], ids=["here", "plain"])
def test_reordering_and_few_registers_change_no_result(target):
    columns = [*np.random.default_rng(0).integers(-9, 9, (8, 8)).astype(float), np.ones(8)]
    for seed in range(8):
        found = evaluate(lambda *values, seed=seed: shuffle(seed, values, True), *columns, target=target)
        assert np.array_equal(found, shuffle(seed, columns, False))


def test_zeros_ones_and_repeats_cost_nothing():
    text = assemble(trace(lambda a, b: [(a * 0 + b * 1) * (a - b) + (b - a) * b, a / 1 + 0], 2), 4)
    assert not any(operation in text for operation in ("fadd", "fsub", "fmul", "fdiv", "call"))


def test_python_cannot_branch_on_a_symbol():
    with pytest.raises(TypeError, match="no value"):
        trace(lambda a: [a if a > 0 else -a], 1)
