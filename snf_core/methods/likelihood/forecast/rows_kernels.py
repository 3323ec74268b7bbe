"""Kernels of the forecaster that takes a node's pairs at a time.

Nodes are numbered in their random order, network by network. Row i is the pairs i, j with j > i, so
when its turn comes, every pair with a node before i is known.

A pair's *context* is its group, a bin of its two nodes' popularity, and a bin of
√(c + ⅜) − √(e + ⅜). Here c counts its common friends before i, and e is what its group has led us
to expect. The square roots give the difference about the same spread at every e.
"""

import math
from typing import NamedTuple

import numpy as np

from snf_core.methods.likelihood.forecast.features import Layout, Signals, write_features
from snf_core.support.arrays import Floats, Ints
from snf_core.support.compiling import kernel

# A node's popularity is its log degree less the usual one, in steps of ⅛ within these limits.
LEAST_POPULAR, MOST_POPULAR = -12, 24
POPULARITY_BINS = MOST_POPULAR - LEAST_POPULAR + 1
CLOSURE_BINS, USUAL_CLOSURE, CLOSURE_STEP = 50, 10, 0.2


class Rows(NamedTuple):
    """`order` lists the rows by turn, and `before` counts the pairs ahead of each turn.

    Each node has sorted `friends` from its `starts`, a `node_type`, the `end` of its network, and
    the `share` of that network that comes before it.
    """

    order: Ints
    before: Ints
    starts: Ints
    friends: Ints
    node_type: Ints
    end: Ints
    share: Floats
    offset: Ints
    group: Ints


class Known(NamedTuple):
    """From earlier batches: each node's `popularity`, and each group's mean of c / share."""

    popularity: Ints
    common: Floats


class Tally(NamedTuple):
    """Pairs by (group, popularity, closure, link), and each group's sums of c and of the share."""

    contexts: Ints
    sums: Floats


@kernel
def tally_contexts(
    start: int, stop: int, turn: int, rows: Rows, known: Known, tally: Tally
) -> None:
    """Tally the pairs numbered from `start` to `stop`. The first is in the row of `turn`."""
    starts, friends, node_type = rows.starts, rows.friends, rows.node_type
    common, linked = np.zeros(len(node_type), np.int32), np.zeros(len(node_type), np.uint8)
    roots = np.sqrt(np.arange(len(node_type)) + 0.375) / CLOSURE_STEP
    usual = np.empty(len(known.common))
    while turn < len(rows.order) and rows.before[turn] < stop:
        i = rows.order[turn]
        for step in range(starts[i], starts[i + 1]):
            k = friends[step]
            linked[k] = 1
            # The list of k holds i itself, which ends the walk down it.
            at = starts[k + 1] - 1
            while k < i < friends[at]:
                common[friends[at]] += 1
                at -= 1
        for group in range(len(usual)):
            usual[group] = math.sqrt(known.common[group] * rows.share[i] + 0.375) / CLOSURE_STEP
        first = i + 1 - rows.before[turn]
        for j in range(max(i + 1, first + start), min(rows.end[i], first + stop)):
            a, b = node_type[i], node_type[j]
            group = rows.group[rows.offset[min(a, b)] + max(a, b)]
            popularity = (known.popularity[i] + known.popularity[j] + 1 - 2 * LEAST_POPULAR) >> 1
            closure = int(roots[common[j]] - usual[group] + USUAL_CLOSURE + 0.5)
            tally.contexts[
                group, popularity, min(max(closure, 0), CLOSURE_BINS - 1), linked[j]
            ] += 1
            tally.sums[0, group] += common[j]
            tally.sums[1, group] += rows.share[i]
        common[i : rows.end[i]] = 0
        for step in range(starts[i], starts[i + 1]):
            linked[friends[step]] = 0
        turn += 1


@kernel
def add_degrees(finished: Ints, rows: Rows, degrees: Floats) -> None:
    for i in finished:
        for step in range(rows.starts[i], rows.starts[i + 1]):
            degrees[rows.friends[step]] += 1


@kernel
def describe(
    contexts: Ints, common: Floats, share: float, degree: float, layout: Layout, features: Floats
) -> None:
    """The features of each context, when `share` of the rows are known. `degree` is the usual."""
    for row in range(len(contexts)):
        group, popularity, closure = contexts[row]
        expected = common[group] * share
        root = math.sqrt(expected + 0.375) + (closure - USUAL_CLOSURE) * CLOSURE_STEP
        seen = max(np.rint(max(root, 0.0) ** 2 - 0.375), 0.0)
        log_degrees = (popularity + LEAST_POPULAR) / 4
        signals = Signals(
            seen + common[group] - expected,
            seen - expected,
            0.0,
            2 * degree * math.exp(log_degrees / 2),
            log_degrees,
            log_degrees * abs(log_degrees),
        )
        write_features(features, row, layout, group, signals)
