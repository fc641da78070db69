"""The second Hodgkin-Huxley model of chapter 2: vesicles that are released and refill at random."""

from dataclasses import replace

from brian2 import Hz, cm, coulomb, ms

from a1models.equations import FRACTION, NON_NEGATIVE, POSITIVE, Parameter, Part
from a1models.equations.larsson2012 import cells, thalamus
from a1models.equations.larsson2012.thalamus import COUNT

# One element is one functional contact, which holds at most one vesicle (section B.1.2). It
# refills after an exponential wait, so the chance d that it is full obeys the recovery of A.8.
CONTACT = f"""
dd/dt = {thalamus.RECOVERY} : 1 (event-driven)
q : coulomb/meter**2 (constant)  # B.28; the same for the contacts of one axon
d_0 : 1 (constant)  # d at time 0
"""

# With stochastic=False, each draw gives way to its mean: the deterministic synapse of table 2.1.
RELEASE = """
full = int(stochastic)*int(rand() < d) + int(not stochastic)*d
released = full*(int(stochastic)*int(rand() < U) + int(not stochastic)*U)
d = full - released
V_post += released*q/c_m
"""

PARTS = {
    "thalamus": thalamus.THALAMUS,
    "thalamocortical": Part(CONTACT, on_pre=RELEASE, initial={"d": "d_0"}),
    "background": Part(
        "q : coulomb/meter**2 (constant)  # q_BG_E or q_BG_I; these contacts do not depress",
        on_pre="V_post += int(rand() < U_BG)*q/c_m",
    ),
    "excitatory": cells.cell(
        cells.RS + "I_syn = 0*amp/meter**2 : amp/meter**2  # vesicles move V at once, B.26"
    ),
}

NC_PER_CM2 = 1e-9 * coulomb / cm**2
TABLE = "table 2.2"
BACKGROUND = "section 2.2.3"
BALANCED = "not stated; chosen so that the mean background current is zero"

# fmt: off
PARAMETERS = {
    "N_columns": Parameter(1, "columns, N", TABLE, range=COUNT, structural=True),
    "M_exc": Parameter(5, "cells per column, M, which serve as trials", TABLE, range=COUNT,
                   structural=True),
    "M_s": Parameter(7, "contacts per thalamic axon", TABLE, range=COUNT, structural=True),
    "q_CTh": Parameter(0.5 * NC_PER_CM2, "mean charge per vesicle", TABLE, range=NON_NEGATIVE),
    "cv_q_CTh": Parameter(0.25, "its deviation among axons, over the mean", TABLE,
                          range=NON_NEGATIVE),
    "U": Parameter(0.8, "probability of release", TABLE, range=FRACTION),
    "tau_D": Parameter(300 * ms, "mean time to refill", TABLE, range=POSITIVE),
    "stochastic": Parameter(True, "vesicles are drawn, not averaged", "section B.1.2"),

    "background": Parameter(False, "adds the thalamic and cortical background of figure 2.19",
                            BACKGROUND),
    "r_BG_Th": Parameter(5 * Hz, "thalamic background, per axon", BACKGROUND, range=NON_NEGATIVE),
    "r_BG_E": Parameter(5000 * Hz, "excitatory background, per cell", BACKGROUND,
                        range=NON_NEGATIVE),
    "r_BG_I": Parameter(1000 * Hz, "inhibitory background, per cell", BACKGROUND,
                        range=NON_NEGATIVE),
    "M_s_E": Parameter(3, "contacts per excitatory axon", BACKGROUND, range=COUNT, structural=True),
    "M_s_I": Parameter(6, "contacts per inhibitory axon", BACKGROUND, range=COUNT, structural=True),
    "U_BG": Parameter(0.4, "their probability of release", BACKGROUND, range=FRACTION),
    "q_BG_E": Parameter(0.2 * NC_PER_CM2, "charge per excitatory vesicle", BALANCED, "ours"),
    "q_BG_I": Parameter(-0.5 * NC_PER_CM2, "charge per inhibitory vesicle", BALANCED, "ours"),

    **thalamus.PROJECTION_PARAMETERS,
    "K": replace(thalamus.PROJECTION_PARAMETERS["K"], value=85, source=TABLE),
    "K_n": replace(thalamus.PROJECTION_PARAMETERS["K_n"], value=8, status="inferred",
                   source=f"88 in all at nu = 0.33, the nearest to K of {TABLE}"),
    **thalamus.INPUT_PARAMETERS,
    "mu": replace(thalamus.INPUT_PARAMETERS["mu"], value=0.5, source=TABLE),
    "TD": replace(thalamus.INPUT_PARAMETERS["TD"], value=20 * ms, source="figure 2.20"),
    "envelope": replace(thalamus.INPUT_PARAMETERS["envelope"], value="square",
                        source="the envelope of 20 ms tones in section 2.2.4"),
    **cells.RS_PARAMETERS,
}
# fmt: on

# The deterministic synapse's 1.5 nC/cm² is the mean of this one: M_s*U*q_CTh.
TABLE_2_1 = {
    "K": 400,
    "M_s": 5,
    "q_CTh": 0.4 * NC_PER_CM2,
    "cv_q_CTh": 0.4,
    "U": 0.75,
    "tau_D": 600 * ms,
}
