"""The acceleration that minimises MuJoCo's convex cost (mj_fwdConstraint).

Once it is known which rows are active, the problem is linear: (M + JᵀWJ) qacc = force + JᵀW aref, where W
holds the weights. So we guess, solve, correct the guess by the residuals, and stop when it stays the same.
The answer is then exact, whichever solver the model names.

The matrix is never formed. Limits, friction and contacts with planes add to the inertia of one joint or link,
so Featherstone's articulated-body algorithm solves the system in time linear in the number of joints.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from threepoint.physics import smooth
from threepoint.physics.constraint import Constraints
from threepoint.physics.pair_contacts import PairContacts
from threepoint.physics.plane_contacts import Footing
from threepoint.physics.rows import Rows
from threepoint.physics.smooth import Motion
from threepoint.physics.spatial import STILL, plus_dot, symmetric
from threepoint.physics.tree import WORLD, Link
from threepoint.tracer.flow import amended, loop, repeat, when
from threepoint.tracer.memory import Table, kept
from threepoint.tracer.values import Index, Mask, Vector, differs, everywhere, vector, where

BOLD_ROUNDS, MOST_ROUNDS = 8, 500
_NEGLIGIBLE = 1e-9  # a residual that rounding may have given either sign


class Elimination:
    """The degrees of freedom, eliminated from the leaves to the root."""

    def __init__(
        self, motion: Motion, at_link: Callable[[Link], Vector], at_dof: Callable[[int], tuple[Any, Any]]
    ) -> None:
        """`at_link` gives a link's own inertia and bias, and `at_dof` a joint's own inertia and force."""
        self._motion = motion
        size = motion.model.nv
        self.inverses, self.free = vector([0.0] * size), vector([0.0] * size)
        self._couplings = [STILL] * size
        inherited = {link.body: np.zeros((6, 7), dtype=int).astype(object) for link in motion.links}
        for link in reversed(motion.links):
            articulated = inherited[link.body] + at_link(link)
            for dof in reversed(link.dofs):
                articulated = self._eliminate(dof, articulated, *at_dof(dof))
            if link.parent != WORLD:
                inherited[link.parent] += articulated

    def _eliminate(self, dof: int, articulated: Vector, own_inertia: Any, force: Any) -> Vector:
        axis, inertia, bias = self._motion.axes[dof], articulated[:, :6], articulated[:, 6]
        momentum = inertia @ axis
        self.inverses[dof] = inverse = 1 / plus_dot(own_inertia, axis, momentum)
        self._couplings[dof] = coupling = momentum * inverse
        self.free[dof] = free = plus_dot(force, axis, -bias) * inverse
        remaining = symmetric(6, lambda i, j: inertia[i, j] - momentum[i] * coupling[j])
        return np.column_stack([remaining, bias + momentum * free])

    def inwards(self, forces: Vector) -> Vector:
        """Further joint forces, as each degree of freedom feels them once those below it are eliminated."""
        felt, biases = np.array(forces), {WORLD: STILL} | {link.body: STILL for link in self._motion.links}
        for link in reversed(self._motion.links):
            bias = biases[link.body]
            for dof in reversed(link.dofs):
                felt[dof] = plus_dot(forces[dof], self._motion.axes[dof], -bias)
                bias = bias + self._couplings[dof] * felt[dof]
            biases[link.parent] = biases[link.parent] + bias
        return felt

    def outwards(self, free: Vector) -> tuple[Vector, dict[int, Vector]]:
        """qacc, and each link's part of it, from what each joint would do if its parent stood still."""
        qacc, accelerations = np.array(free), {WORLD: STILL}
        for link in self._motion.links:
            acceleration = accelerations[link.parent]
            for dof in link.dofs:
                qacc[dof] = plus_dot(free[dof], self._couplings[dof], -acceleration)
                acceleration = acceleration + self._motion.axes[dof] * qacc[dof]
            accelerations[link.body] = acceleration
        return qacc, accelerations


def solve(motion: Motion, forces: Vector, constraints: Constraints) -> tuple[Vector, Mask]:
    """qacc for these joint forces, and the lanes in which none was found."""
    bodies, footings = {}, {}
    for link in motion.links:
        bodies[link.body] = smooth.inertia_and_bias(motion, link)
        if contacts := [contact for contact in constraints.on_planes if contact.link == link.body]:
            footings[link.body] = Footing(bodies[link.body], contacts)

    def at_link(link: Link) -> Vector:
        return stiffened[link.body].get() if link.body in footings else bodies[link.body]

    def at_dof(dof: int) -> tuple[Any, Any]:
        terms = float(motion.model.dof_armature[dof]), forces[dof]
        for row in constraints.at_joints:
            terms = row.stiffen(*terms) if row.dof == dof else terms
        return terms

    rows, between_pairs = constraints.rows, constraints.between_pairs
    with loop() as rounds:
        stiffened = {body: footing.stiffen() for body, footing in footings.items()}
        elimination = Elimination(motion, at_link, at_dof)
        free = elimination.free
        if between_pairs:
            free = amended(
                free, between_pairs.exist(), lambda free: _correct(free, elimination, between_pairs)
            )
        qacc, accelerations = elimination.outwards(free)
        constraints.review(qacc, accelerations)
        with when(rounds.turn + 1 > BOLD_ROUNDS, rarely=True):
            _keep_first_change(rows, rounds.turn)
        unsettled = rows.changed[0] > 0
        rounds.again_if(unsettled.any() & (rounds.turn + 1 < MOST_ROUNDS))
    return qacc, unsettled | (between_pairs.overflow if between_pairs else everywhere(False))


def _correct(free: Vector, elimination: Elimination, contacts: PairContacts) -> Vector:
    """Take in the rows that join two branches of the tree, one by one, by Sherman and Morrison's formula."""
    corrected, responses, gains = kept(free), Table(contacts.capacity, len(free)), Table(contacts.capacity)
    for place in contacts.places():
        felt = elimination.inwards(contacts.jacobians[place].get())
        responses[place].set(felt * elimination.inverses)
        for earlier in repeat(place):
            other = responses[earlier].get()
            responses[place].set(responses[place].get() - other * (_dot(other, felt) * gains[earlier][0]))
        response, weight, so_far = responses[place].get(), contacts.weight(place), corrected.get()
        gains[place][0] = gain = weight / (1 + weight * _dot(response, felt))
        corrected.set(so_far + response * ((contacts.goals[place][0] - _dot(so_far, felt)) * gain))
    return corrected.get()


def _dot(first: Vector, second: Vector) -> Any:
    """In four sums, which do not wait for one another."""
    return sum(first[start::4] @ second[start::4] for start in range(min(4, len(first))))


def _keep_first_change(rows: Rows, turn: Index) -> None:
    """Changing all wrong rows at once may cycle. Changing only the first cannot, by Murty's theorem."""
    before, starting = Table(rows.count), turn.real() < BOLD_ROUNDS + 0.5
    rows.changed[0] = where(starting, rows.changed[0], 0.0)
    for row in repeat(rows.count):
        proposed, changed = rows.weights[row][0], rows.changed[0]
        wrong = differs(proposed, before[row][0]) & (abs(rows.residuals[row][0]) > _NEGLIGIBLE)
        first = wrong & (changed < 1) & ~starting
        rows.weights[row][0] = before[row][0] = where(starting | first, proposed, before[row][0])
        rows.changed[0] = where(first, 1.0, changed)
