"""The kernel for the null when the law is unknown. Like the others, it draws counts, not shocks."""

import math
from typing import NamedTuple

from numpy.typing import NDArray

from snf_core.support.arrays import Floats, Ints
from snf_core.support.compiling import helper, kernel
from snf_core.support.random_kernels import Key, child, half_of

# Halving separates every two shocks long before this depth.
STACK = 130


class Tree(NamedTuple):
    """A series is a cell's distribution of uniform shocks, and `each` is its 1/m.

    Under symmetry a cell has two, which count inward from 0 and from 1 and meet at ½. The mirror
    terms are then gaps between series as well. For each waiting interval, `series` lists the active
    ones, `counts` has their shocks up to its ends, and `nodes` their number and its tree level.
    """

    each: Floats
    spreads: Floats
    series: Ints
    counts: Floats
    nodes: Ints
    keys: NDArray[Key]


@helper
def _widest_gap(tree: Tree, depth: int, active: int, best: float) -> float:
    """The highest score between two series at the right end of an interval, or `best`."""
    each, spreads, series, counts, _, _ = tree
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
def _still_active(tree: Tree, depth: int, active: int, best: float) -> int:
    """Keep the series that could help to beat `best` inside an interval; none if it is settled."""
    each, spreads, series, counts, _, _ = tree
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
    seed: Key, sizes: Floats, tree: Tree, start: int, stop: int, draws: Floats
) -> None:
    """The exact supremum over u of the scored gap between two cells' uniform distributions."""
    each, _, series, counts, nodes, keys = tree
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
            best = _widest_gap(tree, depth, len(each), best)
            while depth >= 0:
                active = _still_active(tree, depth, nodes[depth, 0], best)
                key, level = keys[depth], nodes[depth, 1]
                if active == 0 or level == deepest:
                    depth -= 1
                    continue
                for j in range(active):
                    s, n0, n1 = series[depth, j], counts[depth, j, 0], counts[depth, j, 1]
                    middle = n0 + half_of(child(key, s + 2), n1 - n0) if n1 > n0 else n0
                    series[depth + 1, j], counts[depth + 1, j, 0] = s, middle
                    counts[depth, j, 1], counts[depth + 1, j, 1] = middle, n1
                best = _widest_gap(tree, depth, active, best)
                for part in range(2):
                    nodes[depth + part, 0], nodes[depth + part, 1] = active, level + 1
                    keys[depth + part] = child(key, part)
                depth += 1
        draws[draw] = best
