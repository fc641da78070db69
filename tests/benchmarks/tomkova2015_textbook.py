"""The Tomková model as Brian2's STDP example would have it: two traces on every synapse."""

from brian2 import Network, NeuronGroup, SpikeMonitor, Synapses, defaultclock, ms, second

from a1models.equations.tomkova2015 import CONSTANTS, FIRING_PATTERNS
from a1models.equations.tomkova2015.tables import CELL_TYPES

# In mV, pA, pF and ms, without units, as is usual for this neuron.
STEP = """
I += 13*poisson(0.06*n_exc)
I -= 13*poisson(0.06*n_inh)
v += 0.5*(k*(v - v_r)*(v - v_t) - u + I)/C
v += 0.5*(k*(v - v_r)*(v - v_t) - u + I)/C
u += a*(b*(v - v_r) - u)
I = 0
"""

STDP = """
w : 1
change : 1
dpre_trace/dt = -pre_trace/(20*ms) : 1 (event-driven)
dpost_trace/dt = -post_trace/(20*ms) : 1 (event-driven)
"""


def network(neurons, synapses):
    """Take the tables of `model.neurons` and `model.synapses`."""
    defaultclock.dt = 1 * ms
    variables = "\n".join(f"{name} : 1" for name in ("v", "u", "I", "n_exc", "n_inh", *CONSTANTS))
    cells = NeuronGroup(len(neurons), variables, threshold="v >= v_p", reset="v = c; u += d")
    types = CELL_TYPES.loc[neurons["population"]]
    for column, name in enumerate(CONSTANTS):
        setattr(cells, name, [FIRING_PATTERNS[each][column] for each in types["firing"]])
    cells.v = "v_r"
    cells.run_regularly(STEP, when="groups")
    excitatory = Synapses(
        cells, cells, STDP,
        on_pre="I_post += w; pre_trace = 1; change -= post_trace",
        on_post="post_trace = 1.2; change += pre_trace*exp(0.05)",
    )  # fmt: skip
    excitatory.post.order = -2
    excitatory.run_regularly("w = clip(w + 0.1 + change, 0, 100); change *= 0.9", dt=1 * second)
    inhibitory = Synapses(cells, cells, "w : 1", on_pre="I_post += w")
    is_excitatory = types["excitatory"].to_numpy()[synapses["pre"]] == 1
    for name, group, rows in (
        ("n_exc", excitatory, synapses[is_excitatory]),
        ("n_inh", inhibitory, synapses[~is_excitatory]),
    ):
        group.connect(i=rows["pre"].to_numpy(), j=rows["post"].to_numpy())
        group.w = rows["weight"].to_numpy()
        group.delay = rows["delay"].to_numpy() * second - 1 * ms
        setattr(
            cells, name, rows["post"].value_counts().reindex(neurons.index, fill_value=0).to_numpy()
        )
    return Network(cells, excitatory, inhibitory, SpikeMonitor(cells))
