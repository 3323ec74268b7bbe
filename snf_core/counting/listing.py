"""Dyads listed a block of rows at a time, for designs too fine for a histogram."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from snf_core.counting.histogram import STAGE
from snf_core.network import Network
from snf_core.support.arrays import Bools, Floats, Ints
from snf_core.support.compiling import spans
from snf_core.support.progress import report

DYADS_A_BLOCK = 1_000_000


class DyadBlock(NamedTuple):
    first: Ints
    second: Ints
    linked: Bools
    common: Ints


def _networks(network: Network) -> Iterator[tuple[Ints, Any]]:
    """Each network's nodes and sparse adjacency matrix."""
    from scipy.sparse import csr_array

    ones = np.ones(network.links, np.float32)
    upper = csr_array((ones, tuple(network.edges.T)), shape=(network.nodes, network.nodes))
    order = np.argsort(network.network_of_node, kind="stable")
    adjacency = (upper + upper.T)[order][:, order]
    for stop, size in zip(np.cumsum(network.sizes), network.sizes, strict=True):
        inside = slice(stop - size, stop)
        yield order[inside], adjacency[inside, inside]


def node_scores(network: Network, score: Callable[[Any], Floats]) -> Floats:
    """A centrality, computed within each network."""
    scores = np.zeros(network.nodes)
    for nodes, adjacency in _networks(network):
        scores[nodes] = score(adjacency)
    return scores


def dyad_blocks(network: Network) -> Iterator[DyadBlock]:
    done = 0
    for nodes, adjacency in _networks(network):
        n = len(nodes)
        dense = adjacency.toarray() if adjacency.nnz > 0.05 * n * n else None
        for start, stop in spans(n - 1, DYADS_A_BLOCK / n):
            report(STAGE, done / network.dyads)
            rows = adjacency[start:stop]
            common = (rows @ adjacency).toarray() if dense is None else dense[start:stop] @ dense
            later = np.arange(n) > np.arange(start, stop)[:, None]
            i, j = np.nonzero(later)
            done += len(i)
            linked = rows.toarray()[later] > 0
            yield DyadBlock(nodes[start + i], nodes[j], linked, common[later].astype(np.int64))
