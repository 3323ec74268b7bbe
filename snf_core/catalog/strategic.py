"""The endogenous dyadic terms, X."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from snf_core.catalog import centrality
from snf_core.catalog.choice import Choice
from snf_core.support.arrays import Floats, Ints


class PairFacts(NamedTuple):
    """For each pair: common friends, the two ends' links to others, and the n − 2 others."""

    common: Ints
    other_links: Ints
    others: Ints


@dataclass(frozen=True)
class StrategicTerm(Choice):
    """A function of `PairFacts`, a sum of the two ends' `node_score`, or a supplied column.

    `needs` is the least that must be counted. `largest` maps n − 2 to the top of the a priori
    support, which starts at 0; it never looks at the links. A term `is_popularity` when it only
    adds up how well connected the two ends are.
    """

    formula: str
    needs: Literal["any", "count", "degrees", "node_score", "dyadic"]
    largest: Callable[[Ints], Any] | None
    value: Callable[[PairFacts], Any] | None = None
    node_score: Callable[[Any], Floats] | None = None
    caveat: str | None = None
    is_popularity: bool = False


OWN_LINK = (
    "Centrality is measured on the observed network, so it depends on the pair's own link. The "
    "inference holds for the link equation as written, but that equation is then not a pairwise "
    "stability condition."
)

STRATEGIC_TERMS: dict[str, StrategicTerm] = {
    "common_friends": StrategicTerm(
        "Common friends (count)",
        "Each shared friend adds the same amount. The usual choice for small networks.",
        "CFᵢⱼ",
        "count",
        lambda others: others,
        lambda pair: pair.common,
    ),
    "common_friends_share": StrategicTerm(
        "Common friends (share)",
        "The count divided by n − 2. Pick it to compare networks of different sizes.",
        "CFᵢⱼ/(n − 2)",
        "count",
        lambda _: 1,
        lambda pair: pair.common / np.maximum(pair.others, 1),
    ),
    "any_common_friend": StrategicTerm(
        "Any common friend",
        "1 when the pair shares a friend. Pick it when a few hubs make the count very skewed.",
        "1{CFᵢⱼ ≥ 1}",
        "any",
        lambda _: 1,
        lambda pair: pair.common >= 1,
    ),
    "jaccard": StrategicTerm(
        "Jaccard overlap",
        "Shared friends as a share of all the pair's other friends. Pick it when overlap matters "
        "more than numbers.",
        "Jaccardᵢⱼ",
        "degrees",
        lambda _: 1,
        lambda pair: pair.common / np.maximum(pair.other_links - pair.common, 1),
    ),
    "second_order_friends": StrategicTerm(
        "Second-order friends",
        "The pair's links to others, divided by n − 2. Pick it when well-connected partners are "
        "attractive.",
        "SFᵢⱼ",
        "degrees",
        lambda _: 2,
        lambda pair: pair.other_links / np.maximum(pair.others, 1),
        is_popularity=True,
    ),
    "eigenvector": StrategicTerm(
        "Eigenvector centrality",
        "The sum of the two ends' centralities, each from 0 to 1. Pick it when friends of the "
        "well connected are attractive.",
        "(EVᵢ + EVⱼ)",
        "node_score",
        lambda _: 2,
        node_score=centrality.eigenvector,
        caveat=OWN_LINK,
        is_popularity=True,
    ),
    "closeness": StrategicTerm(
        "Closeness centrality",
        "The sum of the two ends' closeness, each from 0 to 1. Pick it when short paths to "
        "everyone are attractive.",
        "(CLᵢ + CLⱼ)",
        "node_score",
        lambda _: 2,
        node_score=centrality.closeness,
        caveat=OWN_LINK,
        is_popularity=True,
    ),
    "column": StrategicTerm(
        "Supplied pair column",
        "A network statistic that you computed for every pair. Declare the range that it could "
        "take in any network, if you know it.",
        "{0}ᵢⱼ",
        "dyadic",
        None,
    ),
}
