"""Tasks that are valid but unusual, and tasks that are broken in the usual ways."""

import gymnasium
import numpy as np
from gymnasium import spaces


def registered(limit=8):
    def register(kind):
        gymnasium.register(f"{kind.__name__}-v0", kind, max_episode_steps=limit)
        return kind

    return register


@registered()
class Cart(gymnasium.Env):
    """Bring a cart to the origin. Doing nothing earns about −5, and a good policy about −0.4."""

    observation_space = spaces.Box(-np.inf, np.inf, (2,), np.float64)
    action_space = spaces.Box(-1, 1, (2,))

    def __init__(self, gain=0.5):
        self.gain = gain

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.time, self.place = 0, self.np_random.uniform(-1, 1, 2)
        return self.seen(), {}

    def step(self, action):
        assert self.action_space.contains(action), action
        self.time, self.place = self.time + 1, self.place + self.gain * self.force(action)
        return self.seen(), -float(self.place @ self.place), self.ended(), False, {}

    def seen(self):
        return self.place.copy()

    def force(self, action):
        return action

    def ended(self):
        return False


def acting_by(name, space, force):
    registered()(type(name, (Cart,), {"action_space": space, "force": lambda _, action: force(action)}))
    return name


_SIGNS = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]]) / 2
ACTION_SPACES = [
    acting_by("Offset", spaces.Box(200, 600, (2,)), lambda a: (a - 400) / 200),
    acting_by("Narrow", spaces.Box(-1e-3, 1e-3, (2, 1), np.float64), lambda a: 1e3 * a[:, 0]),
    acting_by("HalfOpen", spaces.Box(50, np.inf, (2,)), lambda a: a - 51),
    acting_by("Notches", spaces.Box(0, 10, (2,), np.int32), lambda a: (a - 5) / 5),
    acting_by("Choice", spaces.Discrete(4, start=-1), lambda a: _SIGNS[a + 1]),
    acting_by("Choices", spaces.MultiDiscrete([3, 3], start=[-1, -1]), lambda a: a / 2),
    acting_by("Switches", spaces.MultiBinary(2), lambda a: a - 0.5),
    acting_by(
        "Mixed",
        spaces.Dict(x=spaces.Box(2, 4, ()), y=spaces.Tuple([spaces.Discrete(2)])),
        lambda a: np.array([a["x"] - 3, a["y"][0] - 0.5]),
    ),
    acting_by(
        "Either",
        spaces.OneOf([spaces.Box(-1, 1, (2,)), spaces.Discrete(4)]),
        lambda a: _SIGNS[a[1]] if a[0] else a[1],
    ),
]


@registered()
class Panel(Cart):
    observation_space = spaces.Dict(place=Cart.observation_space, more=spaces.Tuple([spaces.Discrete(2)]))

    def seen(self):
        return {"place": self.place.copy(), "more": (self.time % 2,)}


@registered()
class SmallSeeds(Cart):
    def reset(self, *, seed=None, options=None):
        np.random.RandomState(seed)
        return super().reset(seed=seed)


@registered()
class Flicker(Cart):
    """Its readings lie far from zero, and one in twenty is missing."""

    def seen(self):
        return np.where(self.np_random.random(2) < 0.05, [np.nan, np.inf], self.place + 100)


@registered()
class DarkEnd(Cart):
    def seen(self):
        return self.place * (np.nan if self.ended() else 1)

    def ended(self):
        return self.time == 8


@registered()
class Explodes(Cart):
    """Its state is lost in the third step, and it pays for being alive all the same."""

    def step(self, action):
        self.time += 1
        return self.place * (np.nan if self.time >= 3 else 1), 1.0, False, False, {}


@registered(None)
class Shift(Cart):
    def step(self, action):
        self.time += 1
        return self.seen(), 1.0, False, self.time == 1234, {}


@registered(None)
class Endless(Shift):
    def step(self, action):
        return self.seen(), 1.0, False, False, {}


@registered()
class Careless(Cart):
    def reset(self, *, seed=None, options=None):
        return super().reset()


def broken(name, **parts):
    registered()(type(name, (Cart,), parts))


broken("OldStep", step=lambda self, action: (self.place, 0.0, False, {}))
broken("OldReset", reset=lambda self: np.zeros(2))
broken("NoInfo", reset=lambda self, **_: np.zeros(2))
broken("WrongSize", seen=lambda self: np.zeros(3))
broken("TwoRewards", step=lambda self, action: (self.place, self.place, False, False, {}))
broken("NoReward", step=lambda self, action: (self.place, np.nan, False, False, {}))
broken("TwoEnds", ended=lambda self: self.place > 9)
broken("Raises", force=lambda self, action: {}["engine"])
broken("Words", action_space=spaces.Text(5))
broken("Ragged", observation_space=spaces.Sequence(spaces.Discrete(2)))
