"""The integrator implicitfast (mj_implicit).

Where D says how the forces fall as qvel grows, a step of the time h has the acceleration (M + hD)⁻¹ M qacc.
That is qacc less (M + hD)⁻¹ hD qacc, the part that is lost.
"""

import numpy as np
from mujoco import mjtJoint

from threepoint.physics import actuation, fluid, options, smooth, tree
from threepoint.physics.smooth import Motion
from threepoint.physics.solver import Elimination
from threepoint.physics.spatial import ORIGIN, STILL, constant, cross, join, symmetric, wrench
from threepoint.physics.tree import WORLD, Link
from threepoint.tracer.values import Vector, vector


def lost_acceleration(motion: Motion, ctrl: Vector, qacc: Vector) -> Vector:
    """D has the dampers, the servos and the fluid. For a lone free body it also has the bias force."""
    model, time = motion.model, motion.model.opt.timestep
    at_joints = (
        constant(options.damping(model)) + actuation.damping(model, motion.qpos, motion.qvel, ctrl)
    ) * time
    own = vector(model.dof_armature) + at_joints
    accelerations, inertias, losses = {WORLD: STILL}, {}, {}
    for link in motion.links:
        added = (motion.axes[dof] * qacc[dof] for dof in link.dofs)
        accelerations[link.body] = sum(added, accelerations[link.parent])
        drag = _drag_slopes(motion, link) * time
        inertias[link.body] = smooth.link_inertia(motion, link).matrix() + drag
        losses[link.body] = drag @ accelerations[link.body]

    elimination = Elimination(
        motion,
        lambda link: np.column_stack([inertias[link.body], -losses[link.body]]),
        lambda dof: (own[dof], at_joints[dof] * qacc[dof]),
    )
    lost = elimination.outwards(elimination.free)[0]
    for link in filter(lambda link: _is_lone_and_free(motion, link), motion.links):
        dofs = slice(link.dofs.start, link.dofs.stop)
        axes, gyroscopic = vector(motion.axes[dofs]), _bias_slopes(motion, link) * time
        matrix = axes @ inertias[link.body] @ axes.T + np.diag(own[dofs]) + gyroscopic
        force = axes @ losses[link.body] + at_joints[dofs] * qacc[dofs] + gyroscopic @ qacc[dofs]
        lost[dofs] = _solved(matrix, force)
    return lost


def _drag_slopes(motion: Motion, link: Link) -> Vector:
    """How the fluid's drag on the link grows with its spatial velocity."""
    model, slopes, lines = motion.model, [], []
    for body in fluid.immersed(model, link):
        frame = motion.frame(body, tree.inertial_frame(model, body))
        spins, speeds = fluid.flow(model, frame, motion.velocities[link.body])
        to_spins, to_speeds = fluid.resistances(model, body)
        for i, axis in enumerate(frame.rotation.T):
            slopes += [to_spins[i].slope(spins[i]), to_speeds[i].slope(speeds[i])]
            lines += [join(axis, ORIGIN), wrench(axis, frame.anchor)]
    return symmetric(
        6, lambda i, j: sum(line[i] * slope * line[j] for slope, line in zip(slopes, lines, strict=True))
    )


def _is_lone_and_free(motion: Motion, link: Link) -> bool:
    free = motion.model.jnt_type[link.joints[0]] == mjtJoint.mjJNT_FREE
    return bool(free) and all(other.parent != link.body for other in motion.links)


def _bias_slopes(motion: Motion, link: Link) -> Vector:
    """How a free body's bias force grows with its qvel. Only the spin counts, which is in its own frame."""
    spin, centre = motion.qvel[link.dofs.start + 3 : link.dofs.stop], link.centre
    rotation, columns = motion.frames[link.body].rotation, [STILL] * 3
    for turn in constant(np.eye(3)):
        centripetal = (cross(turn, cross(spin, centre)) + cross(spin, cross(turn, centre))) * link.mass
        gyroscopic = cross(turn, link.tensor @ spin) + cross(spin, link.tensor @ turn)
        columns.append(join(rotation @ centripetal, gyroscopic + cross(centre, centripetal)))
    return np.column_stack(columns)


def _solved(matrix: Vector, force: Vector) -> Vector:
    """By Gauss and Jordan. The matrix is near a positive definite one, and so needs no pivoting."""
    rows = np.column_stack([matrix, force])
    for pivot in range(len(rows)):
        row = rows[pivot] * (1 / rows[pivot, pivot])
        rows = rows - np.outer(rows[:, pivot], row)
        rows[pivot] = row
    return rows[:, -1]
