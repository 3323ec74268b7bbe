"""Kernels for the statistic when the law is known.

`tables[s]` lists thresholds as side s sees them, and `admitted[side]` is the first and last that
the side may use. A rung scores at the first threshold at or above its key. When the supremum is
`exact` the table only brackets it: the threshold before that one bounds the score from above.
"""

import math

from snf_core.methods.envelopes.score_kernels import (
    AT,
    LOG_U,
    LOG_V,
    MAXIMUM,
    U,
    V,
    may_reach,
    score,
)
from snf_core.methods.envelopes.step_kernels import COUNTS, KEYS, ORDER, TIE, climb
from snf_core.support.arrays import Bools, Floats, Ints
from snf_core.support.compiling import helper, kernel


@helper
def _first_at_or_above(tables: Floats, s: int, key: float, first: int, last: int) -> int:
    """The first threshold from `first` on that is at least `key`; past `last` if none is."""
    if key > tables[s, AT, last]:
        return last + 1
    if key <= tables[s, AT, first]:
        return first
    # Most tables are evenly spaced, and then this guess is right.
    share = (key - tables[s, AT, first]) / (tables[s, AT, last] - tables[s, AT, first])
    guess = min(first + 1 + int(share * (last - first)), last)
    while last - first > 1:
        if tables[s, AT, guess] < key:
            first = guess
        elif tables[s, AT, guess - 1] < key:
            return guess
        else:
            last = guess - 1
        guess = (first + last + 1) // 2
    return last


@helper
def _score_at(
    code: int, count: float, m: float, tables: Floats, s: int, k: int, level: float
) -> float:
    """The score at threshold k, or 0 where it plainly cannot reach `level`. −1 stands for −∞."""
    if k < 0:
        return count / m if code == MAXIMUM else math.inf
    u, v = tables[s, U, k], tables[s, V, k]
    if not may_reach(code, count, m, u, v, level):
        return 0.0
    return score(code, count, m, u, v, tables[s, LOG_U, k], tables[s, LOG_V, k])


@kernel
def bound_statistics(
    starts: Ints,
    fixed: Floats,
    columns: Ints,
    varying: Floats,
    weights: Floats,
    sizes: Floats,
    code: int,
    tables: Floats,
    admitted: Ints,
    exact: bool,
    lows: Floats,
    highs: Floats,
    toward: float,
    floor: float,
    stop: float,
    reals: Floats,
    whole: Ints,
    least: Floats,
    most: Floats,
    worst: Ints,
) -> None:
    """`least` and `most` bracket the statistic of each box's highest or lowest keys (see `climb`).

    Neither is below `floor`, and a box is left as soon as `least` passes `stop`.
    `worst` is the entry that gave `least`.
    """
    sides, opening, tie = len(starts) - 1, 0, 0.0 if exact else TIE
    for box in range(len(lows)):
        low, high = lows[box], highs[box]
        best, ceiling, culprit = floor, 0.0, 0
        for turn in range(sides):
            # Neighbouring boxes tend to be rejected by the same side, so it goes first.
            side = opening + turn if opening + turn < sides else opening + turn - sides
            n = climb(
                side, starts, fixed, columns, varying, weights, low, high, toward, reals, whole
            )
            s, m, k, last = side & 1, sizes[side >> 1], admitted[side, 0], admitted[side, 1]
            j = 0
            while j < n:
                k = _first_at_or_above(tables, s, reals[KEYS, j] - tie, k, last)
                while j + 1 < n and (k > last or reals[KEYS, j + 1] - tie <= tables[s, AT, k]):
                    j += 1
                count = reals[COUNTS, j]
                value = _score_at(code, count, m, tables, s, k, best) if k <= last else 0.0
                if value > best:
                    best, culprit = value, starts[side] + whole[ORDER, j]
                if exact:
                    above = _score_at(code, count, m, tables, s, k - 1, best)
                    ceiling = max(ceiling, above)
                j += 1
            if best > stop:
                opening = side
                break
        least[box], most[box], worst[box] = best, max(best, ceiling), culprit


@kernel
def mark_contenders(
    starts: Ints,
    sizes: Floats,
    code: int,
    tables: Floats,
    admitted: Ints,
    exact: bool,
    keys: Floats,
    counts: Floats,
    level: float,
    reach: Floats,
    marked: Bools,
) -> None:
    """Mark the rungs that may hold their side's highest score, where that may reach `level`."""
    tie = 0.0 if exact else TIE
    for side in range(len(starts) - 1):
        s, m, k, last = side & 1, sizes[side >> 1], admitted[side, 0], admitted[side, 1]
        j, stop, best = starts[side], starts[side + 1], level
        while j < stop:
            opening = j
            k = _first_at_or_above(tables, s, keys[j] - tie, k, last)
            while j + 1 < stop and (k > last or keys[j + 1] - tie <= tables[s, AT, k]):
                j += 1
            value = _score_at(code, counts[j], m, tables, s, k, best) if k <= last else 0.0
            best = max(best, value)
            if exact:
                value = _score_at(code, counts[j], m, tables, s, k - 1, best)
            for rung in range(opening, j + 1):
                reach[rung] = value if exact or rung == j else 0.0
            j += 1
        for rung in range(starts[side], stop):
            marked[rung] = reach[rung] >= best and reach[rung] > 0


@helper
def _last_rejecting(
    code: int, count: float, m: float, tables: Floats, s: int, low: int, high: int, level: float
) -> float:
    """The highest threshold in [low, high] at which the count scores above `level`, or −inf."""
    found = -math.inf
    while low <= high:
        middle = (low + high) // 2
        if _score_at(code, count, m, tables, s, middle, level) > level:
            found, low = tables[s, AT, middle], middle + 1
        else:
            high = middle - 1
    return found


@kernel
def last_rejecting_thresholds(
    code: int,
    tables: Floats,
    admitted: Ints,
    sides: Ints,
    counts: Floats,
    sizes: Floats,
    level: float,
    found: Floats,
) -> None:
    for j in range(len(counts)):
        s, first, last = sides[j] & 1, admitted[sides[j], 0], admitted[sides[j], 1]
        found[j] = _last_rejecting(code, counts[j], sizes[j], tables, s, first, last, level)


@kernel
def deepest_violations(
    starts: Ints,
    sizes: Floats,
    code: int,
    tables: Floats,
    admitted: Ints,
    exact: bool,
    keys: Floats,
    counts: Floats,
    level: float,
    deepest: Ints,
) -> None:
    """For each side, about the rung that must rise most to score at most `level`; −1 if none.

    The highest score is often a shallow violation, and cutting there makes slow progress.
    """
    for side in range(len(starts) - 1):
        s, m, k, last = side & 1, sizes[side >> 1], admitted[side, 0], admitted[side, 1]
        j, stop, depth = starts[side], starts[side + 1], -TIE * (not exact)
        deepest[side] = -1
        while j < stop:
            k = _first_at_or_above(tables, s, keys[j] + depth, k, last)
            if k > last:
                break
            # Rungs that share a threshold are skipped, but ever fewer near the bottom.
            pause = min(stop, 2 * j - starts[side] + 1)
            while j + 1 < pause and keys[j + 1] + depth <= tables[s, AT, k]:
                j += 1
            if _score_at(code, counts[j], m, tables, s, k, level) > level:
                floor = _last_rejecting(code, counts[j], m, tables, s, k, last, level)
                deepest[side], depth = j, max(1.05 * (floor - keys[j]), depth)
            j += 1
