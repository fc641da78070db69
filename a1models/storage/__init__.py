"""Results as folders of Parquet parts, JSON and checkpoints. docs/formats.md gives the formats."""

from a1models.storage.reader import open_result

__all__ = ["open_result"]
