"""The first Hodgkin-Huxley model of chapter 2: one column of RS cells, driven by the thalamus."""

from a1models.equations import Parameter
from a1models.equations.larsson2012 import cells, thalamus
from a1models.equations.larsson2012.thalamus import COUNT

PARTS = {
    "thalamus": thalamus.THALAMUS,
    **thalamus.DEPRESSING_SYNAPSES,
    "excitatory": cells.cell(cells.RS + "I_syn = I_Th : amp/meter**2" + thalamus.THALAMIC_CURRENT),
}

PARAMETERS = {
    "N_columns": Parameter(1, "columns, N", "figure 2.15", range=COUNT, structural=True),
    "M_exc": Parameter(100, "cells per column, M", "figure 2.15", range=COUNT, structural=True),
    **thalamus.CONDUCTANCE_PARAMETERS,
    **thalamus.PROJECTION_PARAMETERS,
    **thalamus.INPUT_PARAMETERS,
    **cells.RS_PARAMETERS,
}
