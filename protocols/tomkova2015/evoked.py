"""How a burst of noise spreads through the layers (the supplement's section 2.1.1)."""

from pathlib import Path

import numpy as np
import pandas as pd
from brian2 import Quantity, ms, second

from a1models.protocols.tomkova2015 import stored
from a1models.zoo.tomkova2015.model import TomkovaModel

PAUSE = 1 * second
BEFORE, AFTER = 50, 600  # steps around the onset
SLICES = 4  # of each layer


def spread(
    model: TomkovaModel,
    *,
    seed: int,
    intensity: float,
    duration: Quantity,
    repeats: int,
    parent: Path,
    folder: Path,
) -> pd.DataFrame:
    """Return the `probability` of a spike by `layer`, `depth` (m) and `time` (s) from the onset."""
    period, dt = duration + PAUSE, float(model.values["dt"])
    sound = model.noise(intensity, onset=BEFORE * ms, duration=duration).repeat(repeats, period)
    own_folder = folder / f"{intensity:g}-{float(duration):g}s"
    result = stored.branch(
        model.with_parameters(plastic=False), parent, sound, repeats * period, own_folder
    )
    neurons = model.neurons(seed)
    part = neurons.groupby("layer", observed=True)["z"].transform(pd.qcut, SLICES, labels=False)
    slices = neurons.groupby(["layer", part], observed=True)["z"]
    steps = np.rint((result.spikes["time"].to_numpy() - float(result.start)) / dt).astype(int)
    steps %= round(float(period) / dt)
    edges = [np.arange(len(slices) + 1), np.arange(BEFORE + AFTER + 1)]
    kept = steps < BEFORE + AFTER
    counts = np.histogram2d(
        slices.ngroup().to_numpy()[result.spikes["neuron"][kept]], steps[kept], edges
    )[0]
    probability = counts / slices.size().to_numpy()[:, None] / repeats
    rows = pd.MultiIndex.from_arrays(
        [slices.size().index.get_level_values(0), slices.mean()], names=["layer", "depth"]
    )
    times = pd.Index(np.arange(-BEFORE, AFTER) * dt, name="time")
    return pd.DataFrame(probability, rows, times).stack().rename("probability").reset_index()
