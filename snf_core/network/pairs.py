"""How pairs of nodes are counted and numbered. An undirected pair is written with i < j."""

from typing import TypeVar

import numpy as np

from snf_core.support.arrays import Ints

Count = TypeVar("Count", int, Ints)


def pair_count(nodes: Count, directed: bool = False) -> Count:
    return nodes * (nodes - 1) // (1 if directed else 2)


def row_start(i: Count, nodes: Count | int) -> Count:
    """When pairs are listed row by row, the pair (i, j) is number `row_start(i, nodes) + j`."""
    return i * (2 * nodes - i - 1) // 2 - i - 1


def row_by_row(nodes: int, directed: bool) -> Ints:
    """(2, pairs): every pair of so many nodes."""
    listed = np.nonzero(~np.eye(nodes, dtype=bool)) if directed else np.triu_indices(nodes, 1)
    return np.array(listed, np.int32)


def row_number(i: Ints, j: Ints, nodes: Ints, directed: bool) -> Ints:
    """Where each pair stands in `row_by_row`."""
    return i * (nodes - 1) + j - (j > i) if directed else row_start(i, nodes) + j


def pair_codes(source: Ints, target: Ints, nodes: int, directed: bool = False) -> Ints:
    """One number for each pair."""
    codes = (source if directed else np.minimum(source, target)).astype(np.int64)
    codes *= nodes
    codes += target if directed else np.maximum(source, target)
    return codes


def code_pairs(codes: Ints, nodes: int) -> Ints:
    pairs = np.empty((len(codes), 2), np.int32)
    np.floor_divide(codes, nodes, out=pairs[:, 0], casting="unsafe")
    np.remainder(codes, nodes, out=pairs[:, 1], casting="unsafe")
    return pairs
