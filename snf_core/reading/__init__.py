"""Files, frames, graphs and matrices to a `Network`."""

from snf_core.reading.load import Upload, load_network, read_network
from snf_core.reading.summary import summarize

__all__ = ["Upload", "load_network", "read_network", "summarize"]
