"""Protocols that draw their own sounds or networks, or read this model's own variables."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from brian2 import Hz, Quantity, ms, second

from a1models.analysis.responses import peaks, spans
from a1models.model import Model
from a1models.protocols.activity import burst_times, peak_responses, time_course
from a1models.protocols.loebel2007 import MIDDLE, POPULATION_SPIKE, networks
from a1models.protocols.readout import rates_of
from a1models.protocols.tuning import tuning_curve
from a1models.sounds import FMSweep, Sound

BEEP, LONGEST_GAP = 250 * ms, 1.6 * second
NOISE_SEGMENT, NOISE_LEAD = 100 * ms, 1 * second


def network_summary(model: Model, *, seed: int, amplitude: Quantity) -> pd.DataFrame:
    """Return the middle column's resting rate, active percentage and peak, and who fired."""
    size = model.values["N_E"]
    record = {"excitatory.E": list(range((MIDDLE - 1) * size, MIDDLE * size))}
    tone = model.tone(MIDDLE, amplitude, onset=1 * ms)
    result = model.run(tone, 200 * ms, seed=seed, record=record)
    at_rest = result.window(stop=model.values["dt"]).traces["value"]
    columns = peaks(rates_of(result.rates, "excitatory"), float(POPULATION_SPIKE))
    fired = columns.dropna(subset="onset")["place"]
    row = {
        "rest": at_rest.mean(),
        "active": 100 * (at_rest > float(model.values["E_active"])).mean(),
        "peak": columns.set_index("place").loc[MIDDLE, "peak"],
        "fired": len(fired),
        "columns": spans(fired),
    }
    return pd.DataFrame([row])


def sensory_input(model: Model, *, seed: int, amplitudes: Sequence[Quantity]) -> pd.DataFrame:
    """Return amplitude, place and the input that a tone at the middle column gives it."""
    tones = [model.tone(MIDDLE, amplitude) for amplitude in amplitudes]
    results = model.run_many(tones, 1 * ms, seeds=seed, record="columns.s")
    inputs = [each.traces.groupby("index")["value"].last().to_numpy() for each in results]
    pieces = [
        model.places[["place"]].assign(amplitude=float(amplitude), input=received)
        for amplitude, received in zip(amplitudes, inputs, strict=True)
    ]
    return pd.concat(pieces, ignore_index=True)


def masked_spread(
    model: Model, *, seed: int, column: int, amplitude: Quantity, gap: Quantity
) -> pd.DataFrame:
    """Return the rates from the onset of a 50 ms probe that follows a 10 ms masker."""
    masker = model.tone(column, amplitude, duration=10 * ms)
    onset = masker.duration + gap
    sound = masker + model.tone(column, amplitude, onset=onset)
    rates = time_course(
        model, seed=seed, sound=sound, start=onset, duration=onset + 60 * ms, record_dt=0.2 * ms
    )
    return rates.assign(time=(rates["time"] - float(onset)).round(9))


def random_beeps(model: Model, *, seed: int, amplitude: Quantity, beeps: int) -> pd.DataFrame:
    """Return each column's mean rate while every column gets equal beeps at random times."""
    random, tones = np.random.default_rng(seed), []
    for column in model.places["place"]:
        ends = np.cumsum(random.random(beeps) * float(LONGEST_GAP) + float(BEEP)) * second
        tones += [model.tone(column, amplitude, onset=end - BEEP, duration=BEEP) for end in ends]
    rates = model.run(_mixture(tones), seed=seed, record_dt=0.5 * ms).rates
    return peaks(rates_of(rates, "excitatory"))[["place", "mean"]]


def random_rewiring(
    model: Model, *, seed: int, partners: Sequence[int], duration: Quantity
) -> pd.DataFrame:
    """Return the population spikes in silence, after one draw of Ogland et al.'s case F."""
    model = networks.randomly_rewired(model, partners, seed)
    return burst_times(model, seed=seed, sound=None, duration=duration, criterion=POPULATION_SPIKE)


def tuning_in_noise(model: Model, *, seed: int, noise: Quantity, **options: Any) -> pd.DataFrame:
    """Return a tuning curve after 1 s in which each column's input varies from 0 to `noise`."""
    random = np.random.default_rng(seed)
    onsets = np.arange(round(NOISE_LEAD / NOISE_SEGMENT) + 1) * NOISE_SEGMENT
    tones = [
        model.tone(column, random.random() * noise, onset=onset, duration=NOISE_SEGMENT)
        for onset in onsets
        for column in model.places["place"]
    ]
    during = {"context": _mixture(tones), "onset": NOISE_LEAD} if noise > 0 * Hz else {}
    return tuning_curve(model, seed=seed, **during, **options)


def frequency_sweep(
    model: Model, *, seed: int, direction: str, level: float, duration: Quantity
) -> pd.DataFrame:
    """Return each column's response to a sweep "up" or "down" the whole range of hearing."""
    low, high = model.values["f_min"], model.values["f_max"]
    start, end = {"up": (low, high), "down": (high, low)}[direction]
    sound = FMSweep(start, end, level, duration=duration)
    return peak_responses(model, seed=seed, sound=sound, criterion=POPULATION_SPIKE)


def _mixture(tones: list[Sound]) -> Sound:
    return sum(tones[1:], tones[0])
