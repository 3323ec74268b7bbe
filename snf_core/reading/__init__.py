"""Files, frames, graphs and matrices to a `Network`.

formats → table or graph → pairs → joining → roster → locating → links and dyadic → assembly
"""

from snf_core.reading.load import load_network, read_network
from snf_core.reading.sources import Upload

__all__ = ["Upload", "load_network", "read_network"]
