"""Kernels for Berk–Jones with an unknown law.

A step's *height* is the log-odds of the least mass that its share allows at a score of t. Two steps
clash when their keys sum to at most 0 while their heights sum to more than 0. Only a *corner*, a
step higher than all those with lower keys, can matter.
"""

import math
from typing import NamedTuple

import numpy as np

from snf_core.methods.envelopes.score_kernels import BERK_JONES, may_reach
from snf_core.methods.envelopes.statistic.unknown_law_kernels import Pairing, pool_steps
from snf_core.methods.envelopes.step_kernels import (
    COUNTS,
    KEYS,
    ORDER,
    AtomArrays,
    Bounds,
    Boxes,
    Scratch,
    cell_of,
    is_upper,
)
from snf_core.support.arrays import Floats, Ints
from snf_core.support.compiling import helper, kernel


class Corners(NamedTuple):
    """A row for the lower envelopes and one for the upper, by rising key; so many are `used`.

    Under symmetry any two steps may clash, so the first row has them all.
    """

    keys: Floats
    heights: Floats
    steps: Ints
    used: Ints


@helper
def log_share(logit: float) -> float:
    return min(logit, 0.0) - math.log1p(math.exp(-abs(logit)))


@helper
def _divergence(p: float, logit: float) -> float:
    """KL(p, u), where u has these log-odds."""
    log_u = log_share(logit)
    rest = (1 - p) * (math.log1p(-p) - log_u + logit) if p < 1 else 0.0
    return p * (math.log(p) - log_u) + rest


@kernel
def height(p: float, m: float, level: float) -> float:
    """The log-odds of the u below p at which m·KL(p, u) is `level`."""
    target = max(level, 1e-12) / m
    if p >= 1:
        return -target - math.log(-math.expm1(-target))
    log_p, log_q = math.log(p), math.log1p(-p)
    entropy, distance = p * log_p + (1 - p) * log_q, math.sqrt(2 * target / (p * (1 - p)))
    # So near to p the divergence is a parabola, and its own digits would be rounding.
    if distance < 1e-5:
        return log_p - log_q - distance
    # The divergence is convex in the log-odds, so Newton's method closes in from below.
    logit = max((entropy - target) / p, log_p - log_q - distance)
    for _ in range(60):
        small = math.exp(-abs(logit))
        u = (1.0 if logit > 0 else small) / (1 + small)
        excess = entropy - p * min(logit, 0.0) + (1 - p) * max(logit, 0.0) + math.log1p(small)
        step = (excess - target) / max(p - u, 1e-15)
        logit += step
        if abs(step) < 1e-8:
            break
    return logit


@kernel
def heights(shares: Floats, sizes: Floats, level: float) -> Floats:
    found = np.empty(len(shares))
    for k in range(len(shares)):
        found[k] = height(shares[k], sizes[k], level)
    return found


@kernel
def clash_score(p: float, m: float, other_p: float, other_m: float) -> float:
    """The least t at which two shares at one threshold no longer clash."""
    if p + other_p <= 1:
        return 0.0
    low = math.log1p(-other_p) - math.log(other_p) if other_p < 1 else -60.0
    high = math.log(p) - math.log1p(-p) if p < 1 else 60.0
    for _ in range(52):
        middle = (low + high) / 2
        if m * _divergence(p, middle) > other_m * _divergence(other_p, -middle):
            low = middle
        else:
            high = middle
    return max((m * _divergence(p, low) + other_m * _divergence(other_p, -low)) / 2, 0.0)


@kernel
def find_corners(
    atoms: AtomArrays, pooled: Scratch, symmetric: bool, level: float, corners: Corners
) -> None:
    (pool, whole), owner, sizes = pooled, atoms.envelope, atoms.sizes
    keys, tops, steps, count = corners
    for side in range(1 if symmetric else 2):
        top, u, v, found = -math.inf, 0.0, 1.0, 0
        for j in range(len(owner)):
            step = whole[ORDER, j]
            p, m = pool[COUNTS, step], sizes[cell_of(owner[step])]
            belongs = symmetric or is_upper(owner[step]) == side
            if not (belongs and may_reach(BERK_JONES, p * m, m, u, v, level)):
                continue
            own = height(p, m, level)
            if own > top:
                top, u, v = own, 1 / (1 + math.exp(-own)), 1 / (1 + math.exp(own))
                found -= found > 0 and keys[side, found - 1] == pool[KEYS, j]
                keys[side, found], tops[side, found], steps[side, found] = pool[KEYS, j], top, step
                found += 1
        count[side] = found


@kernel
def band_statistic(
    atoms: AtomArrays, pooled: Scratch, pairing: Pairing, box: int, boxes: Boxes, corners: Corners
) -> tuple[float, int]:
    """Q and the step behind it. Each pass raises t to the score of the worst clash that is left."""
    (keys, tops, steps, count), shares, owner = corners, pooled.reals[COUNTS], atoms.envelope
    best, culprit, other = boxes.at_least, 0, 0 if pairing.symmetric else 1
    while best <= boxes.at_most:
        find_corners(atoms, pooled, pairing.symmetric, best, corners)
        worst, first, second, j = 0.0, -1, -1, count[other] - 1
        for i in range(count[0]):
            while j >= 0 and keys[0, i] + keys[other, j] > pairing.ties[box]:
                j -= 1
            if j >= 0 and tops[0, i] + tops[other, j] > worst:
                worst, first, second = tops[0, i] + tops[other, j], steps[0, i], steps[other, j]
        if first < 0:
            break
        sizes = atoms.sizes[cell_of(owner[first])], atoms.sizes[cell_of(owner[second])]
        score = clash_score(shares[first], sizes[0], shares[second], sizes[1])
        if score <= best * (1 + 1e-12):
            break
        best, culprit = score, min(first, second)
    return best, culprit


@kernel
def band_statistics(
    atoms: AtomArrays,
    pairing: Pairing,
    boxes: Boxes,
    work: tuple[Scratch, Scratch, Corners],
    bounds: Bounds,
) -> None:
    own, pooled, corners = work
    for box in range(len(boxes.lows)):
        pool_steps(atoms, boxes.lows[box], boxes.highs[box], boxes.toward, own, pooled)
        best, bounds.atom[box] = band_statistic(atoms, pooled, pairing, box, boxes, corners)
        bounds.least[box] = bounds.most[box] = best
