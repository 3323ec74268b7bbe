"""The walk over networks with the same degrees and the same number of links in each cell.

A link has two *ends*. An end never leaves its node, and a step lets two ends trade mates, so that
ab and cd become ad and cb. The same two ends undo the step, and they are chosen without a look at
the links. So the proposal is symmetric, and the walk is reversible with a uniform law.
"""

from typing import NamedTuple

import numpy as np

from snf_core.counting.bit_rows import BitRows
from snf_core.methods.rewiring.cells import SLOT
from snf_core.support.arrays import Ints
from snf_core.support.compiling import helper, kernel
from snf_core.support.random_kernels import REWIRING, branch, child, uniform

# The columns of the table of ends: an end's node, the other end of its link, and that one's node.
OWNER, MATE, FRIEND = range(3)
# One step in this many looks for the second end in the whole network.
WIDE_ONE_IN = 8
STEPS_AT_A_TIME = 64
CACHED_WORDS = 30_000


class Rules(NamedTuple):
    """`pools[node, wide]` is the first of the ends that a node's may trade with, and their count.

    Each pair of node types has a class, and each class a `cell` and `levels`. Pairs that must
    stay as they are have the class −1, whose cell is the last, and no other class's.
    """

    pools: Ints
    node_type: Ints
    offset: Ints
    pair_class: Ints
    cell: Ints
    levels: Ints


@helper
def _class(rules: Rules, i: int, j: int) -> int:
    a, b = rules.node_type[np.uint32(i)], rules.node_type[np.uint32(j)]
    return rules.pair_class[np.uint64(rules.offset[np.uint64(min(a, b))] + max(a, b))]


@helper
def _keeps(rules: Rules, totals: Ints, old: tuple[int, int], new: tuple[int, int]) -> bool:
    """Whether links of the `new` classes may replace the `old`. If so, the totals follow."""
    cell, levels = rules.cell, rules.levels
    ab, cd, ad, cb = cell[old[0]], cell[old[1]], cell[new[0]], cell[new[1]]
    keeps = ((ab == ad) & (cd == cb)) | ((ab == cb) & (cd == ad))
    for k in range(len(totals)):
        change = levels[new[0], k] + levels[new[1], k] - levels[old[0], k] - levels[old[1], k]
        keeps &= 0 <= totals[k] + change < SLOT
    for k in range(len(totals) if keeps else 0):
        totals[k] += levels[new[0], k] + levels[new[1], k] - levels[old[0], k] - levels[old[1], k]
    return keeps


@helper
def _bit(rows: BitRows, i: int, j: int) -> tuple[np.uint64, int]:
    """The word and the mask of a pair. The walk keeps only the bit in the earlier node's row."""
    place = rows.place[np.uint32(max(i, j))]
    return np.uint64(rows.start[np.uint32(min(i, j))] + (place >> 6)), 1 << (place & 63)


@helper
def _join(ends: Ints, one: int, other: np.uint32, ones_node: int, others_node: int) -> None:
    ends[one, MATE], ends[one, FRIEND] = other, others_node
    ends[other, MATE], ends[other, FRIEND] = one, ones_node


@kernel
def walk(
    rules: Rules, ends: Ints, rows: BitRows, totals: Ints, steps: int, seed: int, leg: int
) -> int:
    """Change `ends`, `rows` and each total's place in its slot. A refused step still counts.

    On a large network a step mostly waits for memory. So some steps are chosen at once, and what
    they will need is read ahead, into a number that is returned only so that it is not left out.
    """
    key, words = child(branch(seed, REWIRING), leg), rows.words
    chosen, read_ahead = np.empty((STEPS_AT_A_TIME, 2), np.uint32), 0
    for done in range(0, steps, STEPS_AT_A_TIME):
        count = min(STEPS_AT_A_TIME, steps - done)
        for step in range(count):
            choice = int(uniform(key, 2 * (done + step)) * len(ends) * WIDE_ONE_IN)
            one, wide = np.uint32(choice // WIDE_ONE_IN), np.uint32(choice % WIDE_ONE_IN == 0)
            node, share = np.uint32(ends[one, OWNER]), uniform(key, 2 * (done + step) + 1)
            chosen[step, 0] = one
            chosen[step, 1] = rules.pools[node, wide, 0] + int(share * rules.pools[node, wide, 1])
        for step in range(count if len(words) > CACHED_WORDS else 0):
            read_ahead += ends[chosen[step, 1], MATE]
        for step in range(count if len(words) > CACHED_WORDS else 0):
            one, other = chosen[step, 0], chosen[step, 1]
            a, b, c, d = (
                ends[one, FRIEND],
                ends[one, OWNER],
                ends[other, FRIEND],
                ends[other, OWNER],
            )
            read_ahead += words[_bit(rows, a, d)[0]] + words[_bit(rows, c, b)[0]]
            read_ahead += words[_bit(rows, a, b)[0]] + words[_bit(rows, c, d)[0]]
            read_ahead += ends[ends[one, MATE], MATE] + ends[ends[other, MATE], MATE]
        for step in range(count):
            one, other = chosen[step, 0], chosen[step, 1]
            a, b, c, d = (
                ends[one, FRIEND],
                ends[one, OWNER],
                ends[other, FRIEND],
                ends[other, OWNER],
            )
            (first, first_mask), (second, second_mask) = _bit(rows, a, d), _bit(rows, c, b)
            if (
                (a == d)
                | (c == b)
                | ((words[first] & first_mask | words[second] & second_mask) != 0)
            ):
                continue
            old = _class(rules, a, b), _class(rules, c, d)
            if _keeps(rules, totals, old, (_class(rules, a, d), _class(rules, c, b))):
                words[first] ^= first_mask
                words[second] ^= second_mask
                first, first_mask = _bit(rows, a, b)
                second, second_mask = _bit(rows, c, d)
                words[first] ^= first_mask
                words[second] ^= second_mask
                ones, others = np.uint32(ends[one, MATE]), np.uint32(ends[other, MATE])
                _join(ends, one, others, b, c)
                _join(ends, other, ones, d, a)
    return read_ahead


@kernel
def links_of(ends: Ints) -> Ints:
    links, count = np.empty((len(ends) // 2 + 1, 2), np.int32), 0
    for end in range(len(ends)):
        links[count, 0], links[count, 1] = ends[end, OWNER], ends[end, FRIEND]
        count += ends[end, OWNER] < ends[end, FRIEND]
    return links[:count]
