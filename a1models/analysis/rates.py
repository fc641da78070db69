"""Rates by place and time."""

import numpy as np
import pandas as pd


def binned_rates(spikes: pd.DataFrame, neurons: pd.DataFrame, edges: np.ndarray) -> pd.DataFrame:
    """Return the mean rate of each population at each place, timed by the start of its bin.

    `neurons` has the columns neuron and population, and place unless all count as place 0.
    """
    if "place" not in neurons:
        neurons = neurons.assign(place=0)
    sites = neurons.groupby(["population", "place"], observed=True, dropna=False)
    sizes = sites.size()
    rows = pd.MultiIndex.from_frame(neurons[["population", "neuron"]])
    fired = rows.get_indexer(pd.MultiIndex.from_frame(spikes[["population", "neuron"]]))
    # A spike's time and its bin's edge are the same product, but for rounding.
    bins = np.searchsorted(edges, spikes["time"].to_numpy() + 1e-9, side="right") - 1
    inside = (bins >= 0) & (bins < len(edges) - 1)
    cells = bins[inside] * len(sizes) + sites.ngroup().to_numpy()[fired[inside]]
    counts = np.bincount(cells, minlength=(len(edges) - 1) * len(sizes)).reshape(-1, len(sizes))
    labels = sizes.index.to_frame(index=False).iloc[np.tile(range(len(sizes)), len(counts))]
    table = labels.assign(
        time=edges[:-1].repeat(len(sizes)),
        rate=(counts / sizes.to_numpy() / np.diff(edges)[:, None]).ravel(),
    )
    return table[["time", "population", "place", "rate"]].reset_index(drop=True)


def rate_map(rates: pd.DataFrame, population: str) -> pd.DataFrame:
    """Return one population's rates with a row per time and a column per place."""
    own = rates[rates["population"] == population]
    places = own["place"].unique()
    # Much quicker than pivot, and as good for a table that lists every place at every time.
    if (
        len(own) % len(places) == 0
        and (own["place"].to_numpy().reshape(-1, len(places)) == places).all()
    ):
        times = pd.Index(own["time"].to_numpy()[:: len(places)], name="time")
        values = own["rate"].to_numpy().reshape(-1, len(places))
        return pd.DataFrame(values, times, pd.Index(places, name="place"))
    return own.pivot(index="time", columns="place", values="rate")
