"""Spectra of potentials, and the slow alternation of network states."""

import numpy as np
import pandas as pd
from scipy import optimize, signal


def spectrogram(
    values: np.ndarray, dt: float, shift: float = 1.0, highest: float = 100
) -> pd.DataFrame:
    """Return time (of the start), frequency and power, for 1 s windows `shift` seconds apart."""
    length = round(1 / dt)
    frequencies, centres, power = signal.spectrogram(
        values, 1 / dt, "hann", length, length - round(shift / dt)
    )
    kept = (frequencies > 0) & (frequencies <= highest)
    index = pd.MultiIndex.from_product(
        [(centres - 0.5).round(6), frequencies[kept]], names=["time", "frequency"]
    )
    return pd.DataFrame({"power": power[kept].T.ravel()}, index).reset_index()


def mean_spectrum(spectra: pd.DataFrame) -> pd.Series:
    return spectra.groupby("frequency")["power"].mean()


def gaussian_peak(spectrum: pd.Series, low: float, high: float) -> pd.Series:
    """Fit a Gaussian on a flat floor between two frequencies: `centre`, `sigma`, and `r2`."""
    part = spectrum.loc[low:high] / spectrum.loc[low:high].max()
    frequencies = part.index.to_numpy(float)

    def curve(
        f: np.ndarray, centre: float, sigma: float, height: float, floor: float
    ) -> np.ndarray:
        return floor + height * np.exp(-(((f - centre) / sigma) ** 2) / 2)

    bounds = ([low, 1, 0, 0], [high, high - low, 2, 1])
    fit, _ = optimize.curve_fit(curve, frequencies, part, [part.idxmax(), 6, 1, 0], bounds=bounds)
    r2 = 1 - np.var(part - curve(frequencies, *fit)) / np.var(part)
    return pd.Series({"centre": fit[0], "sigma": fit[1], "r2": r2})


def prominent_peaks(spectrum: pd.Series, low: float, high: float) -> list[float]:
    """Return the frequencies of maxima that have twice the power of the dips around them.

    In a mean of ten windows, chance alone makes smaller ones.
    """
    smooth = np.log(spectrum.rolling(3, center=True).mean().loc[low:high])
    return smooth.index[signal.find_peaks(smooth, prominence=np.log(2))[0]].tolist()


def high_state(rate: pd.Series) -> pd.Series:
    """Mark the samples in the upper of a rate's two levels, after a running median over five.

    The border lies midway between the 10th and the 95th percentile.
    """
    smooth = rate.rolling(5, center=True, min_periods=1).median()
    return smooth > smooth.quantile([0.1, 0.95]).mean()


def episodes(marked: pd.Series) -> pd.DataFrame:
    """Return the `start` and `length`, in samples, of each run of True that begins and ends."""
    changes = np.diff(marked.to_numpy().astype(int))
    starts, stops = np.flatnonzero(changes == 1) + 1, np.flatnonzero(changes == -1) + 1
    stops = stops[stops > starts[0]] if len(starts) else stops[:0]
    return pd.DataFrame({"start": starts[: len(stops)], "length": stops - starts[: len(stops)]})
