"""How pairs of nodes are counted and numbered. A pair is unordered, and written with i < j."""

from typing import TypeVar

import numpy as np

from snf_core.support.arrays import Ints

Count = TypeVar("Count", int, Ints)


def pair_count(nodes: Count) -> Count:
    return nodes * (nodes - 1) // 2


def row_start(i: Count, nodes: Count | int) -> Count:
    """When pairs are listed row by row, the pair (i, j) is number `row_start(i, nodes) + j`."""
    return i * (2 * nodes - i - 1) // 2 - i - 1


def pair_codes(source: Ints, target: Ints, nodes: int) -> Ints:
    """One number for each unordered pair."""
    codes = np.minimum(source, target).astype(np.int64)
    codes *= nodes
    codes += np.maximum(source, target)
    return codes


def code_pairs(codes: Ints, nodes: int) -> Ints:
    pairs = np.empty((len(codes), 2), np.int32)
    np.floor_divide(codes, nodes, out=pairs[:, 0], casting="unsafe")
    np.remainder(codes, nodes, out=pairs[:, 1], casting="unsafe")
    return pairs
