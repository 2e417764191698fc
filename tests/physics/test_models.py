"""The physics against mj_step itself."""

import ctypes

import mujoco
import numpy as np
import pytest
from random_models import random_model

from threepoint.physics import pair_contacts, solver
from threepoint.physics.forward import World
from threepoint.physics.readings import FIELDS
from threepoint.physics.support import unsupported
from threepoint.tracer.flow import function, when
from threepoint.tracer.graph import Program
from threepoint.tracer.machine import Library, Target, allocate, compile_program
from threepoint.tracer.memory import cells
from threepoint.tracer.values import where

NO_ACTUATION = '<option><flag actuation="disable"/></option>'


class Traced:
    """Steps a model in the first lane. The memory lasts, as it does through an episode."""

    def __init__(self, model, at_rest=False):
        assert unsupported(model) == []
        with Program().tracing() as program, function("step"):
            world = World(model)
            readings = world.readings_at_rest() if at_rest else world.step(1)
            with when(world.unstable().any()):  # what a branch reads first must outlive it
                _ = readings.xquat, readings.qacc
            values = {name: getattr(readings, name) for name in FIELDS}
            values |= {"qpos": world.qpos.get(), "qvel": world.qvel.get()}
            self._places = {}
            for name, value in (values | {"unstable": [where(world.unstable(), 1.0, 0.0)]}).items():
                (place := cells(np.size(value), lasting=True)).set(np.ravel(value))
                self._places[name] = place.start + np.arange(np.size(value)).reshape(np.shape(value))
        self._library = Library(compile_program(program, Target.here()._replace(lanes=2), effort=0), "step")
        self._step = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(self._library.address("step"))
        self._memory = allocate(program.slots, 2)

    def step(self, data):
        state = np.concatenate([data.qpos, data.qvel, data.ctrl])
        self._memory[: len(state)] = np.column_stack([state, np.full_like(state, np.nan)])
        self._step(self._memory.ctypes.data)
        return {name: self._memory[place, 0].copy() for name, place in self._places.items()}


def assert_equal(ours, data, step=0):
    assert not ours.pop("unstable") and not data.warning.number.any()
    for name, value in ours.items():
        theirs = getattr(data, name)
        assert value.shape == theirs.shape, name
        assert abs(value - theirs).max(initial=0) <= 1e-8 * abs(theirs).max(initial=1), (name, step)


def compare(model, data, steps, traced=None):
    """Every field after every step. Returns the kinds of geom that touched, and the most rows at one time."""
    traced, random, touched, most_rows = traced or Traced(model), np.random.default_rng(0), set(), 0
    for step in range(steps):
        data.ctrl = random.normal(0, 2, model.nu)
        ours = traced.step(data)
        mujoco.mj_step(model, data)
        mujoco.mj_rnePostConstraint(model, data)
        assert_equal(ours, data, step)
        touched |= {tuple(model.geom_type[contact.geom].tolist()) for contact in data.contact}
        most_rows = max(most_rows, data.nefc)
    return touched, most_rows


def load(xml):
    model = mujoco.MjModel.from_xml_string(xml)
    return model, mujoco.MjData(model)


def test_random_models_equal_mujoco():
    touched = set()
    for seed in range(6):
        touched |= compare(*load(random_model(seed)), 300)[0]
    plane, sphere, capsule = 0, 2, 3
    assert touched == {
        (plane, sphere),
        (plane, capsule),
        (sphere, sphere),
        (sphere, capsule),
        (capsule, capsule),
    }


@pytest.mark.parametrize(("seed", "integrator"), [(0, "implicitfast"), (1, "RK4"), (2, "Euler")])
def test_random_models_with_rare_parts_equal_mujoco(seed, integrator):
    plane, cylinder, box = 0, 5, 6
    touched, _ = compare(*load(random_model(seed, integrator, rare_parts=True)), 200)
    assert touched >= {(plane, cylinder), (plane, box)}


@pytest.mark.parametrize(
    ("integrator", "flags"),
    [
        ("Euler", "eulerdamp spring limit filterparent clampctrl refsafe"),
        ("Euler", "damper contact frictionloss actuation"),
        ("implicitfast", "spring damper constraint gravity"),
    ],
)
def test_disable_flags_equal_mujoco(integrator, flags):
    compare(*load(random_model(3, integrator, flags.split(), rare_parts=True)), 60)


@pytest.mark.parametrize("kind", ["box", "cylinder"])
def test_a_solid_that_stands_exactly_upright_or_lies_flat_equals_mujoco(kind):
    body = f'<body><freejoint/><geom type="{kind}" size="0.1 0.1 0.1"/></body>'
    world = f'<geom type="plane" size="1 1 1"/>{body}'
    model, data = load(f'<mujoco><option tolerance="0"/><worldbody>{world}</worldbody></mujoco>')
    traced = Traced(model)
    for quaternion in ([1, 0, 0, 0], [0, 1, 0, 0], [0.8, 0, 0, 0.6], [1, 1, 0, 0], [1, 1e-12, 2e-12, 0]):
        data.qpos, data.qvel = [0, 0, 0.095, *quaternion], np.linspace(1, -1, 6)
        assert compare(model, data, 3, traced)[1] >= 8


@pytest.mark.parametrize(
    ("option", "joint", "actuator"),
    [
        ('<option actuatorgroupdisable="0"/>', "", '<motor joint="j" forcerange="1 2"/>'),
        (NO_ACTUATION, 'actuatorfrcrange="1 2"', '<motor joint="j" forcerange="1 2"/>'),
        ("", 'actuatorfrcrange="1 2"', ""),
        ("", 'damping="-0.01"', ""),
    ],
)
def test_odd_bounds_and_dampers_equal_mujoco(option, joint, actuator):
    world = f'<worldbody><body><joint name="j" {joint}/><geom size="0.1"/></body></worldbody>'
    model, data = load(f"<mujoco>{option}{world}<actuator>{actuator}</actuator></mujoco>")
    data.qvel = 1
    compare(model, data, 3)


@pytest.mark.parametrize(
    ("sensor", "flag", "sensed"),
    [("accelerometer", "enable", True), ("force", "disable", False), ("touch", "enable", False)],
)
def test_readings_at_rest_equal_those_of_mj_forward(sensor, flag, sensed):
    model, data = load(f"""
        <mujoco>
          <option tolerance="0"><flag sensor="{flag}"/></option>
          <worldbody>
            <body pos="1 2 0"><geom type="plane" size="1 1 1"/></body>
            <body pos="0 0 0.09">
              <joint type="slide"/><joint name="j" axis="0 1 0" range="5 9"/>
              <geom size="0.1" pos="0.02 0 0"/><site name="s"/>
            </body>
          </worldbody>
          <actuator><position joint="j"/></actuator>
          <sensor><{sensor} site="s"/></sensor>
        </mujoco>
    """)
    data.qpos[1], data.qvel = 0.01, (-0.1, -0.2)
    mujoco.mj_forward(model, data)
    assert data.nefc == 5 and data.cfrc_ext.any() == sensed
    assert_equal(Traced(model, at_rest=True).step(data), data)


def test_a_body_hinged_at_its_centre_of_mass_equals_mujoco():
    wheel = '<body pos="0 0 0.5"><joint axis="0 1 0"/><geom type="capsule" size="0.1 0.2"/></body>'
    ball = '<body pos="0.05 0 0.9"><freejoint/><geom size="0.1"/></body>'
    world = f'<geom type="plane" size="1 1 1"/>{wheel}{ball}'
    model, data = load(f'<mujoco><option tolerance="0"/><worldbody>{world}</worldbody></mujoco>')
    assert model.body_invweight0[1, 0] == 0
    assert (2, 3) in compare(model, data, 100)[0]


def test_a_spatial_tendon_has_no_readings():
    body = '<body><joint/><geom size="1"/><site name="b" pos="1 0 0"/></body>'
    tendon = '<tendon><spatial><site site="a"/><site site="b"/></spatial></tendon>'
    model, _ = load(f'<mujoco><worldbody><site name="a"/>{body}</worldbody>{tendon}</mujoco>')
    with Program().tracing(), function("step"), pytest.raises(AttributeError, match="spatial tendons"):
        _ = World(model).step(1).ten_length


def two_capsules(first, second, condim=3):
    return f"""
        <mujoco>
          <option tolerance="0"/>
          <default><geom type="capsule" size="0.1 0.3" condim="{condim}"/></default>
          <worldbody>
            <geom type="plane" size="1 1 1"/>
            <body {first}><freejoint/><geom/></body>
            <body {second}><freejoint/><geom size="0.1 0.2"/></body>
          </worldbody>
        </mujoco>
    """


def test_upright_parallel_and_crossing_capsules_equal_mujoco():
    model, data = load(two_capsules('pos="0 0 0.39"', 'pos="0.19 0 0.45"'))
    traced = Traced(model)
    lying = [np.sqrt(0.5), np.sqrt(0.5), 0, 0]
    for second, contacts in [
        ([0.19, 0, 0.45, 1, 0, 0, 0], 3),
        ([0.19, 0, 0.6, 1, 0, 0, 0], 3),
        ([0.15, 0, 0.93, 1, 1e-5, 2e-5, 0], 3),
        ([0.19, 0, 0.45, 1, 0, 1e-4, 0], 2),
        ([0, 0, 0.39, *lying], 2),
    ]:
        mujoco.mj_resetData(model, data)
        data.qpos[7:], data.qvel = second, np.linspace(-1, 1, 12)
        mujoco.mj_forward(model, data)
        assert data.ncon == contacts
        compare(model, data, 1, traced)


def test_a_pair_that_is_not_measured_for_long_still_collides_at_the_right_step():
    model, data = load(two_capsules('pos="0 0 5"', 'pos="3 0 5" euler="80 10 0"'))
    data.qvel[6], data.qvel[9:] = -20, (5, 9, 2)
    assert compare(model, data, 100)[0] == {(3, 3)}


def test_changing_one_row_at_a_time_finds_the_same_solution(monkeypatch):
    monkeypatch.setattr(solver, "BOLD_ROUNDS", 0)
    assert compare(*load(random_model(2, rare_parts=True)), 200)[1] > 10


@pytest.mark.parametrize(("module", "limit"), [(solver, "MOST_ROUNDS"), (pair_contacts, "MOST_ROWS")])
def test_a_world_that_is_not_solved_counts_as_unstable(module, limit, monkeypatch):
    monkeypatch.setattr(module, limit, 1)
    model, data = load(two_capsules('pos="0 0 0.39"', 'pos="0.19 0 0.45" euler="5 0 0"'))
    data.qvel[0] = -5
    assert Traced(model).step(data)["unstable"]


BALL = '<worldbody><body><freejoint/><geom size="1"/></body></worldbody>'
DELAYED = '<sensor><accelerometer site="s" nsample="2" delay="0.01"/></sensor>'


@pytest.mark.parametrize(
    ("option", "joint", "geom", "rest", "name"),
    [
        ("", 'type="ball"', "", "", "ball joints"),
        ("", 'frictionloss="1" solreffriction="1 -1"', "", "", "a solref that mixes its two formats"),
        ("", 'type="free" stiffness="1"', "", "", "springs or actuators on a free joint"),
        ("", 'range="-1 1" margin="1"', "", "", "a joint's margin that spans its range"),
        ("", "", 'type="ellipsoid"', "", "contacts of ellipsoid geoms"),
        ("", "", 'type="box"', BALL, "contacts of box geoms with anything but planes"),
        ("", "", 'pos="0 0 0"', "", "contacts between bodies whose centres of mass cannot move"),
        ("", "", "", DELAYED, "sensors of force or acceleration with a delay or a phase"),
        ("", "", 'condim="6"', "", "torsional or rolling friction"),
        ("", "", 'solimp="0.9 0.95 0.001 0.5 3"', "", "a solimp whose power is not whole"),
        ("", "", 'fluidshape="ellipsoid"', "", "the ellipsoid fluid model"),
        ('<option cone="elliptic"/>', "", "", "", "elliptic friction cones"),
        ('<option integrator="implicit"/>', "", "", "", "the integrator implicit"),
        ('<option><flag sleep="enable" energy="enable"/></option>', "", "", "", "the flag sleep"),
        ("", "", "", '<equality><joint joint1="j"/></equality>', "equality constraints"),
        (
            "",
            "",
            "",
            '<tendon><fixed damping="1"><joint joint="j" coef="1"/></fixed></tendon>',
            "tendons that exert a force",
        ),
        (
            "",
            "",
            "",
            '<actuator><general joint="j" dyntype="filter"/></actuator>',
            "actuators other than motors and servos",
        ),
    ],
)
def test_what_is_not_supported_is_named(option, joint, geom, rest, name):
    body = f'<body><joint name="j" {joint}/><geom size=".1 .1 .1" {geom}/><site name="s"/></body>'
    option += '<default><geom pos="0.1 0 0"/></default>'
    world = f'<geom type="plane" size="1 1 1"/>{body}'
    assert unsupported(load(f"<mujoco>{option}<worldbody>{world}</worldbody>{rest}</mujoco>")[0]) == [name]
