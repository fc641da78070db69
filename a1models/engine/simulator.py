"""What both engines can do."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np

from a1models.definition import Arrays
from a1models.engine.layout import Layout

RANDOM = "random.state"

BEFORE_TIME_ZERO, TRIAL = 0, 1
"""The two independent streams of random numbers that a seed gives."""


def stream(seed: int, purpose: int) -> np.random.SeedSequence:
    return np.random.SeedSequence([purpose, seed])


class Simulator(ABC):
    """One circuit that can be set, stepped and read. Arrays are flat, and named as in `layout`.

    Step k covers the time from k*dt. Settling has negative steps, which monitors skip.
    """

    layout: Layout
    identity: str | None
    """Digest of the code and of the data built into it; None if that cannot be known."""
    random_start: bool
    """Whether building the circuit drew random numbers."""
    chunk_steps: int
    """How many steps to take at once: enough to be efficient, few enough to show progress."""

    @abstractmethod
    def get(self, paths: Iterable[str]) -> Arrays: ...

    @abstractmethod
    def set(self, arrays: Arrays) -> None: ...

    @abstractmethod
    def seed(self, seed: np.random.SeedSequence) -> None: ...

    @abstractmethod
    def advance(self, first_step: int, steps: int, drive: np.ndarray | None) -> None:
        """Take steps, with one row of `drive` as the input of each, or with silence."""

    @abstractmethod
    def empty_monitors(self) -> None: ...

    def close(self) -> None:  # noqa: B027 (the runtime engine holds nothing)
        """Release the simulator's process, if it has one."""

    def state(self) -> Arrays:
        """Return all that the future depends on, apart from constants and the input."""
        return self.get([*self.layout.state, *self.layout.queues, RANDOM])

    def take_recordings(self) -> Arrays:
        """Return what the monitors hold, and empty them."""
        monitors = self.layout.monitors
        recorded = self.get(f"{m.name}.{name}" for m in monitors for name in ("t", *m.variables))
        self.empty_monitors()
        return recorded
