"""Kernels for an unknown law: the statistic over pairs of sides, and its null.

Two rungs clash when their keys sum to at most 0 while their shares sum to more than 1. The score
is that excess over the sum of the two cells' `spreads`. With no restriction a link is paired with
a non-link; under symmetry any two rungs may be paired.
"""

import math

from numpy.typing import NDArray

from snf_core.methods.envelopes.step_kernels import COUNTS, KEYS, ORDER, RAW, climb, sort_raw
from snf_core.support.arrays import Floats, Ints
from snf_core.support.compiling import helper, kernel
from snf_core.support.random_kernels import Key, child, half_of

# Halving separates every two shocks long before this depth.
STACK = 130


@kernel
def pair_statistics(
    starts: Ints,
    fixed: Floats,
    columns: Ints,
    varying: Floats,
    weights: Floats,
    side_of: Ints,
    sizes: Floats,
    spreads: Floats,
    symmetric: bool,
    lows: Floats,
    highs: Floats,
    ties: Floats,
    toward: float,
    stop: float,
    reals: Floats,
    whole: Ints,
    pool: Floats,
    pool_whole: Ints,
    least: Floats,
    worst: Ints,
) -> None:
    """The statistic of each box's highest or lowest keys (see `climb`), unless past `stop`."""
    total, weighted = len(weights), False
    for cell in range(len(spreads)):
        weighted |= spreads[cell] != spreads[0]
    for box in range(len(lows)):
        low, high = lows[box], highs[box]
        for side in range(len(starts) - 1):
            n = climb(
                side, starts, fixed, columns, varying, weights, low, high, toward, reals, whole
            )
            for j in range(n):
                pool[RAW, starts[side] + j] = reals[KEYS, j]
                pool[COUNTS, starts[side] + j] = reals[COUNTS, j] / sizes[side >> 1]
        sort_raw(total, pool, pool_whole)
        best, culprit = 0.0, 0
        # Each pass finds the pair that most exceeds the best ratio so far (Dinkelbach's method).
        while True:
            height_0 = height_1 = gain = -math.inf
            rung_0 = rung_1 = first = second = 0
            j = 0
            for i in range(total - 1, -1, -1):
                while j < total and pool[KEYS, i] + pool[KEYS, j] <= ties[box]:
                    rung = pool_whole[ORDER, j]
                    height = pool[COUNTS, rung] - best * spreads[side_of[rung] >> 1]
                    if side_of[rung] & 1 and not symmetric:
                        if height > height_1:
                            height_1, rung_1 = height, rung
                    elif height > height_0:
                        height_0, rung_0 = height, rung
                    j += 1
                rung = pool_whole[ORDER, i]
                height = pool[COUNTS, rung] - best * spreads[side_of[rung] >> 1]
                takes_0 = symmetric or side_of[rung] & 1 == 1
                height += height_0 if takes_0 else height_1
                if height > gain:
                    gain, first, second = height, rung, rung_0 if takes_0 else rung_1
            spread = spreads[side_of[first] >> 1] + spreads[side_of[second] >> 1]
            ratio = (pool[COUNTS, first] + pool[COUNTS, second] - 1) / spread
            if gain == -math.inf or ratio <= best:
                break
            best, culprit = ratio, min(first, second)
            if best > stop or not weighted:
                break
        least[box], worst[box] = best, culprit


@helper
def _widest_gap(
    depth: int,
    active: int,
    series: Ints,
    counts: Floats,
    each: Floats,
    spreads: Floats,
    best: float,
) -> float:
    """The highest score between two series at the right end of an interval, or `best`."""
    while True:
        top, bottom, upper, lower = -math.inf, math.inf, 0, 0
        for j in range(active):
            s = series[depth, j]
            share = counts[depth, j, 1] * each[s]
            if share - best * spreads[s] > top:
                top, upper = share - best * spreads[s], j
            if share + best * spreads[s] < bottom:
                bottom, lower = share + best * spreads[s], j
        a, b = series[depth, upper], series[depth, lower]
        gap = counts[depth, upper, 1] * each[a] - counts[depth, lower, 1] * each[b]
        if gap / (spreads[a] + spreads[b]) <= best:
            return best
        best = gap / (spreads[a] + spreads[b])


@helper
def _still_active(
    depth: int,
    active: int,
    series: Ints,
    counts: Floats,
    each: Floats,
    spreads: Floats,
    best: float,
) -> int:
    """Keep the series that could help to beat `best` inside an interval; none if it is settled."""
    top, bottom = -math.inf, math.inf
    for j in range(active):
        s = series[depth, j]
        top = max(top, counts[depth, j, 1] * each[s] - best * spreads[s])
        bottom = min(bottom, counts[depth, j, 0] * each[s] + best * spreads[s])
    kept, shocks = 0, 0.0
    for j in range(active if top > bottom else 0):
        s, n0, n1 = series[depth, j], counts[depth, j, 0], counts[depth, j, 1]
        if n1 * each[s] - best * spreads[s] > bottom or n0 * each[s] + best * spreads[s] < top:
            series[depth, kept], counts[depth, kept, 0], counts[depth, kept, 1] = s, n0, n1
            kept += 1
            shocks += n1 - n0
    # With one shock inside, the two ends show every state.
    return kept if shocks > 1 else 0


@kernel
def simulate_ranges(
    seed: Key,
    sizes: Floats,
    each: Floats,
    spreads: Floats,
    start: int,
    stop: int,
    draws: Floats,
    series: Ints,
    counts: Floats,
    nodes: Ints,
    keys: NDArray[Key],
) -> None:
    """The exact supremum over u of the scored gap between two cells' uniform distributions.

    `each` is 1/m for every series. Under symmetry a cell has two, which count inward from 0 and
    from 1 and meet at ½; the mirror terms are then gaps between series as well. `nodes` holds each
    waiting interval's number of active series and its level in the tree.
    """
    cells = len(sizes)
    for draw in range(start, stop):
        root, best = child(seed, draw), 0.0
        # A shallow pass first: a good early maximum spares most of the deep search.
        for deepest in (3, STACK - 2):
            for s in range(len(each)):
                count = sizes[s % cells]
                if len(each) > cells:
                    lower_half = half_of(child(root, s % cells + 1), count)
                    count = lower_half if s < cells else count - lower_half
                series[0, s], counts[0, s, 0], counts[0, s, 1] = s, 0.0, count
            depth = 0
            nodes[0, 0], nodes[0, 1], keys[0] = len(each), 0, child(root, 0)
            best = _widest_gap(depth, len(each), series, counts, each, spreads, best)
            while depth >= 0:
                active = _still_active(depth, nodes[depth, 0], series, counts, each, spreads, best)
                key, level = keys[depth], nodes[depth, 1]
                if active == 0 or level == deepest:
                    depth -= 1
                    continue
                for j in range(active):
                    s, n0, n1 = series[depth, j], counts[depth, j, 0], counts[depth, j, 1]
                    middle = n0 + half_of(child(key, s + 2), n1 - n0) if n1 > n0 else n0
                    series[depth + 1, j], counts[depth + 1, j, 0] = s, middle
                    counts[depth, j, 1], counts[depth + 1, j, 1] = middle, n1
                best = _widest_gap(depth, active, series, counts, each, spreads, best)
                for part in range(2):
                    nodes[depth + part, 0], nodes[depth + part, 1] = active, level + 1
                    keys[depth + part] = child(key, part)
                depth += 1
        draws[draw] = best
