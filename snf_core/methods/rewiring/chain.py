"""Rewired networks, by the scheme of Besag and Clifford (1989).

The walk goes K steps from the data to a hub, and then K steps from the hub for each draw. It is
reversible, so under the null the data and the draws are exchangeable, however slowly it mixes.
"""

from typing import NamedTuple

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


class Roles(NamedTuple):
    """The nodes of the walk. With directed links each node is there twice: to send, and to receive.

    Ends trade only within a `home`, and mostly within a `kind`, which is the type in the cells.
    """

    first_receiver: int
    home: Ints
    kind: Ints
    node_type: Ints
    offset: Ints


def _roles(design: Design) -> Roles:
    network, pairs, kind = design.network, design.partition.pairs, design.partition.cell_type
    home, n = network.network_of_node, network.nodes
    if not network.directed:
        return Roles(0, home, kind, pairs.node_type, pairs.offset)
    home, kind, node_type = (np.append(v, v + n) for v in (home, kind, pairs.node_type))
    return Roles(n, home, kind, node_type, pairs.offset - n)


class Chain:
    """Links of pairs that lack a covariate are `fixed`: they stay, and still make friends."""

    def __init__(self, design: Design, analysis: Analysis) -> None:
        network, partition = design.network, design.partition
        cell, self.binned, levels = what_is_kept(design, analysis)
        classes = partition.class_of(*network.edges.T)
        free = classes >= 0
        self._totals = levels[classes[free]].sum(axis=0) % SLOT
        self.fixed, self._seed = network.edges[~free], analysis.test.seed
        roles = self._roles = _roles(design)
        owner = (network.edges[free] + np.array([0, roles.first_receiver], np.int32)).reshape(-1)
        rank = distinct_rows([roles.home, roles.kind, roles.node_type, np.arange(len(roles.home))])[
            0
        ]
        order = np.argsort(rank[owner], kind="stable")
        ends = np.column_stack([owner[order], np.argsort(order)[order ^ 1], owner[order ^ 1]])
        # A loop at every node, which no step can move, keeps a directed link from becoming one.
        rows = bit_rows(
            network, network.edges, np.repeat(np.arange(network.nodes), 2).reshape(-1, 2)
        )
        self._ends, self._rows = (
            ends.astype(np.int32),
            rows._replace(place=np.resize(rows.place, len(rank))),
        )
        self._rules = Rules(
            _pools(roles, rank, np.bincount(owner, minlength=len(rank))),
            roles.node_type,
            roles.offset,
            partition.pair_class,
            np.append(cell, -1),
            levels,
        )
        self.steps = int(np.clip(STEPS, *np.multiply(STEPS_A_LINK, free.sum())))
        self.observed = self._links(self._ends)
        walk(self._rules, self._ends, self._rows, self._totals, self.steps, self._seed, 0)

    def draw(self, number: int) -> Ints:
        """The links that are not fixed."""
        ends, rows = self._ends.copy(), self._rows._replace(words=self._rows.words.copy())
        walk(self._rules, ends, rows, self._totals.copy(), self.steps, self._seed, number + 1)
        return self._links(ends)

    def _links(self, ends: Ints) -> Ints:
        links = links_of(ends)
        links[:, 1] -= self._roles.first_receiver
        return links


def _pools(roles: Roles, rank: Ints, ends: Ints) -> Ints:
    """Ends are numbered in the order of their nodes' `rank`, so a pool is a run of them."""
    nodes = np.argsort(rank)
    home, kind = roles.home[nodes], roles.kind[nodes]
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
