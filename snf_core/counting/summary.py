"""The summary statistics that the paper gives for each network."""

import numpy as np

from snf_core.counting.histogram import common_friend_counts
from snf_core.network import Network

PER_THOUSAND = (500, 900, 950, 990, 999)


def summarize(network: Network) -> dict[str, float]:
    """Size, density, degrees, and the distribution of common friends over all dyads."""
    counts = common_friend_counts(network)
    degrees = network.in_degrees if network.directed else network.degrees
    shares = counts / counts.sum()
    friends = np.arange(len(counts))
    mean = float(shares @ friends)
    reached = 1000 * np.cumsum(counts)
    quantiles = {
        f"common_friends_q{level / 10:g}": int(np.searchsorted(reached, level * int(counts.sum())))
        for level in PER_THOUSAND
    }
    return {
        "nodes": network.nodes,
        "links": network.links,
        "dyads": network.dyads,
        "density": network.links / network.dyads,
        "mean_degree": float(degrees.mean()),
        "max_degree": int(degrees.max()),
        "common_friends_mean": mean,
        "common_friends_sd": float(np.sqrt(shares @ (friends - mean) ** 2)),
        "common_friends_any": float(1 - shares[0]),
        **quantiles,
        "common_friends_max": int(np.flatnonzero(counts)[-1]),
    }
