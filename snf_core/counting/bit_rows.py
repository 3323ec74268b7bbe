"""A network as rows of bits, and the counts of chosen pairs that are quick to find from them."""

from typing import NamedTuple

import numpy as np

from snf_core.network import Network
from snf_core.support.arrays import Bools, Ints
from snf_core.support.compiling import kernel, popcount


class BitRows(NamedTuple):
    """Node i's row is `words[start[i] : start[i + 1]]`, and node j is its bit `place[j]`."""

    words: Ints
    start: Ints
    place: Ints


def bit_rows(network: Network, *arcs: Ints) -> BitRows:
    """A bit in row i for each (i, j) of any `arcs`. A row spans only its own network."""
    widths = -(-network.sizes[network.network_of_node] // 64)
    start = np.concatenate([[0], np.cumsum(widths)])
    rows = BitRows(np.zeros(start[-1], np.int64), start, network.places)
    for part in arcs:
        _set_bits(rows, np.array(part, np.int32, order="C"))
    return rows


class PairCounter:
    """Counts for chosen pairs, under any `links` among the network's nodes."""

    def __init__(self, network: Network, links: Ints) -> None:
        both = links, links[:, ::-1]
        self._named = bit_rows(network, *both[: 1 if network.directed else 2])
        self._named_by = bit_rows(network, both[1]) if network.directed else self._named
        self._followers = np.bincount(links[:, 1], minlength=network.nodes)

    def linked(self, pairs: Ints) -> Bools:
        rows, place = self._named, self._named.place[pairs[:, 1]]
        return (rows.words[rows.start[pairs[:, 0]] + (place >> 6)] >> (place & 63)) & 1 == 1

    def count(self, what: str, pairs: Ints) -> Ints:
        """`what` is a `DirectedCount`. Anything else gives two-paths, which are common friends."""
        if what == "reverse":
            return self.linked(pairs[:, ::-1]) * 1
        if what == "followers":
            return self._followers[pairs[:, 1]] - self.linked(pairs)
        mine = self._named_by if what == "shared_followers" else self._named
        theirs = self._named if what == "shared_targets" else self._named_by
        return _shared_bits(mine, theirs.words, np.require(pairs, np.int32, ["C", "W"]))


@kernel
def _set_bits(rows: BitRows, arcs: Ints) -> None:
    for arc in range(len(arcs)):
        place = rows.place[arcs[arc, 1]]
        rows.words[rows.start[arcs[arc, 0]] + (place >> 6)] |= 1 << (place & 63)


@kernel
def _shared_bits(rows: BitRows, others: Ints, pairs: Ints) -> Ints:
    """Of row i and of row j among `others`, which are laid out alike."""
    counts = np.empty(len(pairs), np.int32)
    for pair in range(len(pairs)):
        i, j = pairs[pair, 0], pairs[pair, 1]
        mine, theirs, count = np.uint64(rows.start[i]), np.uint64(rows.start[j]), 0
        for word in range(np.uint64(rows.start[i + 1] - rows.start[i])):
            count += popcount(rows.words[mine + word] & others[theirs + word])
        counts[pair] = count
    return counts
