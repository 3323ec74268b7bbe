"""The plain way to do each job, in NumPy and SciPy."""

from collections.abc import Callable

import numpy as np
from scipy import sparse, special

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
