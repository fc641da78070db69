"""The cell types and the connectome of Tomková et al. (2015).

cell_types.csv holds their supplementary tables 1.3 and 1.4, with radii in µm. The two p6 rows look
exchanged, but only as printed do they give the paper's synapse counts.

connectome.csv stands for their supplementary figure 1.4. It is the cortical part of the table in
Izhikevich and Edelman (2008), PNAS 105:3593, after Binzegger, Douglas and Martin (2004), and was
read from two public transcriptions, not from the original. A row gives the synapses that a type
receives in one layer, and the percentage from each source. Rows sum to less than 100, as
long-range and thalamic inputs are left out.
"""

from pathlib import Path

import pandas as pd

CELL_TYPES = pd.read_csv(Path(__file__).with_name("cell_types.csv"), index_col="type")
CONNECTOME = pd.read_csv(Path(__file__).with_name("connectome.csv"), index_col=["post", "layer"])

LAYERS = {"L1": 69, "L2/3": 235, "L4": 208, "L5": 248, "L6": 451}  # thickness in µm, table 1.2
INPUT_LAYER = "L4"

SCALING_FACTOR = 20
"""One model synapse stands for this many real ones (footnote 1)."""
