"""What the connectome's algorithm creates (section 2.1)."""

import numpy as np
import pandas as pd

from a1models.zoo.tomkova2015.connectome import planned_total
from a1models.zoo.tomkova2015.model import TomkovaModel


def delay_counts(model: TomkovaModel, *, seed: int) -> pd.DataFrame:
    """Return the `synapses` with each `delay` (s), those `between_b23` cells, and all `planned`."""
    synapses = model.synapses(seed)
    is_basket = (model.neurons(seed)["population"] == "b2/3").to_numpy()
    between = is_basket[synapses["pre"]] & is_basket[synapses["post"]]
    steps = np.rint(synapses["delay"].to_numpy() * 1e3).astype(np.int16)
    counts = np.bincount(steps)
    table = pd.DataFrame({"delay": np.arange(len(counts)) / 1e3, "synapses": counts})
    table["between_b23"] = np.bincount(steps[between], minlength=len(counts))
    return table.assign(planned=planned_total(model.values["N_neurons"])).iloc[1:]
