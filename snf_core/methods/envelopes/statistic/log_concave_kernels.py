"""Kernels that narrow a band to the laws whose density is log-concave.

For such a law both log F and log(1 − F) are concave (Dümbgen, Kolesnyk and Wilke 2017). So log F
lies above the least concave majorant of log lo. And where it passes under hi, it can rise from
there no faster, and before it no slower, than the tangents to that majorant allow. The same goes
for 1 − F, and each narrowing helps the other. Stopping after any round is valid.
"""

import math

import numpy as np

from snf_core.methods.envelopes.statistic.band_kernels import (
    Corners,
    band_statistic,
    find_corners,
    log_share,
)
from snf_core.methods.envelopes.statistic.unknown_law_kernels import Pairing, pool_steps
from snf_core.methods.envelopes.step_kernels import AtomArrays, Bounds, Boxes, Scratch
from snf_core.support.arrays import Floats, Ints
from snf_core.support.compiling import helper, kernel

ROUNDS = 4
# The narrowing works at the corners, and a box's corners are not those of each θ in it. So a box is
# given up only if it fails in fewer rounds, and at a higher level, than a θ would.
BOX_ROUNDS, BOX_MARGIN = 3, 1.005
PRECISION = 1e-7
ROUNDING = 1e-11
OPEN = -1


@helper
def _logit(log: float) -> float:
    return log - math.log(-math.expm1(log)) if log < 0 else math.inf


@helper
def _majorant(x: Floats, low: Floats, hull: Ints) -> int:
    """Raise `low` to its least concave majorant, and return how many vertices `hull` has got."""
    count = 0
    for k in range(len(x)):
        if low[k] == -math.inf:
            continue
        while count > 1:
            a, b = hull[count - 2], hull[count - 1]
            if (low[b] - low[a]) * (x[k] - x[a]) > (low[k] - low[a]) * (x[b] - x[a]):
                break
            count -= 1
        hull[count] = k
        count += 1
    for edge in range(count - 1):
        a, b = hull[edge], hull[edge + 1]
        for k in range(a + 1, b):
            low[k] = low[a] + (low[b] - low[a]) * (x[k] - x[a]) / (x[b] - x[a])
    return count


@helper
def _lower_by_tangents(
    x: Floats, low: Floats, high: Floats, hull: Ints, count: int, way: int
) -> None:
    """Carry `high` along the tangent from the vertices behind it, going up (1) or down (−1)."""
    at, line, slope = 0 if way > 0 else count - 1, 0.0, math.nan
    for turn in range(len(x)):
        k = turn if way > 0 else len(x) - 1 - turn
        if not math.isnan(slope):
            line += slope * abs(x[k] - x[k - way])
            if line <= high[k]:
                high[k] = line
                continue
        if (k - hull[at]) * way <= 0:
            continue
        line = high[k] * (1 - ROUNDING)
        slope = (line - low[hull[at]]) / abs(x[k] - x[hull[at]])
        while 0 <= at + way < count and (k - hull[at + way]) * way > 0:
            following = (line - low[hull[at + way]]) / abs(x[k] - x[hull[at + way]])
            if following > slope:
                break
            at, slope = at + way, following


@kernel
def narrow(x: Floats, lo: Floats, hi: Floats, rounds: int) -> int:
    """Narrow a band of log-odds at the rising points `x`. Returns where it closed, or `OPEN`."""
    n = len(x)
    rows, hull = np.empty((3, n)), np.empty(n, np.int64)
    at, low, high = rows[0], rows[1], rows[2]
    for turn in range(2 * rounds):
        # Every other turn is on 1 − F, which is the law of −ε.
        for k in range(n):
            if turn % 2:
                j = n - 1 - k
                at[k], low[k], high[k] = -x[j], log_share(-hi[j]), log_share(-lo[j])
            else:
                at[k], low[k], high[k] = x[k], log_share(lo[k]), log_share(hi[k])
        count, closed = _majorant(at, low, hull), OPEN
        for k in range(n):
            if low[k] > high[k] * (1 - ROUNDING):
                closed = n - 1 - k if turn % 2 else k
        if closed == OPEN and count:
            _lower_by_tangents(at, low, high, hull, count, 1)
            _lower_by_tangents(at, low, high, hull, count, -1)
        for k in range(n):
            if turn % 2:
                hi[n - 1 - k], lo[n - 1 - k] = -_logit(low[k]), -_logit(high[k])
            else:
                lo[k], hi[k] = _logit(low[k]), _logit(high[k])
        if closed != OPEN:
            return closed
    return OPEN


@kernel
def closing_step(corners: Corners, tie: float, rounds: int) -> int:
    """The step at whose corner the band closes, or `OPEN`."""
    keys, tops, steps, used = corners
    band, owners = np.empty((3, used[0] + used[1])), np.empty(used[0] + used[1], np.int64)
    i, j, n = 0, used[1] - 1, 0
    while i < used[0] or j >= 0:
        lower = keys[0, i] - tie / 2 if i < used[0] else math.inf
        upper = tie / 2 - keys[1, j] if j >= 0 else math.inf
        band[0, n], owners[n] = min(lower, upper), steps[0, i] if lower <= upper else steps[1, j]
        band[2, n] = -tops[1, j] if j >= 0 else math.inf
        i, j = i + (lower <= upper), j - (upper <= lower)
        band[1, n] = tops[0, i - 1] if i else -math.inf
        # Keys that rounding has made equal are one point.
        if n and band[0, n] == band[0, n - 1]:
            band[1, n - 1] = band[1, n]
        else:
            n += 1
    closed = narrow(band[0, :n], band[1, :n], band[2, :n], rounds)
    return OPEN if closed == OPEN else owners[closed]


@kernel
def log_concave_statistics(
    atoms: AtomArrays,
    pairing: Pairing,
    boxes: Boxes,
    work: tuple[Scratch, Scratch, Corners],
    bounds: Bounds,
) -> None:
    """The highest t at which the band closes, by bisection from the unrestricted statistic."""
    own, pooled, corners = work
    for box in range(len(boxes.lows)):
        pool_steps(atoms, boxes.lows[box], boxes.highs[box], boxes.toward, own, pooled)
        closed, culprit = band_statistic(atoms, pooled, pairing, box, boxes, corners)
        wide = False
        for k in range(boxes.lows.shape[1]):
            wide |= boxes.toward > 0 and boxes.lows[box, k] < boxes.highs[box, k]
        margin, rounds = (BOX_MARGIN, BOX_ROUNDS) if wide else (1.0, ROUNDS)
        level, opened = closed * (1 + PRECISION), math.inf
        while closed <= boxes.at_most and opened > closed * (1 + 2 * PRECISION) + 1e-9:
            find_corners(atoms, pooled, False, level * margin, corners)
            step = closing_step(corners, pairing.ties[box], rounds)
            if step == OPEN:
                opened = level
            else:
                closed, culprit = level, step
            level = min((closed + opened) / 2, 2 * closed + 1)
        bounds.least[box], bounds.most[box], bounds.atom[box] = closed, closed, culprit
