"""Rewired networks, by the scheme of Besag and Clifford (1989).

The walk goes K steps from the data to a hub, and then K steps from the hub for each draw. It is
reversible, so under the null the data and the draws are exchangeable, however slowly it mixes.
"""

import numpy as np

from snf_core.analysis import Analysis
from snf_core.counting.bit_rows import bit_rows
from snf_core.design import Design
from snf_core.methods.rewiring.cells import SLOT, what_is_kept
from snf_core.methods.rewiring.chain_kernels import Rules, links_of, walk
from snf_core.support import limits
from snf_core.support.arrays import Ints, distinct_rows
from snf_core.support.errors import LimitError

# K aims at this many steps, within these limits for each link.
STEPS, STEPS_A_LINK = 100_000, (5, 100)
# Like nodes share a pool, since their trades keep the cells. Rare types join their neighbours.
NODES_A_POOL = 6


def check_size(design: Design, draws: int) -> None:
    network = design.network
    if network.dyads > limits.REWIRED_PAIRS:
        raise LimitError(
            f"Rewiring holds every pair, and {network.dyads:,} pairs are past its limit of "
            f"{limits.REWIRED_PAIRS:,}."
        )
    if network.links * draws > limits.REWIRED_LINKS_TIMES_DRAWS:
        raise LimitError(
            f"Rewiring {network.links:,} links {draws:,} times is past the limit of "
            f"{limits.REWIRED_LINKS_TIMES_DRAWS:,} links in all. Use at most "
            f"{limits.REWIRED_LINKS_TIMES_DRAWS // network.links:,} draws."
        )


class Chain:
    """Links of pairs that lack a covariate are `fixed`: they stay, and still make friends."""

    def __init__(self, design: Design, analysis: Analysis) -> None:
        network, partition = design.network, design.partition
        cell, self.binned, levels = what_is_kept(design, analysis)
        classes = partition.class_of(*network.edges.T)
        free = classes >= 0
        self._totals = levels[classes[free]].sum(axis=0) % SLOT
        self.fixed, self._seed = network.edges[~free], analysis.test.seed
        owner = network.edges[free].reshape(-1)
        like = partition.cell_type, partition.pairs.node_type, np.arange(network.nodes)
        rank = distinct_rows([network.network_of_node, *like])[0]
        order = np.argsort(rank[owner], kind="stable")
        ends = np.column_stack([owner[order], np.argsort(order)[order ^ 1], owner[order ^ 1]])
        self._ends, self._rows = ends.astype(np.int32), bit_rows(network, network.edges, False)
        self._rules = Rules(
            _pools(design, rank, np.bincount(owner, minlength=network.nodes)),
            partition.pairs.node_type,
            partition.pairs.offset,
            partition.pair_class,
            np.append(cell, -1),
            levels,
        )
        self.steps = int(np.clip(STEPS, *np.multiply(STEPS_A_LINK, free.sum())))
        self.observed = links_of(self._ends)
        walk(self._rules, self._ends, self._rows, self._totals, self.steps, self._seed, 0)

    def draw(self, number: int) -> Ints:
        """The links that are not fixed, each with its earlier node first, as in `observed`."""
        ends, rows = self._ends.copy(), self._rows._replace(words=self._rows.words.copy())
        walk(self._rules, ends, rows, self._totals.copy(), self.steps, self._seed, number + 1)
        return links_of(ends)


def _pools(design: Design, rank: Ints, ends: Ints) -> Ints:
    """Ends are numbered in the order of their nodes' `rank`, so a pool is a run of them."""
    nodes = np.argsort(rank)
    home, kind = design.network.network_of_node[nodes], design.partition.cell_type[nodes]
    new_network = np.diff(home, prepend=-1) != 0
    firsts = [0]
    for place in np.flatnonzero(new_network | (np.diff(kind, prepend=-1) != 0))[1:]:
        if new_network[place] or place - firsts[-1] >= NODES_A_POOL:
            firsts.append(int(place))
    before = np.concatenate([[0], np.cumsum(ends[nodes])])
    pools = np.empty((len(nodes), 2, 2), np.int32)
    for wide, starts in enumerate((np.array(firsts), np.flatnonzero(new_network))):
        pool, borders = np.searchsorted(starts, rank, "right") - 1, before[[*starts, len(nodes)]]
        pools[:, wide] = np.column_stack([borders[pool], np.diff(borders)[pool]])
    return pools
