"""Pairs by class and number of common friends, without listing the pairs."""

from collections.abc import Callable
from itertools import pairwise
from queue import Empty, SimpleQueue

import numpy as np

from snf_core.counting import kernels
from snf_core.network import Network
from snf_core.network.type_pairs import TypePairs, type_pairs
from snf_core.support import limits
from snf_core.support.arrays import Ints
from snf_core.support.cache import remembered
from snf_core.support.compiling import in_threads, spans
from snf_core.support.errors import LimitError

STAGE = "Counting common friends"
STEPS_A_TASK = 4_000_000
WORDS_A_STEP = 8

Task = tuple[int, int]
Tallier = Callable[[Task, Ints], None]


def most_common_friends(network: Network) -> int:
    """No pair shares more friends than the second-largest degree."""
    return max(int(np.partition(network.degrees, -2)[-2]), 1)


def tally_pairs(network: Network, pairs: TypePairs, pair_class: Ints, most: int) -> Ints:
    """(classes, most + 1, 2): all pairs and linked pairs, by common friends up to `most`."""
    classes = int(pair_class.max()) + 1
    pair_class = np.where(pair_class < 0, classes, pair_class).astype(np.int32)
    order = np.argsort(pairs.node_type, kind="stable")
    position = np.empty(network.nodes, np.int32)
    position[order] = np.arange(network.nodes)
    lookup = (pairs.node_type[order].astype(np.int32), pairs.offset, pair_class)
    prepare = _by_bits if _bits_are_faster(network) else _by_two_paths
    tasks, tallier = prepare(network, position, lookup)

    # Threads add into whichever tally is free; integer sums do not depend on which.
    free: SimpleQueue[Ints] = SimpleQueue()

    def work(task: Task) -> None:
        try:
            tally = free.get_nowait()
        except Empty:
            tally = np.zeros((classes + 1, most + 1, 2), np.int64)
        tallier(task, tally)
        free.put(tally)

    for _ in in_threads(work, tasks, STAGE):
        pass
    total = free.get()
    while not free.empty():
        total += free.get()
    dyads = np.bincount(pair_class, pairs.dyads, classes + 1).astype(np.int64)
    total[:, 0, 0] = dyads - total[:, 1:, 0].sum(axis=1)
    return total[:classes]


def common_friend_counts(network: Network) -> Ints:
    """Entry k is the number of dyads with exactly k common friends, linked either way."""
    network = network.either_way()

    def count() -> Ints:
        pairs = type_pairs(network.network_of_node, [])
        one_class = np.zeros(len(pairs.dyads), np.int32)
        tally = tally_pairs(network, pairs, one_class, most_common_friends(network))
        return np.trim_zeros(tally[0, :, 0], "b")

    return remembered("common friends", network.key, count).copy()


def _bits_are_faster(network: Network) -> bool:
    degrees, n = network.degrees.astype(float), network.nodes
    two_paths = float((degrees * (degrees - 1)).sum() / 2)
    # The bit rows span all nodes, so they serve one network only.
    by_bits = n * n / 2 * (1 + n / 64 / WORDS_A_STEP) if len(network.sizes) == 1 else np.inf
    if min(two_paths, by_bits) > limits.COUNTING_STEPS:
        hub = int(degrees.argmax())
        raise LimitError(
            f"Counting common friends would take {two_paths:.1e} two-step paths, past the limit of "
            f'{limits.COUNTING_STEPS:.1e}. The largest hub, "{network.ids[hub]}", has '
            f"{degrees[hub]:,.0f} links. Use a stricter definition of a link, or exclude hubs that "
            "are not ordinary members of the network."
        )
    return bool(by_bits < two_paths)


def friend_lists(network: Network, position: Ints) -> tuple[Ints, Ints]:
    """With nodes renumbered by `position`: where each one's list starts, and the sorted lists."""
    n, links = network.nodes, network.links
    arcs = np.empty(2 * links, np.int64)
    for half, (tail, head) in zip((arcs[:links], arcs[links:]), ((0, 1), (1, 0)), strict=True):
        half[:] = position[network.edges[:, tail]]
        half <<= 32
        half |= position[network.edges[:, head]]
    arcs.sort()
    degrees = np.empty(n, np.int64)
    degrees[position] = network.degrees
    return np.concatenate([[0], np.cumsum(degrees)]), arcs.astype(np.uint32)


def _by_two_paths(
    network: Network, position: Ints, lookup: tuple[Ints, Ints, Ints]
) -> tuple[list[Task], Tallier]:
    starts, friends = friend_lists(network, position)
    n, degrees = network.nodes, np.diff(starts)
    steps = np.concatenate([[0], np.cumsum(degrees[friends])])[starts]
    cuts = np.searchsorted(steps, np.arange(STEPS_A_TASK, steps[-1], STEPS_A_TASK))

    def tallier(task: Task, tally: Ints) -> None:
        scratch = np.zeros(n, np.int32), np.empty(n + 1, np.uint32)
        kernels.tally_two_paths(*task, starts, friends, *scratch, *lookup, tally)

    return list(pairwise(sorted({0, *cuts.tolist(), n}))), tallier


def _by_bits(
    network: Network, position: Ints, lookup: tuple[Ints, Ints, Ints]
) -> tuple[list[Task], Tallier]:
    n = network.nodes
    # Whole multiples of 16 words leave the vectorised loop no remainder.
    bits = np.zeros((n, -(-n // 1024) * 16), np.int64)
    kernels.pack_bits(np.require(network.edges, np.int32, ["C", "W"]), position, bits)

    def tallier(task: Task, tally: Ints) -> None:
        kernels.tally_bits(*task, bits, *lookup, tally)

    return spans(n, 16 * (1 + STEPS_A_TASK * WORDS_A_STEP // (16 * bits.size))), tallier
