"""The rows of the constraint problem.

A row has a firmness (efc_D) and a residual, J·qacc - aref. It is active if the residual is negative, and
then pushes with the force -firmness·residual. Its weight is its firmness while it is active, and else zero.

Work on a row is skipped when no lane needs it. When some lane does, the others take part with a firmness of
zero, which leaves their numbers as they are.
"""

from typing import Any

from threepoint.tracer.memory import Table, cells
from threepoint.tracer.values import Index, Scalar, differs, less, where


class Rows:
    """The weights stay from one solution to the next, as its first guess."""

    def __init__(self, capacity: int) -> None:
        self.weights, self.residuals = Table(capacity, lasting=True), Table(capacity)
        self.count = 0
        self.changed = cells(1)

    def take(self, count: int) -> range:
        self.count += count
        return range(self.count - count, self.count)

    def guess(self, row: Index | int, firmness_before: Scalar, firmness: Scalar, aref: Scalar) -> None:
        """A row is taken to be as it was, and a new one to be active if it would be at qacc = 0."""
        sign = where(less(0.0, firmness_before), self.weights[row][0], aref)
        self.weights[row][0] = where(less(0.0, sign), firmness, 0.0)

    def review(self, rows: Any, residuals: Any, firmnesses: Any) -> None:
        """Make those rows active whose residual is negative."""
        pairs = zip(residuals, firmnesses, strict=True)
        self.propose(rows, residuals, (where(less(residual, 0.0), firm, 0.0) for residual, firm in pairs))

    def propose(self, rows: Any, residuals: Any, weights: Any) -> None:
        """Take these weights as the next guess, and note the lanes in which that is news."""
        changed = self.changed[0]
        for row, residual, weight in zip(rows, residuals, weights, strict=True):
            changed = where(differs(weight, self.weights[row][0]), 1.0, changed)
            self.weights[row][0], self.residuals[row][0] = weight, residual
        self.changed[0] = changed

    def force(self, row: Index | int) -> Any:
        return -(self.weights[row][0] * self.residuals[row][0])
