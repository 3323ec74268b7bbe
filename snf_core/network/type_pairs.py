"""Pairs of node types. They stand in for the dyads, so discrete designs never hold n² numbers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from snf_core.network.pairs import pair_count
from snf_core.support import limits
from snf_core.support.arrays import Ints, distinct_rows
from snf_core.support.errors import LimitError


@dataclass(frozen=True, eq=False)
class TypePairs:
    """Types are numbered network by network. The pair of types a ≤ b is number `offset[a] + b`.

    If they are `directed`, so is the pair with a > b. `example` holds one node of each type, and
    `dyads` the number of dyads in each pair.
    """

    node_type: Ints
    example: Ints
    offset: Ints
    first: Ints
    second: Ints
    dyads: Ints
    directed: bool

    def number(self, a: Ints, b: Ints) -> Ints:
        if self.directed:
            return self.offset[a] + b
        return self.offset[np.minimum(a, b)] + np.maximum(a, b)

    def of_nodes(self, first: Ints, second: Ints) -> Ints:
        return self.number(self.node_type[first], self.node_type[second])


def type_pairs(membership: Ints, traits: Sequence[np.ndarray], directed: bool = False) -> TypePairs:
    """Give nodes one type when they share a network and every trait, and pair up the types."""
    node_type, example = distinct_rows([membership, *traits])
    types = np.arange(len(example))
    home = membership[example]
    lowest = np.searchsorted(home, home) if directed else types
    partners = np.searchsorted(home, home, side="right") - lowest
    if (total := int(partners.sum())) > limits.TYPE_PAIRS:
        raise LimitError(
            f"The design tells {len(types):,} kinds of node apart, which makes {total:,} kinds of "
            f"pair; the limit is {limits.TYPE_PAIRS:,}, about {3600 if directed else 5000:,} kinds "
            "of node. Cut continuous attributes into quantile groups and build the covariates on "
            "those, and use no pair column on a network this large."
        )
    offset = np.cumsum(partners) - partners - lowest
    first = np.repeat(types, partners).astype(np.int32)
    second = (np.arange(total) - offset[first]).astype(np.int32)
    size = np.bincount(node_type)
    dyads = size[first] * size[second]
    dyads[offset + types] = pair_count(size, directed)
    return TypePairs(node_type, example, offset, first, second, dyads, directed)
