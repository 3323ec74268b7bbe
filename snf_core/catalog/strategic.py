"""The endogenous dyadic terms, X."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from snf_core.catalog import centrality
from snf_core.catalog.choice import Choice
from snf_core.support.arrays import Floats, Ints

# What can be counted for a link from i to j.
DirectedCount = Literal["reverse", "two_paths", "shared_followers", "shared_targets", "followers"]


class PairFacts(NamedTuple):
    """For each pair: common friends, the two ends' links to others, and the n − 2 others.

    For a directed term, `common` is the one count that it needs.
    """

    common: Ints
    other_links: Ints
    others: Ints


@dataclass(frozen=True)
class StrategicTerm(Choice):
    """A function of `PairFacts`, a sum of the two ends' `node_score`, or a supplied column.

    `needs` is the least that must be counted. `largest` maps n − 2 to the top of the a priori
    support, which starts at 0; it never looks at the links. A term `is_popularity` when it only
    adds up how well connected the two ends are. `step` words a change in it, and gives its size.
    """

    formula: str
    needs: Literal["any", "count", "degrees", "node_score", "dyadic"] | DirectedCount
    largest: Callable[[Ints], Any] | None
    value: Callable[[PairFacts], Any] | None = None
    node_score: Callable[[Any], Floats] | None = None
    caveat: str | None = None
    is_popularity: bool = False
    step: tuple[str, float] = ("a rise of 0.1 in {}", 0.1)

    def suits(self, directed: bool) -> bool:
        return self.needs == "dyadic" or directed == (self.needs in get_args(DirectedCount))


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
        step=("one more common friend", 1),
    ),
    "common_friends_share": StrategicTerm(
        "Common friends (share)",
        "The count divided by n − 2. Pick it to compare networks of different sizes.",
        "CFᵢⱼ/(n − 2)",
        "count",
        lambda _: 1,
        lambda pair: pair.common / np.maximum(pair.others, 1),
        step=("a rise of 0.01 in {}", 0.01),
    ),
    "any_common_friend": StrategicTerm(
        "Any common friend",
        "1 when the pair shares a friend. Pick it when a few hubs make the count very skewed.",
        "1{CFᵢⱼ ≥ 1}",
        "any",
        lambda _: 1,
        lambda pair: pair.common >= 1,
        step=("a first common friend", 1),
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
        step=("a rise of 0.01 in {}", 0.01),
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
    "reciprocity": StrategicTerm(
        "Reciprocity",
        "1 when j names i. Pick it when people return a link.",
        "Yⱼᵢ",
        "reverse",
        lambda _: 1,
        lambda pair: pair.common,
        step=("being named by the other", 1),
    ),
    "two_paths": StrategicTerm(
        "Two-step paths",
        "How many of those whom i names go on to name j: friends of friends, with a direction.",
        "Σₖ YᵢₖYₖⱼ",
        "two_paths",
        lambda others: others,
        lambda pair: pair.common,
        step=("one more two-step path", 1),
    ),
    "two_paths_share": StrategicTerm(
        "Two-step paths (share)",
        "The count divided by n − 2. Pick it to compare networks of different sizes.",
        "Σₖ YᵢₖYₖⱼ/(n − 2)",
        "two_paths",
        lambda _: 1,
        lambda pair: pair.common / np.maximum(pair.others, 1),
        step=("a rise of 0.01 in {}", 0.01),
    ),
    "shared_followers": StrategicTerm(
        "Shared followers",
        "How many others name both i and j.",
        "Σₖ YₖᵢYₖⱼ",
        "shared_followers",
        lambda others: others,
        lambda pair: pair.common,
        step=("one more shared follower", 1),
    ),
    "shared_targets": StrategicTerm(
        "Shared targets",
        "How many others both i and j name.",
        "Σₖ YᵢₖYⱼₖ",
        "shared_targets",
        lambda others: others,
        lambda pair: pair.common,
        step=("one more shared target", 1),
    ),
    "popularity": StrategicTerm(
        "Popularity",
        "How many others name j. Pick it when being named attracts more.",
        "Σₖ Yₖⱼ (k ≠ i)",
        "followers",
        lambda others: others,
        lambda pair: pair.common,
        is_popularity=True,
        step=("one more person naming the other", 1),
    ),
    "column": StrategicTerm(
        "Supplied pair column",
        "A network statistic that you computed for every pair. Declare the range that it could "
        "take in any network, if you know it.",
        "{0}ᵢⱼ",
        "dyadic",
        None,
        step=("a rise of 1 in {}", 1),
    ),
}
