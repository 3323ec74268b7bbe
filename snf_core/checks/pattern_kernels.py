"""Kernels for the comparison with drawn networks."""

import numpy as np

from snf_core.support.arrays import Floats, Ints
from snf_core.support.compiling import kernel, popcount
from snf_core.support.random_kernels import PLAIN_LOGIT, branch, child, uniform


@kernel
def independent_links(
    nodes: Ints, spans: Ints, node_type: Ints, offset: Ints, chance: Floats, seed: int, draw: int
) -> Ints:
    """Link each pair with the `chance` of its pair of types.

    `nodes` are in order of type, and `spans[i]` is the part of them that `nodes[i]` is paired with.
    """
    links, count, key = (
        np.empty(2 * len(nodes), np.int32),
        0,
        child(branch(seed, PLAIN_LOGIT), draw),
    )
    for i in range(len(nodes)):
        if count + 2 * len(nodes) > len(links):
            links = np.concatenate((links, links))
        row, own = offset[node_type[i]], child(key, i)
        for j in range(spans[i, 0], spans[i, 1]):
            if uniform(own, j) < chance[row + node_type[j]] and i != j:
                links[count], links[count + 1] = nodes[i], nodes[j]
                count += 2
    return links[:count]


@kernel
def count_distances(arcs: Ints, nodes: int, sources: Ints, counts: Ints) -> None:
    """Add to `counts[d]` the nodes that lie d steps from each source. A bit stands for a source."""
    for first in range(0, len(sources), 64):
        marks = np.zeros((3, nodes), np.int64)
        seen, front, reached = marks[0], marks[1], marks[2]
        for bit in range(min(64, len(sources) - first)):
            seen[sources[first + bit]] = front[sources[first + bit]] = 1 << bit
        for distance in range(1, len(counts)):
            for arc in range(len(arcs)):
                reached[arcs[arc, 1]] |= front[arcs[arc, 0]]
            found = 0
            for node in range(nodes):
                front[node] = reached[node] & ~seen[node]
                seen[node] |= front[node]
                found += popcount(front[node])
            counts[distance] += found
            if found == 0:
                break
