"""One number for the response of one site, in a rate model or a spiking one."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from brian2 import Quantity, ms

from a1models.errors import InputError, unknown_name
from a1models.result import Result

STATISTICS: dict[str, Callable[[np.ndarray], float]] = {"peak": np.max, "mean": np.mean}


@dataclass(frozen=True)
class Readout:
    """The peak or mean rate of a population, from a tone's onset until `tail` after its end."""

    population: str | None = None
    """By default the model's first."""
    statistic: str = "peak"
    tail: Quantity = field(default_factory=lambda: 50 * ms)

    def __post_init__(self) -> None:
        if self.statistic not in STATISTICS:
            raise unknown_name("statistic", self.statistic, STATISTICS)

    def response(self, result: Result, place: float, start: Quantity, stop: Quantity) -> float:
        rates = rates_of(result.window(start, stop).rates, self.population)
        at_place = rates["rate"].to_numpy()[rates["place"].to_numpy() == place]
        if not at_place.size:
            places = rates["place"]
            raise InputError(
                f"Nothing is recorded at place {place}; choose one from {places.min():g} to "
                f"{places.max():g}."
            )
        return float(STATISTICS[self.statistic](at_place))


PEAK = Readout()


def rates_of(rates: pd.DataFrame, population: str | None) -> pd.DataFrame:
    """Return the rows of one population, by default the first."""
    own = rates[rates["population"] == (population or rates["population"].iloc[0])]
    if own.empty:
        raise unknown_name("population", population, rates["population"].unique())
    return own
