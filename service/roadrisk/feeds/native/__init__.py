"""The native format: tables of the six kinds, as they stand or through a mapping."""

from roadrisk.feeds.native.rows import batches_of, read, read_rows

__all__ = ["batches_of", "read", "read_rows"]
