"""Pairs of node types. They stand in for the dyads, so discrete designs never hold n² numbers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from snf_core import limits
from snf_core.arrays import Floats, Ints, distinct_rows
from snf_core.errors import LimitError, SNFError, unknown_name
from snf_core.network import Network


@dataclass(frozen=True, eq=False)
class TypePairs:
    """Types are numbered network by network. The pair of types a ≤ b is number `offset[a] + b`.

    `example` holds one node of each type, and `dyads` the number of dyads in each pair.
    """

    node_type: Ints
    example: Ints
    offset: Ints
    first: Ints
    second: Ints
    dyads: Ints

    def number(self, a: Ints, b: Ints) -> Ints:
        return self.offset[np.minimum(a, b)] + np.maximum(a, b)


def type_pairs(membership: Ints, traits: Sequence[np.ndarray]) -> TypePairs:
    """Give nodes one type when they share a network and every trait, and pair up the types."""
    node_type, example = distinct_rows([membership, *traits])
    types = np.arange(len(example))
    partners = np.searchsorted(membership[example], membership[example], side="right") - types
    if (total := int(partners.sum())) > limits.TYPE_PAIRS:
        raise LimitError(
            f"The design tells {len(types):,} kinds of node apart, which makes {total:,} kinds of "
            f"pair; the limit is {limits.TYPE_PAIRS:,}, about 5,000 kinds of node. Cut continuous "
            "attributes into quantile groups and build the covariates on those, and use no pair "
            "column on a network this large."
        )
    offset = np.cumsum(partners) - partners - types
    first = np.repeat(types, partners).astype(np.int32)
    second = (np.arange(total) - offset[first]).astype(np.int32)
    size = np.bincount(node_type)
    dyads = size[first] * size[second]
    dyads[offset + types] = size * (size - 1) // 2
    return TypePairs(node_type, example, offset, first, second, dyads)


def membership_of(network: Network) -> Ints:
    return np.zeros(network.nodes, np.int64) if network.membership is None else network.membership


def supplied_values(network: Network, name: object, pairs: TypePairs) -> Floats:
    """A supplied pair column, for each pair of types. Every node must be its own type."""
    if name not in network.dyadic:
        raise SNFError(
            unknown_name("pair column", name, network.dyadic)
            + " Pair columns come from a table with a row for each pair."
        )
    column = network.dyadic[str(name)]
    if column.problem:
        raise SNFError(column.problem)
    if (np.abs(column.values) > 1e50).any():
        raise SNFError(f'The pair column "{name}" has infinite or huge values. Correct them.')
    membership = membership_of(network)[column.pairs]
    within = membership[:, 0] == membership[:, 1]
    ends = pairs.node_type[column.pairs[within]]
    values = np.full(len(pairs.dyads), column.unlisted)
    values[pairs.number(ends[:, 0], ends[:, 1])] = column.values[within]
    return values
