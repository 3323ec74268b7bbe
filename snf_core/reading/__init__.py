"""Files, frames, graphs and matrices to a `Network`.

`load` takes each input through three packages, and each of them imports only those before it:
`formats` (bytes to tables), `guessing` (which column is what) and `assembly` (tables to a
`Network`). The other modules here are what all three share.
"""

from snf_core.reading.formats.sources import Upload
from snf_core.reading.load import load_network, read_network
