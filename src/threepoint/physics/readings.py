"""The fields of MuJoCo's data that tasks observe, under MuJoCo's names. What is not used costs nothing."""

from threepoint.physics import smooth, tree
from threepoint.physics.smooth import Motion
from threepoint.physics.spatial import ORIGIN, STILL, at_point, join, plus_cross
from threepoint.tracer.values import Vector, vector


class Readings:
    """Each field but qfrc_actuator has a row for every body, the world included."""

    def __init__(self, motion: Motion, ctrl: Vector, contact_forces: list[Vector]) -> None:
        model, bodies = motion.model, range(motion.model.nbody)
        inertial = [motion.frame(body, tree.inertial_frame(model, body)) for body in bodies]
        own = [
            motion.frame(body, tree.mounting(model, body, ORIGIN, vector([1, 0, 0, 0]))) for body in bodies
        ]
        self.xpos = vector(frame.anchor + motion.origin for frame in own)
        self.xipos = vector(frame.anchor + motion.origin for frame in inertial)
        self.qfrc_actuator = smooth.actuator_forces(model, motion.qpos, motion.qvel, ctrl)

        # MuJoCo takes the rest about the centre of mass of the body's whole tree.
        cinert, cvel, cfrc_ext = [vector([0.0] * 10)], [STILL], [STILL]
        for body in bodies[1:]:
            root = model.body_rootid[body]
            members = [other for other in bodies if model.body_rootid[other] == root]
            total = float(model.body_subtreemass[root])
            centre = inertial[root].anchor
            if total > 0:
                centre = sum(
                    inertial[other].anchor * (float(model.body_mass[other]) / total) for other in members
                )
            mass, moment, tensor = tree.body_inertia(model, body, inertial[body], centre)
            velocity, force = motion.velocities[tree.link_of(model, body)], contact_forces[body]
            cinert.append(join(tensor[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]], moment, [mass]))
            cvel.append(join(velocity[:3], at_point(velocity, centre)))
            cfrc_ext.append(join(plus_cross(force[:3], force[3:], centre), force[3:]))
        self.cinert, self.cvel, self.cfrc_ext = vector(cinert), vector(cvel), vector(cfrc_ext)
