"""Larsson's recurrent network as one would first write it: a synapse for every pair of cells."""

import numpy as np
from brian2 import (
    Hz,
    Network,
    NeuronGroup,
    PoissonGroup,
    SpikeMonitor,
    Synapses,
    cm,
    ms,
    msiemens,
    mV,
)

MEMBRANE = """
dV/dt = -(g_L*(V - V_L) + g_Na*m**3*h*(V - 50*mV) + g_K*n**4*(V - V_K)
          + (g_Th + g_E)*V + g_I*(V + 80*mV))/(1*ufarad/cm**2) : volt
dm/dt = (1.28/exprel((V_m - V)/(4*mV))*(1 - m) - 1.4/exprel((V - V_T - 40*mV)/(5*mV))*m)/ms : 1
dh/dt = (0.128*exp((V_T + 17*mV - V)/(18*mV))*(1 - h)
         - 4/(1 + exp((V_T + 40*mV - V)/(5*mV)))*h)/ms : 1
dn/dt = (0.16/exprel((V_T + 15*mV - V)/(5*mV))*(1 - n)
         - 0.5*exp((V_T + 10*mV - V)/(40*mV))*n)/ms : 1
ds/dt = rise*(1 + tanh(V/(4*mV)))*(1 - s) - decay*s : 1
V_L : volt (constant)
place : 1 (constant)
g_Th : siemens/meter**2
g_E : siemens/meter**2
g_I : siemens/meter**2
"""

THALAMIC = """
dgate/dt = -gate/(3*ms) : 1 (clock-driven)
dd/dt = (1 - d)/(500*ms) : 1 (clock-driven)
g_Th_post = w*d*gate : siemens/meter**2 (summed)
w : siemens/meter**2 (constant)
"""

COLUMNS, PER_COLUMN, PER_OCTAVE, REACH, PER_PLACE = 97, 15, 16, 5, 10
UNIT, DT = msiemens / cm**2, 0.01 * ms
CELLS = {  # g_L, g_Na, g_K; V_K, V_T, V_m and the deviation of V_L; rise and decay
    "E": ((0.1, 100, 80), (-100, -67, -50, 1.12), (2, 0.5)),
    "I": ((0.038, 58, 3.9), (-90, -57.9, -44.9, 1.89), (0.5, 0.3)),
}
WEIGHTS = {"EE": 6.0, "EI": 1.6, "IE": 3.1, "II": 1.3}
WIDTHS = {"E": 0.03, "I": 0.3}


def cells(kind):
    conductances, potentials, rates = CELLS[kind]
    names = ["g_L", "g_Na", "g_K", "V_K", "V_T", "V_m", "spread", "rise", "decay"]
    values = [*conductances * UNIT, *potentials * mV, *rates / ms]
    group = NeuronGroup(
        COLUMNS * PER_COLUMN, MEMBRANE, "rk2", threshold="V > 0*mV", refractory="V > 0*mV", dt=DT,
        namespace=dict(zip(names, values, strict=True)),
    )  # fmt: skip
    group.place = (np.arange(len(group)) // PER_COLUMN - COLUMNS // 2) / PER_OCTAVE
    group.V_L = "-70*mV + spread*randn()"
    group.V, group.h = "V_L", 1
    return group


def thalamus(target, strength):
    """One Poisson source per synapse, under a constant tone at the centre."""
    offsets = np.arange(-REACH, REACH + 1).repeat(PER_PLACE)
    origins = np.arange(len(target))[:, None] // PER_COLUMN + offsets
    cell, which = np.nonzero((origins >= 0) & (origins < COLUMNS))
    distance = abs(origins[cell, which] - COLUMNS // 2) / PER_OCTAVE
    axons = PoissonGroup(len(cell), 100 * Hz * np.exp(-distance / 0.4), dt=DT)
    synapses = Synapses(axons, target, THALAMIC, "gate += 1; d *= 0.6", method="rk2", dt=DT)
    synapses.connect(i=np.arange(len(cell)), j=cell)
    synapses.w, synapses.d = f"{strength}*(0.02 + 0.004*randn())*msiemens/cm**2", 1
    return axons, synapses


def network():
    groups = {kind: cells(kind) for kind in CELLS}
    objects = [*thalamus(groups["E"], 1), *thalamus(groups["I"], 1.5)]
    for (target, source), weight in WEIGHTS.items():
        model = f"""g_{source}_post = w*s_pre : siemens/meter**2 (summed)
                    w : siemens/meter**2 (constant)"""
        pairs = Synapses(groups[source], groups[target], model, dt=DT)
        pairs.connect()
        scale = weight / (PER_OCTAVE * PER_COLUMN)
        pairs.w = f"{scale}*exp(-abs(place_pre - place_post)/{WIDTHS[source]})*msiemens/cm**2"
        objects.append(pairs)
    return Network(*groups.values(), *objects, *map(SpikeMonitor, groups.values()))
