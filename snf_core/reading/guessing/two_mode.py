"""Noticing links that join two kinds of node, such as people and events."""

import numpy as np
import pandas as pd

from snf_core.network import Network
from snf_core.reading.guessing.pairs import Pairs
from snf_core.reading.load_log import quoted
from snf_core.reading.vocabulary import THING_NAMES, plain
from snf_core.support.arrays import Ints

KIND_NAMES = ("bipartite", "mode", "type", "kind", "nodetype")
LEAST_LINKS = 5


def warn_of_two_modes(pairs: Pairs, source: Ints, target: Ints, network: Network) -> None:
    """`source` and `target` are the nodes of the rows that join two."""
    if evidence := _in_the_ends(pairs, source, target, network.nodes) or _in_an_attribute(network):
        pairs.file.warn(
            f"{evidence}, as in a two-mode network. The model takes any two nodes as a pair that "
            "could link, so with two kinds of node its results are not valid."
        )


def _in_the_ends(pairs: Pairs, source: Ints, target: Ints, nodes: int) -> str | None:
    if not pairs.ends:
        return None
    both = " and ".join(map(quoted, pairs.ends))
    if sum(plain(end).removesuffix("id") in THING_NAMES for end in pairs.ends) == 1:
        return f"the ends {both} name different things"
    seen = np.zeros((2, nodes), bool)
    seen[0, source] = seen[1, target] = True
    fewer, more = sorted(seen.sum(axis=1))
    # Separate pairs, and a star, have two sides by chance.
    if not seen.all(axis=0).any() and fewer > 1 and len(source) > max(more, LEAST_LINKS - 1):
        return f"no id is in both {both}"
    return None


def _in_an_attribute(network: Network) -> str | None:
    for name, values in network.attributes.items():
        if plain(str(name)) in KIND_NAMES and values.nunique() == 2:
            kinds = pd.factorize(values)[0][network.edges]
            if network.links >= LEAST_LINKS and (kinds[:, 0] != kinds[:, 1]).all():
                return f"every link joins the two values of {quoted(name)}"
    return None
