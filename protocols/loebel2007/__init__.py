"""The experiments, sounds and altered networks that only loebel2007 has."""

from brian2 import Hz

POPULATION_SPIKE = 20 * Hz
"""The mean excitatory rate above which a column fires a population spike (Soni et al.)."""

MIDDLE = 8
