"""The regular-spiking (RS) and fast-spiking (FS) Hodgkin-Huxley cells of appendix B."""

from brian2 import cm, ms, msiemens, mV, second, uamp, ufarad

from a1models.equations import NON_NEGATIVE, POSITIVE, Parameter, Part, Range

# Each model adds the line for I_syn.
MEMBRANE = """
dV/dt = (I_app - I_L - I_K - I_Na - I_syn)/c_m : volt  # B.1
I_L = g_L_{kind}*(V - V_leak) : amp/meter**2  # B.2
I_Na = g_Na_{kind}*m**3*h*(V - V_Na) : amp/meter**2  # B.3
I_K = g_K_{kind}*n**4*(V - V_K_{kind}) : amp/meter**2  # B.4
dh/dt = alpha_h*(1 - h) - beta_h*h : 1  # B.5
dn/dt = alpha_n*(1 - n) - beta_n*n : 1
dm/dt = alpha_m*(1 - m) - beta_m*m : 1
V_leak : volt (constant)  # this cell's V_L
"""

# The printed x/(exp(x/k) - 1) is 0/0 at x = 0, so it is written as k/exprel(x/k).
RS_RATES = """
alpha_h = 0.128*exp(-(50*mV + V)/(18*mV))/ms : Hz  # B.9
beta_h = 4/(1 + exp(-(V + 27*mV)/(5*mV)))/ms : Hz  # B.10
alpha_n = 0.032*5/exprel(-(V + 52*mV)/(5*mV))/ms : Hz  # B.11
beta_n = 0.5*exp(-(57*mV + V)/(40*mV))/ms : Hz  # B.12
alpha_m = 0.32*4/exprel(-(V + 50*mV)/(4*mV))/ms : Hz  # B.13
beta_m = 0.28*5/exprel((V + 27*mV)/(5*mV))/ms : Hz  # B.14
"""

FS_RATES = """
alpha_h = 0.128*exp(-(V - V_T - 17*mV)/(18*mV))/ms : Hz  # B.19
beta_h = 4/(1 + exp(-(V - V_T - 40*mV)/(5*mV)))/ms : Hz  # B.20
alpha_n = 0.032*5/exprel(-(V - V_T - 15*mV)/(5*mV))/ms : Hz  # B.21
beta_n = 0.5*exp(-(V - V_T - 10*mV)/(40*mV))/ms : Hz  # B.22
alpha_m = 0.32*4/exprel(-(V - V_T - 13*mV)/(4*mV))/ms : Hz  # B.23
beta_m = 0.28*5/exprel((V - V_T - 40*mV)/(5*mV))/ms : Hz  # B.24
"""

RS = MEMBRANE.format(kind="RS") + RS_RATES
FS = MEMBRANE.format(kind="FS") + FS_RATES

# An edit of the RS cell, since no network of the thesis adapts. I_M is a potassium current.
ADAPTATION = """
dV/dt = (I_app - I_L - I_K - I_Na - I_M - I_syn)/c_m : volt  # B.1
I_M = g_M*n_2*(V - E_K) : amp/meter**2  # B.15
dn_2/dt = (n_2_inf - n_2)/tau_n_2 : 1  # B.16
n_2_inf = 1/(1 + exp(-(V + 35*mV)/(10*mV))) : 1  # B.17
tau_n_2 = tau_max/(3.3*exp((V + 35*mV)/(20*mV)) + exp(-(V + 35*mV)/(20*mV))) : second  # B.18
"""

AT_REST = {"V": "V_leak"} | {gate: f"alpha_{gate}/(alpha_{gate} + beta_{gate})" for gate in "hnm"}


def cell(equations: str) -> Part:
    """Return a cell that starts at rest, and counts one spike for each excursion above V_spike."""
    # The thesis's Heun method is of second order, as rk2 is. Brian2's "heun" is not.
    spiking = "V > V_spike"
    return Part(equations, "rk2", threshold=spiking, refractory=spiking, initial=AT_REST)


MS_PER_CM2 = msiemens / cm**2
UA_PER_CM2 = uamp / cm**2
LONGEST_STEP = 0.05 * ms  # the sodium gate makes rk2 diverge at 0.1 ms
TABLE = "table B.1"

# fmt: off
RS_PARAMETERS = {
    "c_m": Parameter(1 * ufarad / cm**2, "membrane capacitance", TABLE, range=POSITIVE),
    "g_L_RS": Parameter(0.1 * MS_PER_CM2, "leak conductance, RS", TABLE, range=NON_NEGATIVE),
    "g_Na_RS": Parameter(100 * MS_PER_CM2, "sodium conductance, RS", TABLE, range=NON_NEGATIVE),
    "g_K_RS": Parameter(80 * MS_PER_CM2, "potassium conductance, RS", TABLE, range=NON_NEGATIVE),
    "V_L": Parameter(-70 * mV, "mean leak potential", TABLE),
    "V_Na": Parameter(50 * mV, "sodium reversal potential",
                      f"{TABLE}; the text's 58 for FS cells is their g_Na"),
    "V_K_RS": Parameter(-100 * mV, "potassium reversal potential, RS", TABLE),
    "sigma_V_L_E": Parameter(1.12 * mV, "deviation of V_L among excitatory cells",
                             "section 3.3.1.1", range=NON_NEGATIVE),
    "I_app": Parameter(0 * UA_PER_CM2, "constant current into every cell", "section 3.3.1.3"),
    "V_spike": Parameter(0 * mV, "potential at which a spike is counted", "not stated", "inferred"),
    "g_M": Parameter(0.35 * MS_PER_CM2, "adaptation conductance, after with_adaptation()", "B.15",
                     range=NON_NEGATIVE),
    "tau_max": Parameter(4 * second, "time scale of adaptation", "B.18", range=POSITIVE),
    "E_K": Parameter(-100 * mV, "reversal potential of adaptation", "not stated; V_K of table B.1",
                     "inferred"),
    "network_seed": Parameter(None, "pins weights and leak potentials, whatever the run's seed",
                              "not in the thesis", "ours", range=Range(0, 2**32 - 1)),
    "dt": Parameter(0.025 * ms, "time step", "the thesis uses 0.01 ms", "ours", range=POSITIVE),
}

FS_PARAMETERS = {
    "g_L_FS": Parameter(0.038 * MS_PER_CM2, "leak conductance, FS", TABLE, range=NON_NEGATIVE),
    "g_Na_FS": Parameter(58 * MS_PER_CM2, "sodium conductance, FS", TABLE, range=NON_NEGATIVE),
    "g_K_FS": Parameter(3.9 * MS_PER_CM2, "potassium conductance, FS", TABLE, range=NON_NEGATIVE),
    "V_K_FS": Parameter(-90 * mV, "potassium reversal potential, FS", TABLE),
    "V_T": Parameter(-57.9 * mV, "shift of the FS cell's rate functions", "B.19 to B.24"),
    "sigma_V_L_I": Parameter(1.89 * mV, "deviation of V_L among inhibitory cells",
                             "section 3.3.1.1", range=NON_NEGATIVE),
}
# fmt: on
