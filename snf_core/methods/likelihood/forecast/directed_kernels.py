"""Kernels of the forecaster that takes ordered pairs one at a time.

They mirror those for unordered pairs. Each matrix is held along with its transpose, so that every
kind of path is a product of two rows.
"""

import math

from snf_core.methods.likelihood.forecast.features import Layout, Signals, write_features
from snf_core.methods.likelihood.forecast.mean_field_kernels import (
    DEGREE,
    SURPLUS,
    VARIANCE,
    Field,
    Pairs,
    product,
)
from snf_core.support.arrays import Floats, Ints
from snf_core.support.compiling import helper, kernel

# A matrix is numbered by its direction, plus `SURPRISE` if it is not the expected links.
OUT, IN, SURPRISE = range(3)
# A node's totals as a receiver follow those as a sender.
RECEIVED = 3
MATRICES, TOTALS = 4, 6


@helper
def _entry(field: Field, matrix: int, i: int, j: int) -> int:
    return field.matrices[matrix, field.start[i] + field.place[j]]


@helper
def _set(field: Field, matrix: int, i: int, j: int, value: int) -> None:
    field.matrices[matrix + OUT, field.start[i] + field.place[j]] = value
    field.matrices[matrix + IN, field.start[j] + field.place[i]] = value


@helper
def _expect(field: Field, i: int, j: int, value: int) -> int:
    """Set a pair's expected link, and return what it was."""
    before = _entry(field, OUT, i, j)
    _set(field, OUT, i, j, value)
    field.totals[DEGREE, i] += value - before
    field.totals[RECEIVED + DEGREE, j] += value - before
    return before


@helper
def _paths(field: Field, mine: int, i: int, theirs: int, j: int) -> tuple[float, float]:
    """The expected number of paths of one kind, and the surprises along them."""
    near = product(field, SURPRISE + mine, i, theirs, j) + product(
        field, mine, i, SURPRISE + theirs, j
    )
    return product(field, mine, i, theirs, j), near


@helper
def _popularity(field: Field, role: int, node: int) -> float:
    return field.totals[role + SURPLUS, node] / (field.totals[role + VARIANCE, node] + 4)


@helper
def _write(
    features: Floats, row: int, layout: Layout, kind: int, field: Field, i: int, j: int
) -> None:
    """The last columns are in the order of `DIRECTED_COLUMNS`."""
    own = _entry(field, OUT, i, j)
    sent = (field.totals[DEGREE, i] - own) / field.unit
    received = (field.totals[RECEIVED + DEGREE, j] - own) / field.unit
    common, near = _paths(field, OUT, i, IN, j)
    followers, near_followers = _paths(field, IN, i, IN, j)
    targets, near_targets = _paths(field, OUT, i, OUT, j)
    popular = _popularity(field, RECEIVED, j)
    degrees = sent + received, math.log((sent + 1) * (received + 1))
    signals = Signals(common, near, 0.0, degrees[0], degrees[1], _popularity(field, 0, i) + popular)
    at = write_features(features, row, layout, kind, signals)
    back = _entry(field, OUT, j, i) / field.unit
    more = (
        back,
        _entry(field, SURPRISE, j, i) / field.unit,
        back * math.log(common + 0.5),
        followers,
        targets,
        near_followers,
        near_targets,
        math.log(followers + 0.5),
        math.log(targets + 0.5),
        product(field, IN, i, OUT, j),
        popular,
        received,
        math.log(received + 1),
        _popularity(field, RECEIVED, i) + _popularity(field, 0, j),
    )
    for column in range(len(more)):
        features[row, at + column] = more[column]


@kernel
def describe(
    chosen: Ints, pairs: Pairs, field: Field, layout: Layout, reveal: bool, features: Floats
) -> None:
    """Write the features of each chosen pair in turn, and only then `reveal` it, if asked to."""
    for row in range(len(chosen)):
        pair = chosen[row]
        i, j = pairs.first[pair], pairs.second[pair]
        _write(features, row, layout, pairs.kind[pair], field, i, j)
        if reveal:
            outcome = field.unit * pairs.linked[pair]
            before = _expect(field, i, j, outcome)
            _set(field, SURPRISE, i, j, outcome - before)
            for role, node in ((0, i), (RECEIVED, j)):
                field.totals[role + SURPLUS, node] += (outcome - before) / field.unit
                field.totals[role + VARIANCE, node] += (
                    before * (field.unit - before) / field.unit**2
                )


@kernel
def expect(chosen: Ints, chances: Floats, pairs: Pairs, field: Field) -> None:
    for row in range(len(chosen)):
        pair = chosen[row]
        _expect(field, pairs.first[pair], pairs.second[pair], round(field.unit * chances[row]))
