"""Peaks, onsets and bursts in a table of rates."""

from collections.abc import Iterable
from itertools import groupby

import numpy as np
import pandas as pd

from a1models.analysis.rates import rate_map


def peaks(rates: pd.DataFrame, criterion: float = np.inf) -> pd.DataFrame:
    """Return population, place, baseline (the first rate), mean, peak, peak_time and onset.

    The onset is when the rate first rises through `criterion`, and is missing if it never does.
    """
    pieces = []
    for population in rates["population"].unique():
        by_time = rate_map(rates, population)
        times, values = by_time.index.to_numpy(), by_time.to_numpy()
        columns = {
            "population": population,
            "place": by_time.columns,
            "baseline": values[0],
            "mean": values.mean(axis=0),
            "peak": values.max(axis=0),
            "peak_time": times[values.argmax(axis=0)],
            "onset": [next(iter(_rises(times, each, criterion)[1]), np.nan) for each in values.T],
        }
        pieces.append(pd.DataFrame(columns))
    return pd.concat(pieces, ignore_index=True)


def bursts(rates: pd.DataFrame, criterion: float) -> pd.DataFrame:
    """Return population, place, onset and peak for every rise of a rate through `criterion`."""
    rows = []
    for population in rates["population"].unique():
        by_time = rate_map(rates, population)
        for place, values in zip(by_time.columns, by_time.to_numpy().T, strict=True):
            starts, onsets = _rises(by_time.index.to_numpy(), values, criterion)
            highest = np.maximum.reduceat(values, starts)
            rows += [(population, place, *each) for each in zip(onsets, highest, strict=True)]
    table = pd.DataFrame(rows, columns=["population", "place", "onset", "peak"])
    return table.astype({"onset": float, "peak": float})


def _rises(times: np.ndarray, values: np.ndarray, level: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the first sample above the level, and the interpolated time, of each crossing."""
    above = values > level
    after = np.flatnonzero(above[1:] & ~above[:-1]) + 1
    overshoot = (values[after] - level) / (values[after] - values[after - 1])
    return after, times[after] - overshoot * (times[after] - times[after - 1])


def spans(places: Iterable[int]) -> str:
    """Write whole numbers as runs, such as "5, 7–9", or "none"."""
    ordered = sorted({int(place) for place in places})
    neighbours = groupby(enumerate(ordered), lambda pair: pair[1] - pair[0])
    runs = [[place for _, place in run] for _, run in neighbours]
    return ", ".join(f"{run[0]}–{run[-1]}" if run[1:] else f"{run[0]}" for run in runs) or "none"
