"""The rate model of appendix A. The thesis takes the limit of narrow projections, nu = 0."""

from dataclasses import replace

from brian2 import Hz, ms

from a1models.equations import FRACTION, NON_NEGATIVE, POSITIVE, Parameter, Part
from a1models.equations.larsson2012.thalamus import (
    COUNT,
    INPUT_PARAMETERS,
    PROJECTION_PARAMETERS,
    RECOVERY,
    THALAMUS,
)

EXCITATORY = """
dm/dt = (-m + clip(I_Th - theta, 0*Hz, m_max))/tau : Hz  # A.1; the printed A.2 jumps at theta
I_Th : Hz
"""

THALAMOCORTICAL = f"""
dd/dt = {RECOVERY} - U*R_pre*d : 1 (clock-driven)  # A.9
I_Th_post = W_0*w*d*R_pre : Hz (summed)  # A.3
w : 1 (constant)  # this place's share of the weight: A.4, or another profile of B.29
d_0 : 1 (constant)  # d at time 0
"""

PARTS = {
    "thalamus": THALAMUS,
    "thalamocortical": Part(THALAMOCORTICAL, "rk2", initial={"d": "d_0"}),
    "excitatory": Part(EXCITATORY, "rk2"),
}

FIGURE = "figure 2.14"  # the only one whose caption gives every value

# fmt: off
PARAMETERS = {
    "N_columns": Parameter(1, "populations along the tonotopic axis", "section 2.2.2", range=COUNT,
                           structural=True),
    "tau": Parameter(5 * ms, "time constant of m", f"{FIGURE}; A.1 has 20 ms", range=POSITIVE),
    "theta": Parameter(20 * Hz, "threshold", f"{FIGURE} gives 0.2, read as a fraction of r_0",
                       "inferred"),
    "m_max": Parameter(100 * Hz, "highest rate", "A.2", range=NON_NEGATIVE),
    "W_0": Parameter(3.1, "thalamocortical weight", FIGURE),
    "U": Parameter(0.2, "fraction of the resources used", FIGURE, range=FRACTION),
    "tau_D": Parameter(800 * ms, "recovery from depression", "figure 2.13", range=POSITIVE),
    "nu": PROJECTION_PARAMETERS["nu"],
    "profile": replace(PROJECTION_PARAMETERS["profile"], value="exponential", source="A.4"),
    **INPUT_PARAMETERS,
    "mu": replace(INPUT_PARAMETERS["mu"], value=0.5, source=FIGURE),
    "TD": replace(INPUT_PARAMETERS["TD"], value=20 * ms),
    "envelope": replace(INPUT_PARAMETERS["envelope"], value="square", source="A.7"),
    "dt": Parameter(0.1 * ms, "time step", "not stated", "inferred", range=POSITIVE),
}
# fmt: on
