"""What a run has seen of how long its robot stays up. Lengths are shares of the time limit."""

from dataclasses import dataclass

_EARLY_FALL = 0.15
_UPRIGHT = 0.4
_MEMORY = 0.7  # of the recent length, from one iteration to the next


@dataclass
class Survival:
    falls_easily: bool = False  # under random actions
    recent_length: float = 1.0
    falling_iterations: int = 0

    @classmethod
    def after_probes(cls, longest: float) -> "Survival":
        return cls(longest < _EARLY_FALL, longest)

    @property
    def falling(self) -> bool:
        return self.recent_length < _UPRIGHT

    def add_iteration(self, mean_length: float) -> None:
        self.falling_iterations += self.falling
        self.recent_length = _MEMORY * self.recent_length + (1 - _MEMORY) * mean_length
