"""Experiments: functions `(model, *, seed, **options)` that return a tidy table in SI units.

The modules here fit any model, and take places and strengths as its `tone` does. A paper's own
protocols are in the folder of its name.
"""
