"""Kernels for the statistic when the law is known.

A step scores at the first threshold at or above its key. When the supremum is exact the table of
thresholds only brackets it: the threshold before that one bounds the score from above.
"""

import math
from typing import NamedTuple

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
from snf_core.methods.envelopes.step_kernels import (
    COUNTS,
    KEYS,
    ORDER,
    TIE,
    AtomArrays,
    Bounds,
    Boxes,
    Scratch,
    Steps,
    cell_of,
    is_upper,
    sort_envelope,
)
from snf_core.support.arrays import Bools, Floats, Ints
from snf_core.support.compiling import helper, kernel


class Scoring(NamedTuple):
    """The aggregator's `code`, and the fields of `Thresholds`. In a kernel, s picks the table."""

    code: int
    tables: Floats
    admitted: Ints
    exact: bool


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
    atoms: AtomArrays, scoring: Scoring, boxes: Boxes, scratch: Scratch, bounds: Bounds
) -> None:
    (code, tables, admitted, exact), (reals, whole) = scoring, scratch
    (lows, highs, toward, at_least, at_most), (least, most, worst) = boxes, bounds
    sizes, starts, tie = atoms.sizes, atoms.starts, 0.0 if exact else TIE
    envelopes, opening = len(starts) - 1, 0
    for box in range(len(lows)):
        low, high = lows[box], highs[box]
        best, ceiling, culprit = at_least, 0.0, 0
        for turn in range(envelopes):
            # Neighbouring boxes tend to be rejected by the same envelope, so it goes first.
            envelope = opening + turn if opening + turn < envelopes else opening + turn - envelopes
            n = sort_envelope(envelope, atoms, low, high, toward, scratch)
            s, m = is_upper(envelope), sizes[cell_of(envelope)]
            k, last = admitted[envelope, 0], admitted[envelope, 1]
            j = 0
            while j < n:
                k = _first_at_or_above(tables, s, reals[KEYS, j] - tie, k, last)
                while j + 1 < n and (k > last or reals[KEYS, j + 1] - tie <= tables[s, AT, k]):
                    j += 1
                count = reals[COUNTS, j]
                value = _score_at(code, count, m, tables, s, k, best) if k <= last else 0.0
                if value > best:
                    best, culprit = value, starts[envelope] + whole[ORDER, j]
                if exact:
                    above = _score_at(code, count, m, tables, s, k - 1, best)
                    ceiling = max(ceiling, above)
                j += 1
            if best > at_most:
                opening = envelope
                break
        least[box], most[box], worst[box] = best, max(best, ceiling), culprit


@kernel
def mark_contenders(
    atoms: AtomArrays, scoring: Scoring, steps: Steps, level: float, reach: Floats, marked: Bools
) -> None:
    """Mark the steps that may hold their envelope's highest score, where that may reach `level`."""
    (code, tables, admitted, exact), (keys, counts, _) = scoring, steps
    sizes, starts = atoms.sizes, atoms.starts
    tie = 0.0 if exact else TIE
    for envelope in range(len(starts) - 1):
        s, m = is_upper(envelope), sizes[cell_of(envelope)]
        k, last = admitted[envelope, 0], admitted[envelope, 1]
        j, stop, best = starts[envelope], starts[envelope + 1], level
        while j < stop:
            opening = j
            k = _first_at_or_above(tables, s, keys[j] - tie, k, last)
            while j + 1 < stop and (k > last or keys[j + 1] - tie <= tables[s, AT, k]):
                j += 1
            value = _score_at(code, counts[j], m, tables, s, k, best) if k <= last else 0.0
            best = max(best, value)
            if exact:
                value = _score_at(code, counts[j], m, tables, s, k - 1, best)
            for step in range(opening, j + 1):
                reach[step] = value if exact or step == j else 0.0
            j += 1
        for step in range(starts[envelope], stop):
            marked[step] = reach[step] >= best and reach[step] > 0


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
    scoring: Scoring, envelopes: Ints, counts: Floats, sizes: Floats, level: float, found: Floats
) -> None:
    code, tables, admitted, _ = scoring
    for j, envelope in enumerate(envelopes):
        s, first, last = is_upper(envelope), admitted[envelope, 0], admitted[envelope, 1]
        found[j] = _last_rejecting(code, counts[j], sizes[j], tables, s, first, last, level)


@kernel
def deepest_violations(
    atoms: AtomArrays, scoring: Scoring, steps: Steps, level: float, deepest: Ints
) -> None:
    """For each envelope, about the step that must rise most to score at most `level`; −1 if none.

    The highest score is often a shallow violation, and cutting there makes slow progress.
    """
    (code, tables, admitted, exact), (keys, counts, _) = scoring, steps
    sizes, starts = atoms.sizes, atoms.starts
    for envelope in range(len(starts) - 1):
        s, m = is_upper(envelope), sizes[cell_of(envelope)]
        k, last = admitted[envelope, 0], admitted[envelope, 1]
        j, stop, depth = starts[envelope], starts[envelope + 1], -TIE * (not exact)
        deepest[envelope] = -1
        while j < stop:
            k = _first_at_or_above(tables, s, keys[j] + depth, k, last)
            if k > last:
                break
            # Steps that share a threshold are skipped, but ever fewer near the bottom.
            pause = min(stop, 2 * j - starts[envelope] + 1)
            while j + 1 < pause and keys[j + 1] + depth <= tables[s, AT, k]:
                j += 1
            if _score_at(code, counts[j], m, tables, s, k, level) > level:
                needed = _last_rejecting(code, counts[j], m, tables, s, k, last, level)
                deepest[envelope], depth = j, max(1.05 * (needed - keys[j]), depth)
            j += 1
