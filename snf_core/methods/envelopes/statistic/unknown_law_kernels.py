"""Kernels for an unknown law: the statistic over pairs of steps.

Two steps clash when their keys sum to at most 0 while their shares sum to more than 1. The score
is that excess over the sum of the two cells' `spreads`. With no restriction a link is paired with
a non-link; under symmetry any two steps may be paired.
"""

import math
from typing import NamedTuple

from snf_core.methods.envelopes.step_kernels import (
    COUNTS,
    KEYS,
    ORDER,
    RAW,
    AtomArrays,
    Bounds,
    Boxes,
    Scratch,
    cell_of,
    is_upper,
    sort_envelope,
    sort_raw,
)
from snf_core.support.arrays import Floats
from snf_core.support.compiling import helper, kernel


class Pairing(NamedTuple):
    """Each cell's spread, whether any two steps may pair, and each box's tolerance for ties."""

    spreads: Floats
    symmetric: bool
    ties: Floats


@helper
def pool_steps(
    atoms: AtomArrays, low: Floats, high: Floats, toward: float, own: Scratch, pooled: Scratch
) -> None:
    """Sort all envelopes' steps together. `COUNTS` gets each step's share, in its own place."""
    sizes, starts, reals, pool = atoms.sizes, atoms.starts, own.reals, pooled.reals
    for envelope in range(len(starts) - 1):
        n = sort_envelope(envelope, atoms, low, high, toward, own)
        for j in range(n):
            pool[RAW, starts[envelope] + j] = reals[KEYS, j]
            pool[COUNTS, starts[envelope] + j] = reals[COUNTS, j] / sizes[cell_of(envelope)]
    sort_raw(len(atoms.envelope), pool, pooled.whole)


@kernel
def pair_statistics(
    atoms: AtomArrays, pairing: Pairing, boxes: Boxes, own: Scratch, pooled: Scratch, bounds: Bounds
) -> None:
    owner, (spreads, symmetric, ties) = atoms.envelope, pairing
    (lows, highs, toward, _, at_most), (least, most, worst) = boxes, bounds
    pool, pool_whole = pooled
    total, weighted = len(owner), False
    for cell in range(len(spreads)):
        weighted |= spreads[cell] != spreads[0]
    for box in range(len(lows)):
        pool_steps(atoms, lows[box], highs[box], toward, own, pooled)
        best, culprit = 0.0, 0
        # Each pass finds the pair that most exceeds the best ratio so far (Dinkelbach's method).
        while True:
            height_0 = height_1 = gain = -math.inf
            step_0 = step_1 = first = second = 0
            j = 0
            for i in range(total - 1, -1, -1):
                while j < total and pool[KEYS, i] + pool[KEYS, j] <= ties[box]:
                    step = pool_whole[ORDER, j]
                    height = pool[COUNTS, step] - best * spreads[cell_of(owner[step])]
                    if is_upper(owner[step]) and not symmetric:
                        if height > height_1:
                            height_1, step_1 = height, step
                    elif height > height_0:
                        height_0, step_0 = height, step
                    j += 1
                step = pool_whole[ORDER, i]
                height = pool[COUNTS, step] - best * spreads[cell_of(owner[step])]
                takes_0 = symmetric or is_upper(owner[step]) == 1
                height += height_0 if takes_0 else height_1
                if height > gain:
                    gain, first, second = height, step, step_0 if takes_0 else step_1
            spread = spreads[cell_of(owner[first])] + spreads[cell_of(owner[second])]
            ratio = (pool[COUNTS, first] + pool[COUNTS, second] - 1) / spread
            if gain == -math.inf or ratio <= best:
                break
            best, culprit = ratio, min(first, second)
            if best > at_most or not weighted:
                break
        least[box], most[box], worst[box] = best, best, culprit
