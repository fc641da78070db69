"""Runs that stream to disk, and that resume or branch from their checkpoints."""

from a1models.long_runs.branching import branch
from a1models.long_runs.resuming import resume

__all__ = ["branch", "resume"]
