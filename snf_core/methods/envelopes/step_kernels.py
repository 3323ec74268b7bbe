"""Kernels that sort an envelope's atoms by their index, which gives the envelope's steps."""

from typing import NamedTuple, TypeVar

from numba.extending import register_jitable

from snf_core.support.arrays import Floats, Ints
from snf_core.support.compiling import helper, kernel

# Indices this close to each other, or to a threshold, are tied.
TIE = 1e-9

RAW, KEYS, COUNTS = range(3)
ORDER, BUCKETS = range(2)

Number = TypeVar("Number", int, Ints)


@register_jitable
def cell_of(envelope: Number) -> Number:
    """Cell k has the lower envelope 2k and the upper envelope 2k + 1."""
    return envelope >> 1


@register_jitable
def is_upper(envelope: Number) -> Number:
    return envelope & 1


class AtomArrays(NamedTuple):
    """Envelope e owns the atoms `starts[e]` to `starts[e + 1]`, and `envelope` names each one's.

    `columns` are the coefficients whose term varies within some cell. An atom's terms are
    `varying[atom]` in those columns and `fixed[envelope]` in the rest. It stands for `dyads[atom]`
    dyads, and `sizes` gives the dyads of each cell.
    """

    sizes: Floats
    starts: Ints
    envelope: Ints
    fixed: Floats
    columns: Ints
    varying: Floats
    dyads: Floats


class Scratch(NamedTuple):
    """Sorting reads `reals[RAW]`, and fills `reals[KEYS]` and their origins, `whole[ORDER]`."""

    reals: Floats
    whole: Ints


class Boxes(NamedTuple):
    """Boxes of θ. Each key is taken at its highest in a box, or its lowest if `toward` is −1.

    Only a statistic between `at_least` and `at_most` matters; outside, the work may be cut short.
    """

    lows: Floats
    highs: Floats
    toward: float
    at_least: float
    at_most: float


class Bounds(NamedTuple):
    """For each box, `least` ≤ Q ≤ `most`, and the `atom` behind `least`."""

    least: Floats
    most: Floats
    atom: Ints


class Cone(NamedTuple):
    """The varying part of θ is `amounts @ rays`."""

    rays: Floats
    amounts: Floats


class Steps(NamedTuple):
    """Each envelope's keys in rising order, with the dyads at or below each, and what ties them."""

    keys: Floats
    counts: Floats
    tie: float = TIE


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
def sort_envelope(
    envelope: int, atoms: AtomArrays, low: Floats, high: Floats, toward: float, scratch: Scratch
) -> int:
    """Put one envelope's steps over a box of θ into `scratch`, and return how many there are."""
    _, starts, _, fixed, columns, varying, dyads = atoms
    reals, whole = scratch
    start = starts[envelope]
    n = starts[envelope + 1] - start
    base = 0.0
    for k in range(len(low)):
        base += fixed[envelope, k] * (high[k] if fixed[envelope, k] * toward > 0 else low[k])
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
        count += dyads[start + whole[ORDER, j]]
        reals[COUNTS, j] = count
    return n


@kernel
def sort_envelopes(
    atoms: AtomArrays, theta: Floats, cone: Cone, scratch: Scratch, steps: Steps, corners: Floats
) -> None:
    (rays, amounts), (reals, whole), (keys, counts, _) = cone, scratch, steps
    _, starts, _, fixed, columns, varying, _ = atoms
    for envelope in range(len(starts) - 1):
        start = starts[envelope]
        n = sort_envelope(envelope, atoms, theta, theta, 1.0, scratch)
        base = 0.0
        for k in range(len(theta)):
            base += fixed[envelope, k] * theta[k]
        for j in range(n):
            atom, key = start + whole[ORDER, j], base
            for ray in range(len(rays)):
                reach = 0.0
                for k in range(len(columns)):
                    reach += varying[atom, k] * rays[ray, k]
                if j > 0:
                    reach = max(reach, corners[start + j - 1, ray])
                corners[start + j, ray] = reach
                key += reach * amounts[ray]
            keys[start + j] = key if len(rays) else reals[KEYS, j]
            counts[start + j] = reals[COUNTS, j]
