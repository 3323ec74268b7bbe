"""The forecaster for large networks: the nodes in a random order, each with all its later pairs.

Pairs are only tallied by context, so the work follows the pairs and the two-step paths.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from snf_core.counting.histogram import friend_lists
from snf_core.design import Design
from snf_core.methods.likelihood.forecast import rows_kernels as kernels
from snf_core.methods.likelihood.forecast.features import Layout, column_groups
from snf_core.methods.likelihood.forecast.learner import Batch, batch_spans
from snf_core.methods.likelihood.forecast.rows_kernels import Known, Rows, Tally
from snf_core.support import limits
from snf_core.support.arrays import Floats, Ints, distinct_rows
from snf_core.support.cache import remembered
from snf_core.support.compiling import in_threads
from snf_core.support.random_kernels import shuffled

PAIRS_A_TASK = 600_000


def pair_groups(design: Design) -> tuple[Ints, Ints] | None:
    """A group for each pair of types, and a class for each group. None if they are too many."""

    def find() -> tuple[Ints, Ints] | None:
        partition = design.partition
        kind = np.where(partition.pair_class < 0, len(partition.cell), partition.pair_class)
        if len(kind) <= limits.FORECAST_GROUPS:
            return np.arange(len(kind)), kind
        number, example = distinct_rows(list(partition.covariates.T))
        if len(example) > limits.FORECAST_GROUPS:
            return None
        return np.append(number, len(example))[kind], np.append(example, len(partition.cell))

    return remembered("pair groups", design.key, find)


def row_batches(design: Design, layout: Layout, key: tuple[int, int]) -> Iterator[Batch]:
    groups = pair_groups(design)
    assert groups is not None
    rows, sizes = arranged_rows(design, groups[0], key), design.network.sizes
    layout = layout._replace(values=layout.values[groups[1]])
    home = np.repeat(np.arange(len(sizes)), sizes)
    degrees, sums, finished = np.zeros(len(home)), np.zeros((2, len(layout.values))), 0
    for start, stop in batch_spans(design.network.dyads):
        turn = _turn(rows, start)
        kernels.add_degrees(rows.order[finished:turn], rows, degrees)
        finished, usual = turn, (np.bincount(home, degrees) / sizes)[home]
        popularity = np.rint(8 * np.log((degrees + 1) / (usual + 1))).astype(np.int64)
        known = Known(
            popularity.clip(kernels.LEAST_POPULAR, kernels.MOST_POPULAR),
            sums[0] / np.maximum(sums[1], 1),
        )
        found = tally(rows, known, start, stop)
        contexts = np.ascontiguousarray(
            np.argwhere(found.contexts[..., 0] | found.contexts[..., 1])
        )
        counts = found.contexts[tuple(contexts.T)].astype(float)
        share, middle = rows.share[rows.order[[turn, _turn(rows, (start + stop) // 2)]]]
        degree = usual.mean() / max(share, 1 / sizes.max())
        features = np.empty((len(contexts), len(column_groups(layout))))
        kernels.describe(contexts, known.common, middle, degree, layout, features)
        yield Batch(features, counts[:, 1].copy(), counts.sum(axis=1))
        sums += found.sums


def tally(rows: Rows, known: Known, start: int, stop: int) -> Tally:
    def work(span: tuple[int, int]) -> Tally:
        bins = (len(known.common), kernels.POPULARITY_BINS, kernels.CLOSURE_BINS, 2)
        part = Tally(np.zeros(bins, np.int32), np.zeros((2, len(known.common))))
        kernels.tally_contexts(*span, _turn(rows, span[0]), rows, known, part)
        return part

    tasks = -((start - stop) // PAIRS_A_TASK)
    cuts = [start + (stop - start) * task // tasks for task in range(tasks + 1)]
    parts = in_threads(work, list(pairwise(cuts)))
    total = next(parts)
    for part in parts:
        total.contexts[:] += part.contexts
        total.sums[:] += part.sums
    return total


def arranged_rows(design: Design, group: Ints, key: tuple[int, int]) -> Rows:
    """Several networks take turns, so that the same share of each is known at any time."""
    network, types = design.network, design.partition.pairs
    nodes = shuffled(network.nodes, *key)
    nodes = nodes[np.argsort(network.network_of_node[nodes], kind="stable")]
    position = np.empty(network.nodes, np.int32)
    position[nodes] = np.arange(network.nodes)
    end, size = (np.repeat(v, network.sizes) for v in (np.cumsum(network.sizes), network.sizes))
    later = end - 1 - np.arange(network.nodes)
    share: Floats = (size - 1 - later) / size
    order = np.argsort(share, kind="stable")
    before = np.cumsum(later[order]) - later[order]
    lists = friend_lists(network, position)
    return Rows(order, before, *lists, types.node_type[nodes], end, share, types.offset, group)


def _turn(rows: Rows, pair: int) -> int:
    """The turn of the row that holds this pair."""
    return int(np.searchsorted(rows.before, pair, side="right")) - 1
