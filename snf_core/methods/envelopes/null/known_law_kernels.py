"""Kernels for the null when the law is known: counts are drawn, never shocks.

A cell's shocks are split between two halves of an interval, and so on down. An interval is left
as soon as the counts at its ends show that no score inside it can matter.

On a grid the tree splits at thresholds. For an exact supremum each cell has two *tracks*, the lower
and the upper half of the law. A track runs inward from its tail, x from 0 to ½, so that both tails
keep their digits, and it is halved down to single shocks where need be. Tracks are numbered as
envelopes are.

A *record* is a high score: (track or cell, draw, left, right, score).
"""

import math
from typing import NamedTuple

from numpy.typing import NDArray

from snf_core.methods.envelopes.score_kernels import LOG_U, LOG_V, U, V, may_reach, score
from snf_core.methods.envelopes.step_kernels import cell_of, is_upper
from snf_core.support.arrays import Floats, Ints
from snf_core.support.compiling import helper, kernel
from snf_core.support.random_kernels import Key, binomial, child, half_of, uniform

TRACK, DRAW, LEFT, RIGHT, SCORE = range(5)
# Halving ends at single shocks long before this depth.
STACK = 1200


class Cells(NamedTuple):
    """What fixes the simulated scores: the seed, the aggregator's `code` and each cell's size."""

    seed: Key
    code: int
    sizes: Floats


class Stack(NamedTuple):
    """The intervals that wait to be searched, as (left, right, count, count), and their keys."""

    intervals: Floats
    keys: NDArray[Key]


class Batch(NamedTuple):
    """The draws from `start` to `stop`.

    With room in `records`, every score of at least `maxima[draw]` is recorded, and their number is
    returned even if they do not fit. With none, `maxima[draw]` is raised to the highest score.
    """

    start: int
    stop: int
    maxima: Floats
    records: Floats


class Walk(NamedTuple):
    """For each set of `ranges`, `reaching` gets the draws that reach its level, up to `enough`.

    When `enough` is more than the draws, `maxima` ends up with the last set's exact maximum in
    every draw that reaches the level.
    """

    ranges: Floats
    levels: Floats
    enough: int
    maxima: Floats
    reaching: Ints


@helper
def _put(table: Floats, row: int, a: float, b: float, c: float, d: float) -> None:
    table[row, 0], table[row, 1], table[row, 2], table[row, 3] = a, b, c, d


@kernel
def simulate_on_grid(cells: Cells, table: Floats, ranges: Ints, batch: Batch, stack: Floats) -> int:
    """Search each cell's range of thresholds. `table` has an extra one at −∞ and at +∞."""
    (seed, code, sizes), (start, stop, maxima, records) = cells, batch
    found = 0
    for draw in range(start, stop):
        level = maxima[draw]
        for cell in range(len(sizes)):
            m, key = sizes[cell], child(child(seed, draw), cell)
            k0, k1, n0, n1, depth = 0, table.shape[1] - 1, 0.0, m, 0
            while True:
                a, b = max(k0 + 1, ranges[cell, 0]), min(k1 - 1, ranges[cell, 1])
                if a > b or not (
                    may_reach(code, n1, m, table[U, a], table[V, a], level)
                    or may_reach(code, m - n0, m, table[V, b], table[U, b], level)
                ):
                    if depth == 0:
                        break
                    depth -= 1
                    k0, k1 = int(stack[depth, 0]), int(stack[depth, 1])
                    n0, n1 = stack[depth, 2], stack[depth, 3]
                    continue
                k = (k0 + k1) // 2
                u, v = table[U, k], table[V, k]
                left = u - table[U, k0] if u <= v else table[V, k0] - v
                right = table[U, k1] - u if u < v else v - table[V, k1]
                count = n0 + binomial(child(key, k), n1 - n0, left, right)
                if a <= k <= b:
                    value = 0.0
                    if may_reach(code, count, m, u, v, level):
                        value = score(code, count, m, u, v, table[LOG_U, k], table[LOG_V, k])
                    elif may_reach(code, m - count, m, v, u, level):
                        value = score(code, m - count, m, v, u, table[LOG_V, k], table[LOG_U, k])
                    if len(records) == 0:
                        level = max(level, value)
                    elif value >= level:
                        row = min(found, len(records) - 1)
                        _put(records, row, float(cell), float(draw), float(k), float(k))
                        records[row, SCORE] = value
                        found += 1
                _put(stack, depth, float(k), float(k1), count, n1)
                depth += 1
                k1, n1 = k, count
        maxima[draw] = level
    return found


@helper
def _may_matter(
    code: int, m: float, a: float, b: float, n0: float, n1: float, level: float
) -> bool:
    return a <= b and (
        may_reach(code, n1, m, a, 1 - a, level) or may_reach(code, m - n0, m, 1 - b, b, level)
    )


@helper
def _split(m: float, depth: int, stack: Floats, keys: NDArray[Key]) -> None:
    """Replace the interval at `depth` by its two parts, the more promising one on top."""
    x0, x1, n0, n1 = stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3]
    key = keys[depth]
    if n1 - n0 == 1:
        shock = x0 + uniform(key, 0) * (x1 - x0)
        _put(stack, depth, x0, shock, n0, n0)
        _put(stack, depth + 1, shock, x1, n1, n1)
        return
    middle, count = (x0 + x1) / 2, n0 + half_of(key, n1 - n0)
    left = depth + ((n0 - m * x0) ** 2 * x1 > (n1 - m * x1) ** 2 * x0)
    right = 2 * depth + 1 - left
    _put(stack, left, x0, middle, n0, count)
    _put(stack, right, middle, x1, count, n1)
    keys[left], keys[right] = child(key, 0), child(key, 1)


@helper
def _supremum(
    code: int,
    m: float,
    low: float,
    high: float,
    level: float,
    base: int,
    stack: Floats,
    keys: NDArray[Key],
) -> float:
    """The highest score over [low, high] in the interval at `base`; 0 if it is below `level`."""
    best, depth = 0.0, base
    while depth >= base:
        a, b = max(stack[depth, 0], low), min(stack[depth, 1], high)
        n0, n1 = stack[depth, 2], stack[depth, 3]
        if not _may_matter(code, m, a, b, n0, n1, level):
            depth -= 1
        elif n0 < n1 and depth < STACK - 2:
            _split(m, depth, stack, keys)
            depth += 1
        else:
            value = score(code, n1, m, a, 1 - a, math.log(a), math.log1p(-a))
            value = max(value, score(code, m - n0, m, 1 - b, b, math.log1p(-b), math.log(b)))
            if value >= level:
                best = level = value
            depth -= 1
    return best


@helper
def _plant(seed: Key, draw: int, track: int, m: float, stack: Floats, keys: NDArray[Key]) -> None:
    key = child(child(seed, draw), cell_of(track))
    lower_half = half_of(key, m)
    _put(stack, 0, 0.0, 0.5, 0.0, m - lower_half if is_upper(track) else lower_half)
    keys[0] = child(key, is_upper(track))


@kernel
def simulate_exactly(cells: Cells, ranges: Floats, batch: Batch, waiting: Stack) -> int:
    """As `simulate_on_grid`, over each track's range of x. A record covers a short interval."""
    (seed, code, sizes), (start, stop, maxima, records), (stack, keys) = cells, batch, waiting
    found = 0
    for draw in range(start, stop):
        for track in range(len(ranges)):
            m, low, high = sizes[cell_of(track)], ranges[track, 0], ranges[track, 1]
            _plant(seed, draw, track, m, stack, keys)
            depth = 0
            while depth >= 0:
                x0, x1, n0, n1 = stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3]
                a, b, level = max(x0, low), min(x1, high), maxima[draw]
                if _may_matter(code, m, a, b, n0, n1, level):
                    if len(records) and n0 < n1 and x1 > 1.3 * x0:
                        _split(m, depth, stack, keys)
                        depth += 1
                        continue
                    value = _supremum(code, m, a, b, level, depth, stack, keys)
                    if len(records) == 0:
                        maxima[draw] = max(level, value)
                    elif value > 0:
                        row = min(found, len(records) - 1)
                        _put(records, row, float(track), float(draw), a, b)
                        records[row, SCORE] = value
                        found += 1
                depth -= 1
    return found


@kernel
def walk_records(cells: Cells, exact: bool, records: Floats, walk: Walk, waiting: Stack) -> None:
    """Records are sorted from the highest score down."""
    (seed, code, sizes), (stack, keys) = cells, waiting
    ranges, levels, enough, maxima, reaching = walk
    for point in range(len(levels)):
        level, count = levels[point], 0
        for draw in range(len(maxima)):
            maxima[draw] = -1.0
        for row in range(len(records)):
            value = records[row, SCORE]
            if value < level or count >= enough:
                break
            track, draw = int(records[row, TRACK]), int(records[row, DRAW])
            low, high = ranges[point, track, 0], ranges[point, track, 1]
            left, right = records[row, LEFT], records[row, RIGHT]
            settled = maxima[draw] >= (value if enough > len(maxima) else level)
            if settled or right < low or left > high:
                continue
            if exact and (left < low or right > high):
                m, a, b = sizes[cell_of(track)], max(left, low), min(right, high)
                _plant(seed, draw, track, m, stack, keys)
                value = _supremum(code, m, a, b, level, 0, stack, keys)
            if value >= level and value > maxima[draw]:
                count += maxima[draw] < 0
                maxima[draw] = value
        reaching[point] = count


@kernel
def index_ranges(
    low: Floats, high: Floats, lows: Floats, highs: Floats, shared: bool, ranges: Floats
) -> None:
    """Each cell's a priori range of the index: at any θ of each box or, if `shared`, at all."""
    for box in range(len(lows)):
        for cell in range(len(low)):
            least = most = 0.0
            for k in range(low.shape[1]):
                a, b = low[cell, k] * lows[box, k], low[cell, k] * highs[box, k]
                c, d = high[cell, k] * lows[box, k], high[cell, k] * highs[box, k]
                least += min(max(a, b), max(c, d)) if shared else min(min(a, b), min(c, d))
                most += max(min(a, b), min(c, d)) if shared else max(max(a, b), max(c, d))
            ranges[box, cell, 0], ranges[box, cell, 1] = least, most
