"""Steps a simulator in chunks, and stops at the first NaN or infinity."""

from collections.abc import Iterator

import numpy as np

from a1models.definition import Arrays, Description
from a1models.engine.simulator import Simulator
from a1models.errors import SimulationError
from a1models.sounds import Sound


def chunks(
    simulator: Simulator,
    description: Description,
    sound: Sound | None,
    first_step: int,
    last_step: int,
    chunk_steps: int | None = None,
) -> Iterator[int]:
    """Step up to `last_step`, yielding the step reached after each chunk."""
    before = simulator.state()
    length = chunk_steps or simulator.chunk_steps
    for start in range(first_step, last_step, length):
        steps = min(length, last_step - start)
        drive = None if sound is None else description.input_stage.drive(sound, start, steps)
        simulator.advance(start, steps, drive)
        after = simulator.state()
        if not_finite(simulator, after):
            raise _divergence(simulator, description, before, start, steps, drive)
        before = after
        yield start + steps


def not_finite(simulator: Simulator, state: Arrays) -> list[str]:
    return [path for path in simulator.layout.state if not np.isfinite(state[path]).all()]


def _divergence(
    simulator: Simulator,
    description: Description,
    before: Arrays,
    start: int,
    steps: int,
    drive: np.ndarray | None,
) -> SimulationError:
    """Replay the chunk to find the first bad step, before the fault has spread to all variables."""
    good, bad, state = 0, steps, simulator.state()
    while bad - good > 1:
        middle = (good + bad) // 2
        simulator.set(before)
        simulator.advance(start + good, middle - good, None if drive is None else drive[good:middle])
        simulator.empty_monitors()
        reached = simulator.state()
        if not_finite(simulator, reached):
            bad, state = middle, reached
        else:
            good, before = middle, reached
    path = not_finite(simulator, state)[0]
    return diverged(path, state[path], (start + bad) * description.dt)


def diverged(path: str, values: np.ndarray, time: float) -> SimulationError:
    group, _, variable = path.partition(".")
    kind = "NaN" if np.isnan(values).any() else "infinite"
    settling = ", while the network settled before time 0" if time < 0 else ""
    return SimulationError(
        f"The variable {variable} of {group} became {kind} at t = {time:.9g} s{settling}. "
        "Use a smaller dt, or check the edited equations and parameters."
    )
