"""Dry friction in a joint (frictionloss)."""

from typing import Any

from threepoint.physics import options
from threepoint.physics.rows import Rows
from threepoint.physics.smooth import Motion
from threepoint.physics.softness import Softness
from threepoint.tracer.memory import cells
from threepoint.tracer.values import Scalar, Vector, clip, equals, less, where


class Friction:
    """A row that pushes both ways, up to a bound.

    In place of a weight it keeps the sign of its force while the joint slips, and 0 while it sticks.
    """

    def __init__(self, motion: Motion, dof: int, rows: Rows) -> None:
        model, self.dof, self._rows, (self._row,) = motion.model, dof, rows, rows.take(1)
        softness = Softness.of(
            model.dof_solref[dof], model.dof_solimp[dof], options.shortest_time_constant(model)
        )
        self._firmness = softness.firmness_at_surface(float(model.dof_invweight0[dof]))
        self._bound = float(model.dof_frictionloss[dof])
        self._goal, self._force = -motion.qvel[dof] * softness.damping, cells(1)

    def stiffen(self, inertia: Scalar, force: Scalar) -> tuple[Any, Any]:
        """A joint that sticks is like one at its limit. One that slips feels the bound."""
        slip = self._rows.weights[self._row][0]
        weight = where(equals(slip, 0.0), self._firmness, 0.0)
        return inertia + weight, force + weight * self._goal + slip * self._bound

    def review(self, qacc: Vector) -> None:
        """A joint must stick before it slips the other way, or the guesses might jump back and forth."""
        slip, shortfall = self._rows.weights[self._row][0], self._goal - qacc[self.dof]
        sign = where(equals(slip, 0.0), where(less(shortfall, 0.0), -1.0, 1.0), slip)
        excess = sign * shortfall - self._bound / self._firmness
        self._rows.propose([self._row], [excess], [where(less(0.0, excess), sign, 0.0)])
        self._force[0] = clip(shortfall * self._firmness, -self._bound, self._bound)

    def force(self) -> Any:
        return self._force[0]
