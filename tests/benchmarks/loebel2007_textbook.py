"""The Loebel model as a Brian2 tutorial would write it: one synapse per pair of neurons."""

import numpy as np
from brian2 import Hz, Network, NeuronGroup, StateMonitor, Synapses, ms

P, PER_COLUMN = 15, 100
CONSTANTS = {"tau": 1 * ms, "tau_ref": 3 * ms, "tau_rec": 800 * ms, "U": 0.5, "n": PER_COLUMN}

NEURONS = """
drate/dt = (-rate + (1 - tau_ref*rate)*clip(total, 0*Hz, inf*Hz))/tau : Hz
dresources/dt = (1 - resources)/tau_rec - U*resources*rate : 1
total = excitation + inhibition + background + tone*int(t < 50*ms) : Hz
excitation : Hz
inhibition : Hz
background : Hz (constant)
tone : Hz (constant)
"""


def population():
    group = NeuronGroup(P * PER_COLUMN, NEURONS, method="euler", namespace=CONSTANTS)
    group.background = np.tile(np.linspace(-10, 10, PER_COLUMN), P) * Hz
    group.resources = 1
    return group


def projection(source, target, onto, weights, depressing):
    """`weights` lists the weight at each distance in columns."""
    output = "U*resources_pre*rate_pre" if depressing else "rate_pre"
    model = f"w : 1 (constant)\n{onto}_post = w*{output}/n : Hz (summed)"
    synapses = Synapses(source, target, model, namespace=CONSTANTS)
    column = np.arange(P * PER_COLUMN) // PER_COLUMN
    distance = abs(column[:, None] - column)
    pre, post = np.nonzero(distance < len(weights))
    synapses.connect(i=pre, j=post)
    synapses.w = np.array(weights)[distance[pre, post]]
    return synapses


def network():
    E, I = population(), population()
    E.tone = "4*Hz*exp(-abs(i // n - 7)/0.65)"
    return Network(
        E,
        I,
        projection(E, E, "excitation", [6, 0.045, 0.015], depressing=True),
        projection(I, E, "inhibition", [-4], depressing=True),
        projection(E, I, "excitation", [0.5, 0.0035, 0.0015], depressing=False),
        projection(I, I, "inhibition", [-0.5], depressing=False),
        StateMonitor(E, "rate", record=range(PER_COLUMN // 2, len(E), PER_COLUMN)),
    )
