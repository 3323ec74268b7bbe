"""Ordered pairs by class and by their directed counts, without listing the pairs."""

import math
from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from snf_core.counting.bit_rows import bit_rows
from snf_core.counting.directed_kernels import IN, OUT, Arcs, Classes, Digits, tally_rows
from snf_core.counting.histogram import STEPS_A_TASK, WORDS_A_STEP
from snf_core.design import Design
from snf_core.network import Network
from snf_core.support import limits
from snf_core.support.arrays import Ints, distinct_rows
from snf_core.support.compiling import in_threads
from snf_core.support.errors import LimitError

STAGE = "Counting paths"
PATHS = {"two_paths": (OUT, OUT), "shared_followers": (IN, OUT), "shared_targets": (OUT, IN)}


class Tally(NamedTuple):
    """For each kind of pair: its class, its `counts` by name, its link, and how many there are."""

    classes: Ints
    counts: dict[str, Ints]
    linked: Ints
    dyads: Ints


def tally_directed(design: Design, needs: Collection[str]) -> Tally | None:
    """None if the counts do not fit into one whole number."""
    network, partition = design.network, design.partition
    degrees = network.degrees - network.in_degrees, network.in_degrees
    # From the last digit to the first.
    sizes = {"link": 2, "reverse": 2}
    for name, (first, second) in PATHS.items():
        sizes[name] = 1 + int(min(degrees[first].max(), degrees[1 - second].max()))
    sizes["followers"] = 1 + int(degrees[IN].max())
    sizes = {name: size if name in (*needs, "link") else 1 for name, size in sizes.items()}
    if (a_class := math.prod(sizes.values())) * len(partition.cell) >= 2**62:
        return None
    unit = dict(zip(sizes, np.cumprod([1, *sizes.values()]).tolist(), strict=False))
    paths = [(*steps, unit[name]) for name, steps in PATHS.items() if name in needs]
    digits = Digits(
        np.array(paths, np.int64).reshape(-1, 3),
        unit["reverse"] * ("reverse" in needs),
        degrees[IN] * unit["followers"] * ("followers" in needs),
        a_class,
    )
    codes, dyads = _reached(design, digits)
    plain, everyone = _before_any_link(design, digits)
    bare = codes - codes % unit["followers"]
    codes, dyads = _summed([codes, plain, bare], [dyads, everyone, -dyads])
    counts = {name: codes // unit[name] % size for name, size in sizes.items()}
    counts["followers"] = counts["followers"] - counts["link"]
    return Tally(codes // a_class, counts, counts["link"], dyads)


def _reached(design: Design, digits: Digits) -> tuple[Ints, Ints]:
    """The codes of the pairs that have a link or a path, and how many have each."""
    network, pairs = design.network, design.partition.pairs
    arcs, steps = _arcs_and_work(network, digits.paths)
    classes = Classes(pairs.node_type.astype(np.int32), pairs.offset, design.partition.pair_class)
    done = np.cumsum(steps)
    cuts = np.searchsorted(done, np.arange(STEPS_A_TASK, done[-1], STEPS_A_TASK))

    def work(task: tuple[int, int]) -> Ints:
        table = np.zeros((2**14, 2), np.int64)
        while not tally_rows(*task, arcs, digits, classes, table):
            table = np.zeros((8 * len(table), 2), np.int64)
        return table[table[:, 0] > 0]

    tasks = list(pairwise(sorted({0, *cuts.tolist(), network.nodes})))
    found = np.vstack(list(in_threads(work, tasks, STAGE)))
    return _summed([found[:, 0]], [found[:, 1]])


def _arcs_and_work(network: Network, paths: Ints) -> tuple[Arcs, Ints]:
    """Lists or, where they are faster, rows of bits; and the steps that each row will take."""
    n, ways = network.nodes, (network.edges, network.edges[:, ::-1])
    degrees = [np.bincount(way[:, 0], minlength=n) for way in ways]
    steps = np.ones(n)
    for first, second, _ in paths:
        steps += np.bincount(ways[first][:, 0], degrees[second][ways[first][:, 1]], n)
    bits: Ints = np.zeros((2, 0, 1), np.int64)
    a_row_of_bits = len(paths) * n * (1 + n / 64 / WORDS_A_STEP)
    if len(network.sizes) == 1 and 0 < a_row_of_bits < steps.mean():
        steps[:] = a_row_of_bits
        bits = np.stack([bit_rows(network, way).words.reshape(n, -1) for way in ways])
    if steps.sum() > limits.COUNTING_STEPS:
        raise LimitError(
            f"Counting the paths would take {steps.sum():.1e} steps, past the limit of "
            f"{limits.COUNTING_STEPS:.1e}. Use fewer strategic terms or a stricter definition of a "
            "link, or exclude hubs that are not ordinary members of the network."
        )
    starts = np.cumsum(np.pad(degrees, ((0, 0), (1, 0))), axis=1)
    neighbours = [np.sort(way[:, 0].astype(np.int64) << 32 | way[:, 1]) for way in ways]
    return Arcs(starts, np.array(neighbours).astype(np.uint32), bits), steps.astype(np.int64)


def _before_any_link(design: Design, digits: Digits) -> tuple[Ints, Ints]:
    """The codes that all tested pairs would have from their class and their receiver alone."""
    pairs, home = design.partition.pairs, design.network.network_of_node
    group, receiver = distinct_rows([pairs.node_type, digits.receiver])
    first, stop = (
        np.searchsorted(home[pairs.example], home[receiver], s) for s in ("left", "right")
    )
    of = np.repeat(np.arange(len(receiver)), stop - first)
    sender, own = (
        np.arange(len(of)) - (np.cumsum(stop - first) - stop)[of],
        pairs.node_type[receiver][of],
    )
    classes = design.partition.pair_class[pairs.number(sender, own)].astype(np.int64)
    dyads = np.bincount(group)[of] * (np.bincount(pairs.node_type)[sender] - (sender == own))
    codes = classes * digits.a_class + digits.receiver[receiver][of]
    return codes[classes >= 0], dyads[classes >= 0]


def _summed(codes: list[Ints], dyads: list[Ints]) -> tuple[Ints, Ints]:
    distinct, which = np.unique(np.concatenate(codes), return_inverse=True)
    totals = np.bincount(which, np.concatenate(dyads), len(distinct)).astype(np.int64)
    return distinct[totals > 0], totals[totals > 0]
