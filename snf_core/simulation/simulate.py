"""One network of the paper's design."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from snf_core.analysis import INTERCEPT, Analysis
from snf_core.network import Network
from snf_core.simulation import two_sides
from snf_core.simulation.equilibrium import row_spans, stable_edges
from snf_core.simulation.files import save_network
from snf_core.simulation.game import TYPES, Game
from snf_core.simulation.shocks import named_sampler, scipy_sampler
from snf_core.support.arrays import Floats, Ints
from snf_core.support.errors import LimitError, SNFError

MAX_NODES = 20_000
MAX_NODES_WITH_SHOCKS = 10_000
MAX_ROUNDS = 1000


@dataclass(frozen=True, eq=False)
class Simulation:
    """A stable network, the analysis that suits it, and the true θ.

    `shocks` is the n × n matrix of ε, with a zero diagonal, if it was kept. It is symmetric unless
    each side has its own.
    """

    network: Network
    analysis: Analysis
    theta: dict[str, float]
    shocks: Floats | None = None

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write edges.csv, nodes.csv and analysis.toml; return the path of the last."""
        return save_network(Path(folder), self.network, self.analysis, self.theta)


def simulate(
    n: int,
    seed: int | np.random.SeedSequence = 0,
    *,
    covariates: int = 1,
    beta: float | Sequence[float] | None = None,
    gamma: float = 16.0,
    intercept: float | None = None,
    errors: Any = "logistic",
    df: float | None = None,
    equilibrium: str = "least",
    node_effects: float = 0,
    consent: bool = False,
    directed: bool = False,
    reciprocity: float | None = None,
    partner: float | None = None,
    keep_shocks: bool = False,
    max_rounds: int = MAX_ROUNDS,
) -> Simulation:
    """Draw one network of the paper's design, in which the truth is known.

    A pair links when intercept + Σₖ βₖ |zₖᵢ − zₖⱼ| + γ CFᵢⱼ/(n − 2) ≥ εᵢⱼ, where CF counts common
    friends and each zₖ is uniform on the integers from −10 to 10.

    Parameters
    ----------
    n : int
        The number of nodes.
    seed : int
        It gives the same attributes and shocks whatever the coefficients and the equilibrium are.
    covariates : int
        The number of attributes z, from 1 to 3.
    beta, gamma, intercept : float, optional
        The true coefficients, with a `beta` for each covariate. The defaults are the paper's.
    errors : str or SciPy distribution
        The law of the shocks. With a distribution, the analysis assumes nothing of that law.
    df : float, optional
        The degrees of freedom of Student t shocks.
    equilibrium : "least" or "greatest"
        With γ < 0 no network need be least or greatest, and this only says whether best responses
        start from the empty or the complete one.
    node_effects : float
        Above 0, the index also has aᵢ + aⱼ. Each a is normal, with this standard deviation.
    consent, directed : bool
        Whether both sides must agree, or each names whom it likes. Each has its own shock then,
        and with directed links CF counts the two-step paths from i to j.
    reciprocity, partner : float, optional
        What i's index gains from a directed link back from j, and from each unit of j's first z.
    keep_shocks : bool
        Whether to return the matrix of ε.
    max_rounds : int
        How many rounds of best responses may pass before the search is given up.

    Returns
    -------
    Simulation
        Its `network`, the `analysis` that suits it, and the true `theta`.

    Examples
    --------
    >>> import snf_core as snf
    >>> drawn = snf.simulate(200, seed=1)
    >>> drawn.network.nodes, drawn.theta["gamma"]
    (200, 16.0)
    """
    named = isinstance(errors, str)
    game = Game(
        covariates=covariates,
        beta=beta,
        gamma=gamma,
        intercept=intercept,
        errors=errors if named else "logistic",
        df=df,
        equilibrium=equilibrium,
        node_effects=node_effects,
        consent=consent,
        directed=directed,
        reciprocity=reciprocity,
        partner=partner,
    )
    check_size(n, game, keep_shocks)
    theta, analysis = game.theta, game.analysis
    if not (named or analysis.sides_differ):
        analysis = analysis.updated(test={"errors": "unrestricted", "thresholds": "auto"})
    random = _generator(seed)
    z = random.choice(TYPES, (game.covariates, n))
    # From far ahead in the stream, so that the shocks are the same with and without them.
    stream: Any = random.bit_generator
    effects = game.node_effects * np.random.default_rng(stream.jumped()).standard_normal((n,))
    sample = named_sampler(errors, theta.get("df")) if named else scipy_sampler(errors)
    shocks: Floats | None = np.zeros((n, n)) if keep_shocks else None
    if consent or directed:
        both_ways = sample(random, n * n).reshape(n, n)
        np.fill_diagonal(both_ways, 0)
        edges = two_sides.two_sided_edges(game, z, effects, both_ways, max_rounds)
        shocks = both_ways if keep_shocks else None
    else:
        surplus, greatest = (
            _surplus(game, z, effects, partial(sample, random), shocks),
            game.equilibrium == "greatest",
        )
        edges = stable_edges(n, surplus, game.gamma, from_complete=greatest, max_rounds=max_rounds)
    network = numbered_network(edges, dict(zip(game.attributes.values(), z, strict=True)))
    return Simulation(replace(network, directed=game.directed), analysis, theta, shocks)


def check_size(n: int, game: Game, keep_shocks: bool = False) -> None:
    limit = MAX_NODES_WITH_SHOCKS if keep_shocks else MAX_NODES
    if game.consent or game.directed:
        limit = two_sides.MAX_NODES
    if not isinstance(n, Integral) or n < 3:
        raise SNFError(f"A network needs a whole number of nodes, 3 or more, but n is {n!r}.")
    if n > limit:
        raise LimitError(
            f"{n:,} nodes are past the simulator's limit of {limit:,}, as it holds every pair in "
            "memory. Use fewer nodes."
        )


def numbered_network(edges: Ints, attributes: dict[str, Any]) -> Network:
    """The network whose nodes have the ids 1 to n."""
    table = pd.DataFrame(attributes)
    table.insert(0, "id", np.arange(1, len(table) + 1))
    return Network(pd.Index(table["id"].astype(str), name=None), edges, table)


def _generator(seed: int | np.random.SeedSequence) -> np.random.Generator:
    if not isinstance(seed, np.random.SeedSequence) and not (
        isinstance(seed, Integral) and seed >= 0
    ):
        raise SNFError(f"The seed must be a whole number, 0 or more, but it is {seed!r}.")
    return np.random.default_rng(seed)


def _surplus(
    game: Game, z: Ints, effects: Floats, sample: Callable[[int], Floats], kept: Floats | None
) -> Iterator[Floats]:
    """Each pair's exogenous index less its shock, some rows at a time."""
    n, theta = z.shape[1], game.theta
    gaps = np.abs(TYPES[:, None] - z[:, None, :])
    terms = [theta[name] * gap for name, gap in zip(game.attributes, gaps, strict=True)]
    terms[0] += theta[INTERCEPT]
    position = z - TYPES[0]
    for start, stop in row_spans(n):
        rows = range(start, stop)
        surplus = -sample(sum(n - 1 - i for i in rows))
        pieces = np.split(surplus, np.cumsum([n - 1 - i for i in rows[:-1]], dtype=int))
        for i, piece in zip(rows, pieces, strict=True):
            if kept is not None:
                kept[i, i + 1 :] = kept[i + 1 :, i] = -piece
            for term, own in zip(terms, position[:, i], strict=True):
                piece += term[own, i + 1 :]
            if game.node_effects:
                piece += effects[i] + effects[i + 1 :]
        yield surplus
