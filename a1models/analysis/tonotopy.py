"""Best frequencies and how orderly their map is (Tomková et al. 2015, section 3.3.1)."""

import numpy as np
import pandas as pd
from scipy import stats

RELATIVE_THRESHOLD = 0.9


def best_places(responses: pd.DataFrame) -> pd.Series:
    """Return each neuron's best place, from a table of [neuron, place]; NaN if it is not tuned.

    A neuron is tuned if it fired, and the places above 90% of its maximum form one interval.
    """
    counts = responses.to_numpy()
    strong = counts > RELATIVE_THRESHOLD * counts.max(axis=1, keepdims=True)
    intervals = (np.diff(strong.astype(int), axis=1, prepend=0) == 1).sum(axis=1)
    centres = strong @ responses.columns.to_numpy(float) / np.maximum(strong.sum(axis=1), 1)
    return pd.Series(np.where(intervals == 1, centres, np.nan), responses.index)


def tonotopy(tallies: pd.DataFrame) -> pd.Series:
    """Return the average distance metric (eq. 6) and the percentage of tuned neurons.

    Each row counts `neurons`, those `tuned`, and the sum of their `distance` from their own place.
    """
    neurons, tuned, distance = (tallies[name].sum() for name in ("neurons", "tuned", "distance"))
    return pd.Series({"ADM": distance / tuned if tuned else np.nan, "tuned": 100 * tuned / neurons})


def mean_ranks(values: pd.Series, groups: pd.Series, confidence: float = 0.95) -> pd.DataFrame:
    """Compare groups by Kruskal and Wallis's test, with Tukey and Kramer's for each pair.

    Returns each group's mean rank from 0 to 1, the test's `p`, and `below` and `above`: how many
    other groups it lies significantly below and above.
    """
    ranks = values.rank()
    by_group = ranks.groupby(groups)
    means, sizes = by_group.mean(), by_group.size().to_numpy()
    errors = np.sqrt(ranks.var() * (1 / sizes[:, None] + 1 / sizes))  # the variance allows for ties
    limit = stats.studentized_range.ppf(confidence, len(means), np.inf) / np.sqrt(2)
    scores = (means.to_numpy()[:, None] - means.to_numpy()) / errors
    return pd.DataFrame(
        {
            "rank": means / len(ranks),
            "error": np.sqrt(ranks.var() / sizes) / len(ranks),
            "p": stats.kruskal(*(each for _, each in values.groupby(groups))).pvalue,
            "below": (scores < -limit).sum(axis=1),
            "above": (scores > limit).sum(axis=1),
        }
    )
