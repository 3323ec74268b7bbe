"""Kernels that sort each side's entries by their index. See `Sides` for the arrays.

`reals` and `whole` are scratch rows. Sorting reads `reals[RAW]`, and leaves the sorted values in
`reals[KEYS]` and where they came from in `whole[ORDER]`.
"""

from snf_core.support.arrays import Floats, Ints
from snf_core.support.compiling import helper, kernel

# Indices this close to each other, or to a threshold, are tied.
TIE = 1e-9

RAW, KEYS, COUNTS = range(3)
ORDER, BUCKETS = range(2)


@helper
def sort_raw(n: int, reals: Floats, whole: Ints) -> None:
    """Linear time when the values are monotone, as with one varying term, or well spread."""
    rising = falling = True
    low = high = reals[RAW, 0]
    for j in range(1, n):
        value = reals[RAW, j]
        rising &= value >= reals[RAW, j - 1]
        falling &= value <= reals[RAW, j - 1]
        low, high = min(low, value), max(high, value)
    if rising or falling:
        for j in range(n):
            source = j if rising else n - 1 - j
            reals[KEYS, j], whole[ORDER, j] = reals[RAW, source], source
        return
    scale = (n - 1) / max(high - low, 1e-200)
    for j in range(n + 1):
        whole[BUCKETS, j] = 0
    for j in range(n):
        whole[BUCKETS, int((reals[RAW, j] - low) * scale) + 1] += 1
    for j in range(n):
        whole[BUCKETS, j + 1] += whole[BUCKETS, j]
    for j in range(n):
        bucket = int((reals[RAW, j] - low) * scale)
        place = whole[BUCKETS, bucket]
        reals[KEYS, place], whole[ORDER, place] = reals[RAW, j], j
        whole[BUCKETS, bucket] += 1
    start = 0
    for bucket in range(n):
        stop = whole[BUCKETS, bucket]
        # Shell sort, so that a crowded bucket costs far less than its size squared.
        gap = stop - start
        while gap > 1:
            gap = (gap // 3) | 1 if gap > 16 else 1
            for j in range(start + gap, stop):
                value, source, at = reals[KEYS, j], whole[ORDER, j], j
                while at - gap >= start and reals[KEYS, at - gap] > value:
                    reals[KEYS, at], whole[ORDER, at] = (
                        reals[KEYS, at - gap],
                        whole[ORDER, at - gap],
                    )
                    at -= gap
                reals[KEYS, at], whole[ORDER, at] = value, source
        start = stop


@helper
def climb(
    side: int,
    starts: Ints,
    fixed: Floats,
    columns: Ints,
    varying: Floats,
    weights: Floats,
    low: Floats,
    high: Floats,
    toward: float,
    reals: Floats,
    whole: Ints,
) -> int:
    """One side's ladder over a box of θ: each key at its highest, or lowest if `toward` is −1."""
    start = starts[side]
    n = starts[side + 1] - start
    base = 0.0
    for k in range(len(low)):
        base += fixed[side, k] * (high[k] if fixed[side, k] * toward > 0 else low[k])
    for j in range(n):
        reals[RAW, j] = base
    for k in range(len(columns)):
        least, most = low[columns[k]], high[columns[k]]
        for j in range(n):
            term = varying[start + j, k]
            reals[RAW, j] += term * (most if term * toward > 0 else least)
    sort_raw(n, reals, whole)
    count = 0.0
    for j in range(n):
        count += weights[start + whole[ORDER, j]]
        reals[COUNTS, j] = count
    return n


@kernel
def climb_all(
    starts: Ints,
    fixed: Floats,
    columns: Ints,
    varying: Floats,
    weights: Floats,
    theta: Floats,
    rays: Floats,
    amounts: Floats,
    reals: Floats,
    whole: Ints,
    keys: Floats,
    counts: Floats,
    corners: Floats,
) -> None:
    for side in range(len(starts) - 1):
        start = starts[side]
        n = climb(side, starts, fixed, columns, varying, weights, theta, theta, 1.0, reals, whole)
        base = 0.0
        for k in range(len(theta)):
            base += fixed[side, k] * theta[k]
        for j in range(n):
            entry, key = start + whole[ORDER, j], base
            for ray in range(len(rays)):
                reach = 0.0
                for k in range(len(columns)):
                    reach += varying[entry, k] * rays[ray, k]
                if j > 0:
                    reach = max(reach, corners[start + j - 1, ray])
                corners[start + j, ray] = reach
                key += reach * amounts[ray]
            keys[start + j] = key if len(rays) else reals[KEYS, j]
            counts[start + j] = reals[COUNTS, j]
