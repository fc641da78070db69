"""Larsson (2012), chapters 2 and 3. Equation, table and figure numbers are the thesis's.

`cells` and `thalamus` hold what the models share. Each of the other modules is one model.
"""
