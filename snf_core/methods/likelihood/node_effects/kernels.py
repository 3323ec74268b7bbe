"""Sums over all dyads, for some rows at a time."""

import math
from typing import NamedTuple

import numpy as np

from snf_core.support.arrays import Floats, Ints
from snf_core.support.compiling import helper, kernel

LAWS: tuple[str, ...] = ("logistic", "normal", "Laplace")
LOGISTIC, NORMAL, LAPLACE = range(len(LAWS))
WITH_CONSENT = len(LAWS)
LAWS += tuple(f"larger of two {name}" for name in LAWS)
SKIPPED = -1
_ROOT_TWO_PI = math.sqrt(2 * math.pi)


class Rows(NamedTuple):
    """Row i has the dyads `start[i]` to `start[i + 1]`, with the effects from `partner[i]` on.

    A dyad is `SKIPPED`, or has an `atom`. An atom has `terms`, and a `sign` of 1 for a link or −1.
    """

    start: Ints
    partner: Ints
    atom: Ints
    terms: Floats
    sign: Floats


@helper
def _log_cdf(law: int, x: float) -> tuple[float, float, float, float]:
    """log F(x) is the first less the log of the second. Then its slope, and minus that one's."""
    if law == LOGISTIC:
        small = math.exp(-abs(x))
        share = 1 / (1 + small)
        return min(x, 0.0), 1 + small, (small if x > 0 else 1.0) * share, small * share * share
    if law == LAPLACE:
        if x < 0:
            return x, 2.0, 1.0, 0.0
        tail = math.exp(-x) / 2
        return 0.0, 1 / (1 - tail), tail / (1 - tail), tail / (1 - tail) ** 2
    if x < -25:
        # erfc would underflow, so this is Laplace's continued fraction for the hazard.
        excess = 1 / (-x + 2 / (-x + 3 / (-x + 4 / (-x + 5 / (-x + 6 / -x)))))
        hazard = excess - x
        return -x * x / 2 - math.log(hazard * _ROOT_TWO_PI), 1.0, hazard, hazard * excess
    chance = math.erfc(-x / math.sqrt(2)) / 2
    hazard = math.exp(-x * x / 2) / (_ROOT_TWO_PI * chance)
    return math.log(chance), 1.0, hazard, hazard * (hazard + x)


@helper
def _log_chance(law: int, sign: float, index: float) -> tuple[float, float, float, float]:
    """As `_log_cdf`, for a link or none. With consent, those have F(x)² and F(x)·(2 − F(x))."""
    top, bottom, hazard, bend = _log_cdf(law % WITH_CONSENT, sign * index)
    if law < WITH_CONSENT:
        return top, bottom, hazard, bend
    if sign > 0:
        return 2 * top, bottom * bottom, 2 * hazard, 2 * bend
    chance = math.exp(top) / bottom
    ratio = chance / (2 - chance)
    bend += ratio * (hazard * hazard - bend) + (ratio * hazard) ** 2
    return top + math.log(2 - chance), bottom, hazard * (1 - ratio), max(bend, 0.0)


@kernel
def examine(
    first: int, last: int, rows: Rows, law: int, index: Floats, effects: Floats, bends: Floats
) -> Floats:
    """Fill in each dyad's `bends`, from each atom's `index` without the effects.

    Returns log L, its slopes in θ, its slopes in the effects, and each effect's sum of bends.
    """
    size, count = rows.terms.shape[1], len(effects)
    found = np.zeros(1 + size + 2 * count)
    pulls, stiffness = found[1 + size : 1 + size + count], found[1 + size + count :]
    for i in range(first, last):
        value, divisor, own_pull, own_bend = 0.0, 1.0, 0.0, 0.0
        for dyad in range(rows.start[i], rows.start[i + 1]):
            atom, j = rows.atom[dyad], rows.partner[i] + dyad - rows.start[i]
            if atom == SKIPPED:
                continue
            sign = rows.sign[atom]
            top, bottom, hazard, bend = _log_chance(
                law, sign, index[atom] + effects[i] + effects[j]
            )
            value, divisor = value + top, divisor * bottom
            if divisor > 1e100:
                value, divisor = value - math.log(divisor), 1.0
            bends[dyad] = bend
            own_pull, own_bend = own_pull + sign * hazard, own_bend + bends[dyad]
            pulls[j] += sign * hazard
            stiffness[j] += bends[dyad]
            for k in range(size):
                found[1 + k] += sign * hazard * rows.terms[atom, k]
        found[0] += value - math.log(divisor)
        pulls[i] += own_pull
        stiffness[i] += own_bend
    return found


@kernel
def between_effects(first: int, last: int, rows: Rows, bends: Floats, vector: Floats) -> Floats:
    """The curvature in the effects, without its diagonal, times a vector."""
    found = np.zeros(len(vector))
    for i in range(first, last):
        own = bends[rows.start[i] : rows.start[i + 1]]
        theirs, onto = vector[rows.partner[i] :], found[rows.partner[i] :]
        mine, whole = vector[i], len(own) // 4 * 4
        for j in range(len(own)):
            onto[j] += own[j] * mine
        # Four sums at once, since one alone would wait for each addition.
        a = b = c = d = 0.0
        for j in range(0, whole, 4):
            a, b = a + own[j] * theirs[j], b + own[j + 1] * theirs[j + 1]
            c, d = c + own[j + 2] * theirs[j + 2], d + own[j + 3] * theirs[j + 3]
        for j in range(whole, len(own)):
            a += own[j] * theirs[j]
        found[i] += a + b + c + d
    return found


@kernel
def with_terms(first: int, last: int, rows: Rows, bends: Floats, count: int) -> Floats:
    """The curvature between θ and each of `count` effects, and then within θ: a row each."""
    size = rows.terms.shape[1]
    found = np.zeros((count + size, size))
    for i in range(first, last):
        for dyad in range(rows.start[i], rows.start[i + 1]):
            atom, j = rows.atom[dyad], rows.partner[i] + dyad - rows.start[i]
            if atom == SKIPPED:
                continue
            for k in range(size):
                part = bends[dyad] * rows.terms[atom, k]
                found[i, k] += part
                found[j, k] += part
                for other in range(size):
                    found[count + k, other] += part * rows.terms[atom, other]
    return found
