from a1models.figures import Paper
from a1models.figures.larsson2012 import recurrent_streaming as r

PAPER = Paper(r.EXPERIMENTS, r.FIGURES)
