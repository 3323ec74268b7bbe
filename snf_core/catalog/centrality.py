"""Node centralities in [0, 1] that stay defined when a network is disconnected."""

from typing import TYPE_CHECKING

import numpy as np

from snf_core.support.arrays import Floats
from snf_core.support.progress import report

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def eigenvector(adjacency: "csr_array") -> Floats:
    """The all-ones vector projected on the leading eigenspace, scaled to a maximum of 1.

    Components that tie for the largest eigenvalue share it, and the others score 0.
    """
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import eigsh

    score = np.zeros(adjacency.shape[0])
    eigenvalue = np.zeros(adjacency.shape[0])
    _, component = connected_components(adjacency, directed=False)
    for number in np.flatnonzero(np.bincount(component) > 1):
        members = np.flatnonzero(component == number)
        block = adjacency[members][:, members].astype(float)
        if len(members) <= 200:
            values, vectors = np.linalg.eigh(block.toarray())
        else:
            values, vectors = eigsh(block, k=1, which="LA", v0=np.ones(len(members)))
        leading = np.abs(vectors[:, -1])
        score[members], eigenvalue[members] = leading * leading.sum(), values[-1]
    score[eigenvalue < eigenvalue.max() * (1 - 1e-10)] = 0
    # Rounding removes the solver's noise, which depends on the order of the nodes.
    return np.round(score / (score.max() or 1), 9)


def closeness(adjacency: "csr_array") -> Floats:
    """Inverse mean distance to the reachable nodes, times the share of nodes that they are."""
    from scipy.sparse.csgraph import shortest_path

    n = adjacency.shape[0]
    score = np.zeros(n)
    batch = max(1, int(2e7 // (adjacency.nnz + 20 * n)))
    for start in range(0, n, batch):
        report("Measuring closeness", start / n)
        sources = np.arange(start, min(start + batch, n))
        distance = shortest_path(adjacency, method="D", unweighted=True, indices=sources)
        reachable = np.isfinite(distance)
        others = reachable.sum(axis=1) - 1
        total = np.where(reachable, distance, 0).sum(axis=1)
        score[sources] = others**2 / np.maximum(total * (n - 1), 1)
    return score
