"""The plain way to do each job, in NumPy and SciPy."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy import optimize, sparse, special

import snf_core as snf
from benchmarks.measure import Cost, process
from snf_core.counting import count_atoms


def adjacency(network: snf.Network) -> sparse.csr_array:
    ones = np.ones(network.links, np.int32)
    upper = sparse.csr_array((ones, tuple(network.edges.T)), shape=(network.nodes,) * 2)
    return (upper + upper.T).tocsr()


def per_dyad_statistic(model: snf.Model, thresholds: np.ndarray) -> Callable[[], float]:
    """The logistic Berk–Jones statistic at one θ, from a row for every dyad, fully vectorised."""
    atoms = count_atoms(model.design, model.analysis)
    counts = np.concatenate([atoms.links, atoms.non_links])
    atom = np.repeat(np.tile(np.arange(len(atoms.cell)), 2), counts)
    linked = np.arange(len(atom)) < atoms.links.sum()
    terms, cell = atoms.terms[atom], atoms.cell[atom]
    size, width = np.bincount(cell)[:, None], len(thresholds) + 1
    theta, law = np.array(list(model.first_guess().values())), special.expit(thresholds)

    def tally(chosen: np.ndarray, place: np.ndarray) -> np.ndarray:
        return np.bincount(cell[chosen] * width + place, minlength=size.size * width).reshape(
            -1, width
        )

    def statistic() -> float:
        index = theta[0] + terms @ theta[1:]
        below = tally(linked, np.searchsorted(thresholds, index[linked])).cumsum(axis=1)
        beyond = tally(~linked, np.searchsorted(thresholds, index[~linked], "right")).cumsum(axis=1)
        lower, upper = below[:, :-1] / size, 1 - (beyond[:, -1:] - beyond[:, :-1]) / size
        share = np.clip(law, lower, upper)
        divergence = special.rel_entr(share, law) + special.rel_entr(1 - share, 1 - law)
        return float((size * divergence).max())

    return statistic


def one_null_draw(model: snf.Model) -> Callable[[], object]:
    """Only the drawing and sorting of one uniform for every dyad."""
    generator, sizes = np.random.default_rng(0), model.design.sizes
    return lambda: [np.sort(generator.random(size)) for size in sizes]


def plain_forecast(model: snf.Model, batches: int = 50) -> float:
    """log q from a logit on Z and on revealed degrees and common friends, refitted each batch."""
    network, partition = model.design.network, model.design.partition
    i, j = np.random.default_rng(0).permutation(np.transpose(np.triu_indices(network.nodes, 1))).T
    types = partition.pairs.node_type
    z = partition.covariates[partition.pair_class[partition.pairs.number(types[i], types[j])]]
    y, known = adjacency(network).toarray()[i, j], np.zeros((network.nodes,) * 2, np.float32)
    ends = np.unique(
        [*np.geomspace(8, len(y), batches // 2), *np.linspace(0, len(y), batches // 2)]
    )
    total, weights = 0.0, np.zeros(z.shape[1] + 4)
    for start, stop in pairwise(ends.round().astype(int)):
        a, b, degree = i[:stop], j[:stop], known.sum(axis=1)
        common, own = (known @ known)[a, b], known[a, b]
        popularity = np.log((1 + degree[a] - own) * (1 + degree[b] - own))
        x = np.column_stack([np.ones(stop), z[:stop], common, np.log1p(common), popularity])
        weights = _ridge_logit(x[:start], y[:start], weights)
        index = x[start:] @ weights
        total += y[start:stop] @ index - np.logaddexp(0, index).sum()
        known[a[start:], b[start:]] = known[b[start:], a[start:]] = y[start:stop]
    return float(total)


def _ridge_logit(x: np.ndarray, y: np.ndarray, weights: np.ndarray) -> np.ndarray:
    def loss(w: np.ndarray) -> tuple[float, np.ndarray]:
        index = x @ w
        value = np.logaddexp(0, index).sum() - y @ index + w @ w / 4
        return value, x.T @ (special.expit(index) - y) + w / 2

    def curvature(w: np.ndarray) -> np.ndarray:
        chance = special.expit(x @ w)
        return (x.T * (chance * (1 - chance))) @ x + np.eye(len(w)) / 2

    settings = {"jac": True, "hess": curvature, "method": "trust-exact", "tol": 0.1}
    return optimize.minimize(loss, weights, **settings).x


def read_and_square(analysis: snf.Analysis, dense: bool = False) -> Cost:
    """A new process that reads the edges with pandas and squares the adjacency matrix."""
    square = "A = A.toarray(); A @ A.T" if dense else "A @ A"
    return process(
        "-c",
        "import sys, numpy as np, pandas as pd, scipy.sparse as sp\n"
        "e = pd.read_csv(sys.argv[1]).to_numpy(); n = e.max() + 1\n"
        "A = sp.csr_array((np.ones(len(e), np.float32), tuple(e.T)), shape=(n, n)); A = A + A.T\n"
        + square,
        analysis.data.edges,
    )
