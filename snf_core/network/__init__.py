"""A network, and the pairs that it has: their numbering and their counts."""

from snf_core.network.network import DyadicColumn, LoadReport, Network
