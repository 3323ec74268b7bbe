"""The kernel that tallies ordered pairs by everything that a directed term can count.

A pair's counts are the digits of one whole number, its *code*, so a path adds one step to it. The
last digit is the link itself. Pairs whose code stays 0 are left to subtraction.
"""

from typing import NamedTuple

import numpy as np

from snf_core.support.arrays import Ints
from snf_core.support.compiling import kernel, popcount

OUT, IN = range(2)
_SCATTER = np.uint64(0x9E3779B97F4A7C15)


class Arcs(NamedTuple):
    """In each direction, node i has `neighbours[starts[i] : starts[i + 1]]`, and perhaps `bits`."""

    starts: Ints
    neighbours: Ints
    bits: Ints


class Digits(NamedTuple):
    """Each row of `paths` has the directions of a path's two steps, and what the path adds.

    A `reverse` link adds that much, each `receiver` adds its own amount, and a class `a_class`.
    """

    paths: Ints
    reverse: int
    receiver: Ints
    a_class: int


class Classes(NamedTuple):
    node_type: Ints
    offset: Ints
    of_types: Ints


@kernel
def tally_rows(
    start: int, stop: int, arcs: Arcs, digits: Digits, classes: Classes, table: Ints
) -> bool:
    """Count each code in a hash `table` of (code, pairs), all zero. False if it is too small."""
    (starts, neighbours, bits), (node_type, offset, of_types) = arcs, classes
    nodes, mask, used = len(node_type), np.uint64(len(table) - 1), 0
    code, reached = np.zeros(nodes, np.int64), np.empty(nodes + 1, np.uint32)
    for i in range(start, stop):
        # Starting above 0 keeps i out of the nodes that are reached.
        code[i], found = 1, 0
        for way, amount in ((OUT, 1), (IN, digits.reverse)):
            for at in range(starts[way, i], starts[way, i + 1] if amount else 0):
                j = neighbours[way, at]
                reached[found] = j
                found += code[j] == 0
                code[j] += amount
        for path in range(len(digits.paths)):
            first, second, amount = (
                digits.paths[path, 0],
                digits.paths[path, 1],
                digits.paths[path, 2],
            )
            for other in range(np.uint32(bits.shape[1])):
                count, mine, theirs = 0, bits[first, i], bits[1 - second, other]
                for word in range(np.uint64(len(mine))):
                    count += popcount(mine[word] & theirs[word])
                reached[found] = other
                found += (code[other] == 0) & (count > 0)
                code[other] += amount * count
            for at in range(starts[first, i], 0 if bits.shape[1] else starts[first, i + 1]):
                k = neighbours[first, at]
                for step in range(np.uint64(starts[second, k]), np.uint64(starts[second, k + 1])):
                    j = neighbours[second, step]
                    reached[found] = j
                    found += code[j] == 0
                    code[j] += amount
        code[i], row = 0, offset[node_type[i]]
        for at in range(found):
            j = reached[at]
            number = of_types[np.uint64(row + node_type[j])]
            whole, code[j] = code[j] + digits.receiver[j] + number * digits.a_class, 0
            if number < 0:
                continue
            slot = (np.uint64(whole) * _SCATTER >> np.uint64(32)) & mask
            while table[slot, 0] != whole:
                if table[slot, 0] == 0:
                    table[slot, 0], used = whole, used + 1
                    if 4 * used > len(table):
                        return False
                else:
                    slot = (slot + np.uint64(1)) & mask
            table[slot, 1] += 1
    return True
