"""One step of time (mj_step), and what MuJoCo's data holds after it."""

import numpy as np
from mujoco import MjModel, mjtIntegrator, mjtJoint

from threepoint.physics import actuation, implicit, options, smooth, solver
from threepoint.physics.constraint import Constraints
from threepoint.physics.readings import Readings, Solution
from threepoint.physics.smooth import Motion
from threepoint.physics.spatial import STILL, constant, cross, join, plus_dot, turned
from threepoint.tracer.flow import repeat
from threepoint.tracer.memory import Cells, cells, real_at
from threepoint.tracer.values import Mask, Scalar, Vector, less, where

_LARGEST = 1e10  # beyond it, MuJoCo too calls a position, velocity or acceleration bad


class World:
    """A model's state in lasting memory. To start afresh in a lane, zero that memory and set the state."""

    def __init__(self, model: MjModel) -> None:
        self.model = model
        self.qpos, self.qvel, self.ctrl = (
            cells(size, lasting=True) for size in (model.nq, model.nv, model.nu)
        )
        self._failed = cells(1, lasting=True)
        self._last_qpos, self._last_qvel = cells(model.nq), cells(model.nv)
        self._last_qacc = cells(model.nv)
        self._constraints: Constraints | None = None

    def step(self, times: int) -> Readings:
        """A program can hold one call of this. The readings, but for qacc, are of RK4's last stage."""
        for _ in repeat(times):
            if self.model.opt.integrator == mjtIntegrator.mjINT_RK4:
                qacc = self._runge_kutta()
            elif self.model.opt.integrator == mjtIntegrator.mjINT_IMPLICITFAST:
                qacc = self._implicit_fast()
            else:
                qacc = self._euler()
            self._fail(_is_bad(qacc))
        assert self._constraints is not None
        motion = Motion(self.model, self._last_qpos.get(), self._last_qvel.get())
        ctrl = self.ctrl.get()
        solution = Solution(self._last_qacc.get(), self._constraints, self._constraints.contact_forces())
        return Readings(motion, ctrl, lambda: solution)

    def readings_at_rest(self) -> Readings:
        """As after a reset and mj_forward. They hold in the lanes that have just started afresh."""
        motion = Motion(self.model, self.qpos.get(), self.qvel.get())
        ctrl = constant(np.zeros(self.model.nu))

        def solve() -> Solution:
            # With rows of its own, which leaves the lanes that are under way as they are.
            qacc, constraints, _ = _forward(motion, ctrl)
            return Solution(qacc, constraints, constraints.contact_forces())

        return Readings(motion, ctrl, solve, bool(options.force_sensors(self.model)))

    def unstable(self) -> Mask:
        """The lanes whose numbers have blown up, or in which the solver found no solution."""
        return less(0.0, self._failed[0]) | _is_bad(join(self.qpos.get(), self.qvel.get()))

    def _fail(self, lanes: Mask) -> None:
        self._failed[0] = where(lanes, 1.0, self._failed[0])

    def _stage(self, qpos: Vector, qvel: Vector) -> Motion:
        self._last_qpos.set(qpos)
        self._last_qvel.set(qvel)
        return Motion(self.model, qpos, qvel)

    def _accelerate(self, motion: Motion) -> Vector:
        qacc, self._constraints, failed = _forward(motion, self.ctrl.get())
        self._fail(failed)
        return qacc

    def _euler(self) -> Vector:
        """Semi-implicit, and implicit in the joints' damping."""
        model, time = self.model, self.model.opt.timestep
        motion = self._stage(self.qpos.get(), self.qvel.get())
        damping = constant(options.euler_damping(model)) * time
        damped = solver.Elimination(
            motion,
            lambda link: np.column_stack([smooth.link_inertia(motion, link).matrix(), STILL]),
            lambda dof: (float(model.dof_armature[dof]) + damping[dof], 0.0),
        )
        qacc = self._accelerate(motion)
        self._advance(qacc, damped.outwards(damped.inwards(qacc * damping) * damped.inverses)[0])
        return qacc

    def _implicit_fast(self) -> Vector:
        motion = self._stage(self.qpos.get(), self.qvel.get())
        qacc = self._accelerate(motion)
        self._advance(qacc, implicit.lost_acceleration(motion, self.ctrl.get(), qacc))
        return qacc

    def _advance(self, qacc: Vector, lost: Vector) -> None:
        """First the velocity, by what implicit damping leaves of qacc, and then the position."""
        time = self.model.opt.timestep
        qvel = self.qvel.get() + (qacc - lost) * time
        self.qpos.set(self._moved(qvel, time))
        self.qvel.set(qvel)
        self._last_qacc.set(qacc)

    def _runge_kutta(self) -> Vector:
        size, time = self.model.nv, self.model.opt.timestep
        slope, mean = cells(2 * size), cells(2 * size)  # each a velocity, then an acceleration
        for each in (slope, mean):
            each.set([0.0] * 2 * size)
        for stage in repeat(4):
            reach = real_at([0.0, time / 2, time / 2, time], stage)
            qvel = self.qvel.get() + slope.get()[size:] * reach
            qacc = self._accelerate(self._stage(self._moved(slope.get()[:size], reach), qvel))
            latest = join(self._in_tangent_space(self._last_qvel.get(), slope, reach), qacc)
            mean.set(mean.get() + latest * real_at([1 / 6, 1 / 3, 1 / 3, 1 / 6], stage))
            slope.set(latest)
        self.qpos.set(self._moved(mean.get()[:size], time))
        self.qvel.set(self.qvel.get() + mean.get()[size:] * time)
        self._last_qacc.set(mean.get()[size:])
        return qacc

    def _in_tangent_space(self, qvel: Vector, slope: Cells, reach: Scalar) -> Vector:
        """Munthe-Kaas's correction, for a free body that has turned since the step began."""
        for dof in self.model.jnt_dofadr[self.model.jnt_type == mjtJoint.mjJNT_FREE]:
            spin = slice(dof + 3, dof + 6)
            turn = slope.get()[spin] * reach
            twist = cross(turn, qvel[spin])
            qvel[spin] += twist * 0.5 + cross(turn, twist) * (1 / 12)
        return qvel

    def _moved(self, velocity: Vector, time: Scalar) -> Vector:
        """qpos after that time (mj_integratePos)."""
        model, qpos = self.model, self.qpos.get()
        for kind, start, dof in zip(model.jnt_type, model.jnt_qposadr, model.jnt_dofadr, strict=True):
            straight = 3 if kind == mjtJoint.mjJNT_FREE else 1
            qpos[start : start + straight] += velocity[dof : dof + straight] * time
            if kind == mjtJoint.mjJNT_FREE:
                qpos[start + 3 : start + 7] = turned(
                    qpos[start + 3 : start + 7], velocity[dof + 3 : dof + 6] * time
                )
        return qpos


def _forward(motion: Motion, ctrl: Vector) -> tuple[Vector, Constraints, Mask]:
    """qacc as in mj_forward, the constraints that shaped it, and the lanes in which none was found."""
    model, qpos, qvel = motion.model, motion.qpos, motion.qvel
    forces = smooth.passive_forces(model, qpos, qvel) + actuation.joint_forces(model, qpos, qvel, ctrl)
    constraints = Constraints(motion)
    qacc, failed = solver.solve(motion, forces, constraints)
    return qacc, constraints, failed


def _is_bad(values: Vector) -> Mask:
    return ~less(plus_dot(0.0, values, values), _LARGEST * _LARGEST)
