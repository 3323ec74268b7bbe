"""A network, and the pairs that it has: their numbering and their counts."""

from snf_core.network.network import DyadicColumn, LoadReport, Network

__all__ = ["DyadicColumn", "LoadReport", "Network"]
