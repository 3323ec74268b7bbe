"""Slow, obvious twins of the likelihood bound's parts. They share no code with it."""

import itertools
import math

import numpy as np
from scipy import optimize, stats

LAWS = {
    "logistic": stats.logistic(),
    "normal": stats.norm(),
    "laplace": stats.laplace(),
    "uniform": stats.uniform(-1, 2),
}


def log_bound(rows, law, theta):
    """`rows` are those of `tests.naive.dyads`."""
    index = np.array([theta[0] + np.dot(terms, theta[1:]) for _, terms, _ in rows])
    linked = np.array([linked for *_, linked in rows])
    return law.logcdf(index[linked]).sum() + law.logsf(index[~linked]).sum()


def highest(value, start):
    """The maximum of a concave function, by a search that needs no derivatives."""
    for _ in range(4):
        found = optimize.minimize(
            lambda x: -max(value(x), -1e9), start, method="Nelder-Mead", tol=1e-9
        )
        start = found.x
    return -found.fun


def signals(expected, surprise, paths, variance, i, j):
    """The signals of the pair i, j, from the three matrices of its own network."""
    others = [k for k in range(len(expected)) if k not in (i, j)]
    degree = {end: sum(expected[end, k] for k in others) for end in (i, j)}
    return {
        "common": sum(expected[i, k] * expected[j, k] for k in others),
        "near": sum(
            surprise[i, k] * expected[j, k] + expected[i, k] * surprise[j, k] for k in others
        ),
        "far": sum(paths[i, k] * surprise[j, k] + surprise[i, k] * paths[j, k] for k in others) / 2,
        "degrees": degree[i] + degree[j],
        "log_degrees": math.log(degree[i] + 1) + math.log(degree[j] + 1),
        "popularity": sum(surprise[end].sum() / (variance[end] + 4) for end in (i, j)),
    }


def signal_features(common, near, far, degrees, log_degrees, popularity):
    overlap = common / (max(degrees - common, common) + 1)
    shapes = [math.log(common + 0.03), math.log(common + 0.5), 1 - math.exp(-common), overlap]
    shapes += [near / math.sqrt(1 + common), far / (1 + common)]
    return [common, near, *shapes, log_degrees, popularity, degrees]


def row_contexts(links, networks, popularity, usual_common, group_of):
    """(i, j, context, common friends) in their turn. Nodes are numbered in their random order."""
    turns = sorted((place / len(nodes), i) for nodes in networks for place, i in enumerate(nodes))
    for share, i in turns:
        nodes = next(nodes for nodes in networks if i in nodes)
        for j in (j for j in nodes if j > i):
            common = sum(links[i, k] and links[j, k] for k in nodes if k < i)
            group = group_of(i, j)
            excess = math.sqrt(common + 3 / 8) - math.sqrt(usual_common[group] * share + 3 / 8)
            closure = min(max(math.floor(excess / 0.2 + 10.5), 0), 49)
            yield i, j, (group, (popularity[i] + popularity[j] + 25) // 2, closure), common


def graphs(n):
    """Every network on n nodes, as a list of links."""
    pairs = list(itertools.combinations(range(n), 2))
    for chosen in itertools.product([False, True], repeat=len(pairs)):
        yield list(itertools.compress(pairs, chosen))
