"""Activity in silence (section 3.1)."""

from pathlib import Path

import numpy as np
import pandas as pd
from brian2 import Quantity, second

from a1models.protocols.tomkova2015 import stored
from a1models.result import Result
from a1models.zoo.tomkova2015.connectome import connections
from a1models.zoo.tomkova2015.model import TomkovaModel

WEIGHTS_SAMPLED = 20_000  # gives their mean to about 0.25 pA


def weight_sample(model: TomkovaModel, seed: int) -> dict[str, object]:
    """Return the arguments of a run that records evenly spaced excitatory weights each second."""
    network = connections(model.values, model.network_seed(seed))
    chosen = np.linspace(0, len(network["excitatory"].pre) - 1, WEIGHTS_SAMPLED).astype(int)
    return {"record": {"excitatory.w": np.unique(chosen)}, "record_dt": 1 * second}


def development(
    model: TomkovaModel, *, seed: int, duration: Quantity, folder: Path
) -> pd.DataFrame:
    """Develop in silence in `folder`, and return its `activity`."""
    return activity(
        stored.grow(model, None, duration, folder, seed=seed, **weight_sample(model, seed))
    )


def activity(result: Result) -> pd.DataFrame:
    """Return a row per second: time, each type's rate, the `mean` rate (Hz) and `weight` (pA)."""
    sizes = result.neurons["population"].value_counts(sort=False)
    return pd.concat([_seconds(each, sizes) for each in stored.windows(result)], ignore_index=True)


def _seconds(window: Result, sizes: pd.Series) -> pd.DataFrame:
    first, seconds = float(window.start), int(float(window.duration) + 1e-9)
    spikes, traces = window.spikes, window.traces
    cells = (spikes["time"].to_numpy() - first + 1e-9).astype(int) * len(sizes)
    cells += spikes["population"].cat.set_categories(sizes.index).cat.codes.to_numpy()
    counts = np.bincount(cells, minlength=(seconds + 1) * len(sizes)).reshape(-1, len(sizes))[
        :seconds
    ]
    table = pd.DataFrame(counts / sizes.to_numpy(), columns=list(sizes.index))
    table.insert(0, "time", first + np.arange(seconds))
    weights = traces[traces["variable"] == "w"].groupby("time")["value"].mean().to_numpy() * 1e12
    return table.assign(mean=counts.sum(axis=1) / sizes.sum(), weight=weights[:seconds])
