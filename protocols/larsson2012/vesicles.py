"""What stochastic synapses pass on (equations 2.3 to 2.7)."""

from functools import lru_cache

import numpy as np
import pandas as pd
from brian2 import Quantity, ms, second

from a1models.model import Model
from a1models.protocols.larsson2012.recordings import samples
from a1models.protocols.streaming import SPAN, activity, octaves
from a1models.sounds import Sound

TALLIES = """
arrivals : 1  # at the cell's contacts, since time 0
vesicles : 1
charge : coulomb/meter**2
"""
TALLYING = "arrivals_post += 1; vesicles_post += released; charge_post += released*q"
CURRENT_BIN = 1 * ms


def constant_input(
    model: Model, *, seed: int, thalamic_rate: Quantity, duration: Quantity
) -> pd.DataFrame:
    """Return `transmission` from the onset of a constant input (figure 2.18)."""
    sound = model.tone(0, thalamic_rate, duration=duration)
    return transmission(model, seed, sound, 0 * second, duration)


def repeated_tone(
    model: Model, *, seed: int, rate: Quantity, separation: float = 0, counted: Quantity = SPAN
) -> pd.DataFrame:
    """Return `transmission` in the steady state of BBBB... (figures 2.19 and 2.22)."""
    skipped, tones = (int(np.ceil(float(each * rate))) for each in (SPAN, SPAN + counted))
    tone = model.tone(octaves(separation), model.values["R_max"], duration=model.values["TD"])
    sound = tone.repeat(tones, period=1 / rate)
    return transmission(model, seed, sound, skipped / rate, tones / rate)


def transmission(
    model: Model, seed: int, sound: Sound, start: Quantity, stop: Quantity
) -> pd.DataFrame:
    """Return means over the cells of a lone column, from `start` to `stop`.

    P_t is the vesicles released per contact and presynaptic spike, and `vesicle_rate` those per
    contact and second. mu_I and sigma_I are the mean and deviation of the thalamic current in
    bins of 1 ms. CSR is the cortical spike rate.
    """
    names = ["arrivals", "vesicles", "charge"]
    result = _tallying(model).run(
        sound, stop + CURRENT_BIN, seed=seed, record={"excitatory": names}, record_dt=CURRENT_BIN
    )
    counted, span = result.window(start), np.array([float(start), float(stop)])
    arrivals, vesicles, charge = (np.diff(samples(counted, name), axis=0) for name in names)
    current, length = charge / float(CURRENT_BIN), span[1] - span[0]
    contacts = model.values["K"] * model.values["M_s"]
    row = {
        "P_t": vesicles.sum() / arrivals.sum(),
        "vesicle_rate": vesicles.sum(axis=0).mean() / contacts / length,
        "mu_I": current.mean(),
        "sigma_I": current.std(axis=0).mean(),
        "CSR": activity(result, span)[0] / length,
    }
    return pd.DataFrame([row])


@lru_cache(maxsize=8)
def _tallying(model: Model) -> Model:
    release = f"{model.parts['thalamocortical'].on_pre}\n{TALLYING}"
    return model.with_equations("excitatory", TALLIES).with_code("thalamocortical", on_pre=release)
