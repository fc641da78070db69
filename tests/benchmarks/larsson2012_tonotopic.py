"""larsson2012_tonotopic: stepping, the error of the default step, and edits."""

import larsson2012_tonotopic_textbook
from brian2 import ms
from harness import Row, best_of, cpu_seconds, textbook

import a1models as a1
from a1models.protocols.streaming import alternating_tones

CELL_EDIT = "I_L = gain*g_L_RS*(V - V_leak) : amp/meter**2"
DEPRESSION_EDIT = "dd/dt = gain*(d_start - d)/tau_D : 1 (clock-driven)"
SECONDS = 0.5


def trial(model, seconds=SECONDS):
    """Tones at 20 Hz, 20% apart."""
    sound = alternating_tones(model, 20, 20, pairs=5)
    return lambda: model.run(sound, 1e3 * seconds * ms, seed=1, mode="standalone").spikes


def per_second(model, seconds=SECONDS, repeats=2):
    trial(model, 1e-3)()
    return best_of(repeats, trial(model, seconds))[0] / seconds


def rows():
    plain = textbook(larsson2012_tonotopic_textbook.network, 0.003)
    model = a1.load("larsson2012_tonotopic")
    cold = cpu_seconds(trial(model, 1e-3))
    published = per_second(model)
    measure = "warm run, per simulated second"
    yield Row(measure, published, "s", "textbook Brian2", plain.per_second, "at least 250", True)

    counts = [
        trial(each)()["population"].value_counts()
        for each in (model, model.with_parameters(dt=0.01 * ms))
    ]
    error = 100 * (counts[0] / counts[1] - 1).abs().max()
    yield Row("error of the rates, against a step of 0.01 ms", error, "%", target="at most 1")

    edited = per_second(model.with_equations("excitatory", CELL_EDIT, gain=1.0))
    yield Row("a run with an edited cell", edited, "s", "published", published)
    unreduced = per_second(
        model.with_equations("thalamocortical", DEPRESSION_EDIT, gain=1.0), 0.1, 1
    )
    yield Row("a run with edited depression", unreduced, "s", "published", published)
    yield Row(
        "an empty cache, until the first result", cold, "s", "cold textbook build", plain.build
    )
