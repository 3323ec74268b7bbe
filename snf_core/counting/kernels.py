"""Kernels that tally pairs by class and number of common friends.

Nodes are numbered in order of type, so i < j has class `pair_class[offset[type i] + type j]`.
`tally[class, common friends, 0]` counts all pairs and `[..., 1]` the linked ones. Counts past the
last column go into it. Unlinked pairs with no common friend are left to subtraction.
"""

import numpy as np

from snf_core.support.arrays import Ints
from snf_core.support.compiling import kernel, popcount


@kernel
def tally_two_paths(
    start: int,
    stop: int,
    starts: Ints,
    friends: Ints,
    common: Ints,
    reached: Ints,
    node_type: Ints,
    offset: Ints,
    pair_class: Ints,
    tally: Ints,
) -> None:
    """Walk i → k → j for i in [start, stop). Friend lists are sorted; `common` is all zero."""
    most = tally.shape[1] - 1
    for i in range(start, stop):
        found = 0
        for step in range(starts[i], starts[i + 1]):
            # The list of k holds i itself, which ends the walk down it.
            at = starts[friends[step] + 1] - 1
            while friends[at] > i:
                j = friends[at]
                reached[found] = j
                found += common[j] == 0
                common[j] += 1
                at -= 1
        row = offset[node_type[i]]
        for step in range(starts[i], starts[i + 1]):
            j = friends[step]
            if j > i:
                tally[pair_class[row + node_type[j]], min(common[j], most), 1] += 1
        for step in range(found):
            j = reached[step]
            tally[pair_class[row + node_type[j]], min(common[j], most), 0] += 1
            common[j] = 0


@kernel
def pack_bits(edges: Ints, position: Ints, bits: Ints) -> None:
    for link in range(len(edges)):
        i, j = position[edges[link, 0]], position[edges[link, 1]]
        bits[i, j >> 6] |= 1 << (j & 63)
        bits[j, i >> 6] |= 1 << (i & 63)


@kernel
def tally_bits(
    start: int,
    stop: int,
    bits: Ints,
    node_type: Ints,
    offset: Ints,
    pair_class: Ints,
    tally: Ints,
) -> None:
    """Intersect the bit-packed rows [start, stop) with every later row of one network."""
    most = tally.shape[1] - 1
    words = np.uint64(bits.shape[1])
    # A few rows at a time stay in the fastest cache while the later rows stream past.
    for block in range(start, stop, 16):
        for j in range(block + 1, len(bits)):
            for i in range(block, min(block + 16, stop, j)):
                common = 0
                for word in range(words):
                    common += popcount(bits[i, word] & bits[j, word])
                number = pair_class[offset[node_type[i]] + node_type[j]]
                tally[number, min(common, most), 0] += 1
                tally[number, min(common, most), 1] += (bits[i, j >> 6] >> (j & 63)) & 1
