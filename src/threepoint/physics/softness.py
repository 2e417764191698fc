"""How a constraint gives way: MuJoCo's solref and solimp."""

import math
from typing import Any, NamedTuple

import numpy as np

from threepoint.tracer.values import Scalar, clip, less, where

_LEAST, _MOST, _TINY = 1e-4, 0.9999, 1e-15


class Softness(NamedTuple):
    stiffness: float
    damping: float
    shallow: float  # the impedance at the surface
    deep: float  # and from `width` on
    width: float
    midpoint: float
    power: float
    firmest: float = math.inf

    @classmethod
    def of(cls, solref: Any, solimp: Any, shortest_time: float) -> "Softness":
        shallow, deep, midpoint = np.clip(solimp[[0, 1, 3]], _LEAST, _MOST).tolist()
        time, ratio = solref.tolist()
        if time > 0:
            time = max(time, shortest_time)
            stiffness, damping = 1 / (time * ratio * time * ratio), 2 / time
        else:
            stiffness, damping = -time, -ratio
        width, power = float(solimp[2]), max(float(solimp[4]), 1.0)
        return cls(stiffness / (deep * deep), damping / deep, shallow, deep, width, midpoint, power)

    def capped(self, scale: float) -> "Softness":
        """MuJoCo keeps efc_R above 1e-15, and then multiplies it by a friction pyramid's `scale`."""
        return self._replace(firmest=1 / (_TINY * scale))

    def at(self, distance: Scalar, inverse_mass: Scalar) -> tuple[Any, Any]:
        """For a distance less the margin: efc_D, which is 0 unless it is negative, and aref at rest."""
        impedance = self._impedance(-distance)
        firmness = where(less(distance, 0.0), impedance / ((1 - impedance) * inverse_mass), 0.0)
        return clip(firmness, -math.inf, self.firmest), -(distance * self.stiffness * impedance)

    def firmness_at_surface(self, inverse_mass: float) -> float:
        impedance = float(self._impedance(0.0))
        return impedance / ((1 - impedance) * inverse_mass)

    def _impedance(self, depth: Scalar) -> Any:
        if self.shallow == self.deep or self.width <= _TINY:
            return (self.shallow + self.deep) / 2
        share, further = clip(depth / self.width, 0.0, 1.0), int(self.power) - 1
        rising = math.prod([share] * further, start=share) / math.prod([self.midpoint] * further)
        falling = math.prod([1 - share] * further, start=1 - share) / math.prod([1 - self.midpoint] * further)
        return self.shallow + where(less(share, self.midpoint), rising, 1 - falling) * (
            self.deep - self.shallow
        )
