"""A network as rows of bits, in which a link is quick to look up or to change."""

from typing import NamedTuple

import numpy as np

from snf_core.network import Network
from snf_core.support.arrays import Ints
from snf_core.support.compiling import kernel, popcount


class BitRows(NamedTuple):
    """Node i's row is `words[start[i] : start[i + 1]]`, and node j is its bit `place[j]`."""

    words: Ints
    start: Ints
    place: Ints


def bit_rows(network: Network, links: Ints, both_ways: bool = True) -> BitRows:
    """Of any `links` among this network's nodes. A row spans only its own network."""
    widths = -(-network.sizes[network.network_of_node] // 64)
    start = np.concatenate([[0], np.cumsum(widths)])
    rows = BitRows(np.zeros(start[-1], np.int64), start, network.places)
    for arcs in (links, links[:, ::-1])[: 1 + both_ways]:
        _set_bits(rows, np.array(arcs, np.int32, order="C"))
    return rows


@kernel
def _set_bits(rows: BitRows, arcs: Ints) -> None:
    for arc in range(len(arcs)):
        place = rows.place[arcs[arc, 1]]
        rows.words[rows.start[arcs[arc, 0]] + (place >> 6)] |= 1 << (place & 63)


@kernel
def common_friends(rows: BitRows, pairs: Ints) -> Ints:
    counts = np.empty(len(pairs), np.int32)
    for pair in range(len(pairs)):
        i, j = pairs[pair, 0], pairs[pair, 1]
        mine, theirs, count = np.uint64(rows.start[i]), np.uint64(rows.start[j]), 0
        for word in range(np.uint64(rows.start[i + 1] - rows.start[i])):
            count += popcount(rows.words[mine + word] & rows.words[theirs + word])
        counts[pair] = count
    return counts
