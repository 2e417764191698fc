"""Seeded models made of every part that the physics supports."""

import numpy as np


def numbers(values):
    return " ".join(map(repr, np.ravel(values).tolist()))


def random_model(seed, integrator=None, disabled=(), rare_parts=False):
    """Two trees that start near a tilted floor and near each other, so that everything touches.

    The rare parts are boxes, cylinders, dry friction, bounds on a joint's actuators, an actuator that is
    switched off, and a free body without joints below it.
    """
    random, joints = np.random.default_rng(seed), []

    def softness(suffix=""):
        direct = random.random() < 0.3
        solref = (
            random.uniform((-3000, -80), (-500, -10)) if direct else random.uniform((0.001, 0.5), (0.05, 1.2))
        )
        solimp = [*random.uniform((0, 0.85, 0.001, 0.1), (0.9, 0.99, 0.05, 0.9)), power]
        return f'solref{suffix}="{numbers(solref)}" solimp{suffix}="{numbers(solimp)}"'

    def new_material():
        margin, gap, friction = random.uniform((0, 0, 0.2), (0.01, 0.01, 1.5))
        return (
            f'condim="{random.choice([1, 3])}" priority="{random.choice([0, 0, 1])}" margin="{margin}" '
            f'gap="{gap}" friction="{friction}" {softness()}'
        )

    def placed(reach):
        return f'pos="{numbers(random.normal(0, reach, 3))}" quat="{numbers(random.normal(size=4))}"'

    def geom():
        kind, size = random.choice(["sphere", "capsule", "capsule"]), random.uniform((0.04, 0.05), (0.1, 0.2))
        return f'<geom type="{kind}" size="{numbers(size)}" {placed(0.04)} {random.choice(materials)}/>'

    def solid(kind):
        """It touches the floor alone."""
        size = numbers(random.uniform(0.04, 0.15, 3))
        attributes = f'size="{size}" {placed(0.04)} contype="0" conaffinity="2" {random.choice(materials)}'
        return f'<geom type="{kind}" {attributes}/>'

    def friction():
        return f'frictionloss="{random.choice([0, 0.05, 1, 10])}" {softness("friction")}'

    def joint():
        joints.append(f"joint{len(joints)}")
        kind, limited = random.choice(["hinge", "hinge", "slide"]), random.choice(["true", "false"])
        armature, damping, stiffness, ref, springref, margin = random.uniform(0, (0.1, 2, 20, 0.1, 0.1, 0.02))
        rare = f"""{friction()} {random.choice(["", 'actuatorfrcrange="-0.5 0.7"'])}""" if rare_parts else ""
        return (
            f'<joint name="{joints[-1]}" type="{kind}" axis="{numbers(random.normal(size=3))}" '
            f'pos="{numbers(random.normal(0, 0.05, 3))}" limited="{limited}" range="-0.15 0.2" '
            f'armature="{armature}" damping="{damping}" stiffness="{stiffness}" ref="{ref}" '
            f'springref="{springref}" margin="{margin}" {softness("limit")} {rare}/>'
        )

    def body(depth, count):
        inside = "".join(joint() for _ in range(count)) + geom()
        inside += solid(random.choice(["box", "cylinder"])) if rare_parts else ""
        inside += "".join(body(depth - 1, random.integers(3)) for _ in range(depth))
        return f"<body {placed(0.12)}>{inside}<site pos='0.1 0 0.2' euler='1 2 3'/></body>"

    def actuator(name):
        kind = random.choice(["motor", 'position kp="5" kv="0.2"', 'velocity kv="0.3"'])
        limits = random.choice(["", 'ctrlrange="-1 0.5"', 'forcerange="-0.4 0.6"'])
        return f'<{kind} joint="{name}" gear="{random.uniform(0.5, 2)}" {limits}/>'

    power = random.integers(1, 4)
    materials = [new_material(), new_material()]
    floor = f'<geom type="plane" size="1 1 1" pos="0 0 -0.2" zaxis="0.1 0.2 1" contype="3" {new_material()}/>'
    free = f'<body name="free" {placed(0.1)}><freejoint/>{geom()}{body(1, 1)}</body>'
    fixed = f'<body name="post" {placed(0.1)}>{geom()}{body(1, 2)}</body>'
    ground = f'<body pos="0.1 0 0">{floor}</body>' if seed % 3 == 1 else floor
    path = "".join(f'<joint joint="{name}" coef="{index - 0.7}"/>' for index, name in enumerate(joints[:2]))
    fluid = 'density="30" viscosity="0.1" wind="1 0.5 0"' if seed % 3 == 0 else ""
    actuators, lone = "".join(map(actuator, joints)), ""
    if rare_parts:
        actuators += actuator(joints[0]) + actuator(joints[-1]).replace("/>", ' group="1"/>')
        joint_of_lone = f'<joint type="free" damping="0.02" armature="0.01" {friction()}/>'
        welded = f"<body {placed(0.05)}>{solid('cylinder')}</body>"
        lone = f'<body pos="0.5 0 -0.15">{joint_of_lone}{solid("box")}{welded}</body>'
    flags = " ".join(f'{flag}="disable"' for flag in disabled)
    return f"""
        <mujoco>
          <compiler angle="radian"/>
          <option timestep="0.003" integrator="{integrator or ["Euler", "RK4"][seed % 2]}"
                  gravity="0.5 0 -9" impratio="{random.uniform(1, 3)}" tolerance="0" {fluid}
                  actuatorgroupdisable="1"><flag {flags}/></option>
          <worldbody>{ground}{free + fixed if seed % 4 < 2 else fixed + free}{lone}</worldbody>
          <contact>{'<exclude body1="free" body2="post"/>' if seed % 5 == 0 else ""}</contact>
          <tendon><fixed>{path}</fixed></tendon>
          <actuator>{actuators}</actuator>
        </mujoco>
    """
