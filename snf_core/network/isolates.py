"""Whether a network has far too few or far too many nodes without links.

The guarantee needs nodes that the links did not choose. Dropping the nodes without links, or all
but the largest component, leaves too few. Counting those who never answered leaves too many.
"""

import math
from dataclasses import replace

import numpy as np

from snf_core.network.network import Network
from snf_core.support.arrays import Ints
from snf_core.support.caution import Caution

# The count must be off by this factor, and also be too unlikely for chance.
FAR = 3
# Smaller networks have too few possible degrees to extrapolate from.
LEAST_NODES = 10
# It ends a warning. The Data page shows that key's control in its place.
NAMING_THE_KEY = " In an analysis file, the key for this is respondents."
CHOSEN_BY_NAMING = Caution.advising(
    "Only those who name someone count as respondents, so anyone who answered and named nobody is "
    "left out. If there are such people, the links chose the sample and the guarantee fails.",
    "A node column that says who answered is safer.",
    "respondents are known only by their naming someone, and if some named nobody this has no "
    "guarantee",
)


def isolates_caution(network: Network) -> Caution | None:
    degrees, sizes = _few_friends(network), network.sizes
    if network.links in (0, network.dyads):
        return None
    isolates = int((degrees == 0).sum())
    # Nodes that differ, and links that cluster, only add to the number that the density implies.
    chances = (sizes - 1.0) * (2 if network.directed else 1)
    by_density = float(sizes @ (1 - network.links / network.dyads) ** chances)
    # Where degrees vary widely, Chao's (1987) lower bound on the unseen nodes says more.
    counted = degrees[sizes[network.network_of_node] >= LEAST_NODES]
    ones, twos = int((counted == 1).sum()), int((counted == 2).sum())
    by_degrees = ones * (ones - 1) / (2 * (twos + 1))
    likely = max(by_density, by_degrees)
    unlikely = _at_most(isolates, by_density) < 0.02 or _at_most(isolates, by_degrees / 2) < 0.05
    if FAR * isolates <= likely and unlikely:
        return _too_few(isolates, likely)
    # Even nodes that differ widely leave no gulf between having no link and having one.
    most = FAR * max(likely, ones + 1)
    if 1 - _at_most(isolates - 1, most) < 0.01 and isolates >= network.nodes / 10:
        return _too_many(isolates, ones, network.nodes)
    return None


def _few_friends(network: Network) -> Ints:
    """Each node's number of friends in either direction, which is exact only up to 2."""
    if not network.directed:
        return network.degrees
    few = network.degrees <= 4
    near = replace(network, edges=network.edges[few[network.edges].any(axis=1)])
    return np.where(few, near.either_way().degrees, network.degrees)


def _at_most(count: int, mean: float) -> float:
    """The Poisson law's distribution function."""
    if mean <= 0:
        return float(count >= 0)
    steps = np.log(mean / np.arange(1, count + 1))
    return math.fsum(np.exp(np.cumsum([-mean, *steps]))) if count >= 0 else 0.0


def _too_few(isolates: int, likely: float) -> Caution:
    seen = f"every node but {isolates:,}" if isolates else "every node"
    return Caution.advising(
        f"In this network {seen} has a link, although at this density and with these degrees about "
        f"{likely:,.0f} nodes without links would be likely. If such nodes were left out, as when "
        "only the largest component is kept, the links chose the sample and the guarantee fails.",
        "Give a node table that has them too.",
        "nodes without links seem to have been left out, and if so this has no guarantee",
    )


def _too_many(isolates: int, ones: int, nodes: int) -> Caution:
    return Caution.advising(
        f"{isolates:,} of the {nodes:,} nodes have no link, against {ones:,} with one link. If "
        "their links were never recorded, as with people who did not answer a survey, they are "
        "counted as friendless, which can fake a strategic effect.",
        f"Say who answered, so that only those who truly have no link are kept.{NAMING_THE_KEY}",
        "far too many nodes have no link, and if their links were not recorded this has no "
        "guarantee",
    )
