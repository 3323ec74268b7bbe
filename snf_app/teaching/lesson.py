"""The lesson's network, seen dyad by dyad with its hidden shocks. Nothing here draws."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import expit

from snf_core.analysis import Analysis
from snf_core.arrays import Bools, Floats, Ints
from snf_core.model import Model
from snf_core.results import ConfidenceSet
from snf_core.simulation import Simulation, simulate

NODES = 200
SIZES = (100, 200, 400, 800)
# Stronger than the paper's γ = 16, under which the two extreme equilibria nearly coincide.
TRUTH = {"intercept": 0.0, "beta": -1.0, "gamma": 20.0}
EQUILIBRIA = ("least", "greatest")
SPAN = (-8.0, 8.0)

Theta = dict[str, float]


@dataclass(frozen=True, eq=False)
class Dyads:
    """Some dyads: the gap |zᵢ − zⱼ|, the share of common friends, the link and the shock."""

    gap: Ints
    share: Floats
    linked: Bools
    shock: Floats

    def __len__(self) -> int:
        return len(self.gap)

    def cell(self, gap: int) -> "Dyads":
        inside = self.gap == gap
        return Dyads(self.gap[inside], self.share[inside], self.linked[inside], self.shock[inside])

    def index(self, theta: Theta) -> Floats:
        return theta["intercept"] + theta["beta"] * self.gap + theta["gamma"] * self.share

    def curves(self, theta: Theta, c: Floats) -> tuple[Floats, Floats, Floats]:
        """The lower envelope, the shocks' empirical CDF and the upper envelope, at each c."""
        index = self.index(theta)
        certified_below = np.searchsorted(np.sort(index[self.linked]), c, "right")
        not_certified_above = self.linked.sum() + np.searchsorted(np.sort(index[~self.linked]), c)
        below = np.searchsorted(np.sort(self.shock), c, "right")
        return certified_below / len(self), below / len(self), not_certified_above / len(self)

    def breach(self, theta: Theta) -> float:
        """How far the empirical CDF leaves the sandwich, over all c: it peaks at a jump."""
        lower, hidden, upper = self.curves(theta, self._jumps(theta, self.shock))
        return float(max((lower - hidden).max(), (hidden - upper).max(), 0))

    def thresholds(self, theta: Theta) -> Floats:
        """Enough values of c to draw the envelopes as the steps that they are."""
        c = self._jumps(theta, np.linspace(*SPAN, 401))
        return c[(c >= SPAN[0]) & (c <= SPAN[1])]

    def _jumps(self, theta: Theta, others: Floats) -> Floats:
        index = np.unique(self.index(theta))
        sides = (np.nextafter(index, -np.inf), index, np.nextafter(index, np.inf))
        return np.unique(np.concatenate([*sides, others]))


@dataclass(frozen=True, eq=False)
class Lesson:
    dyads: Dyads
    model: Model

    @property
    def gaps(self) -> Ints:
        return np.unique(self.dyads.gap)

    @property
    def link_rates(self) -> Floats:
        return np.array([self.dyads.cell(gap).linked.mean() for gap in self.gaps])

    def breaches(self, theta: Theta) -> dict[int, float]:
        """Each cell's largest breach of the sandwich, by its gap."""
        return {int(gap): self.dyads.cell(gap).breach(theta) for gap in self.gaps}

    def example(self, linked: bool) -> tuple[float, float]:
        """The index and shock of a dyad that is easy to see: both near 0, and about 2 apart."""
        index, shock = self.dyads.index(TRUTH), self.dyads.shock
        awkward = np.abs(index + shock) + np.abs(np.abs(index - shock) - 2)
        best = np.where(self.dyads.linked == linked, awkward, np.inf).argmin()
        return float(index[best]), float(shock[best])


def _simulation(n: int, seed: int, equilibrium: str) -> Simulation:
    return simulate(
        n,
        seed,
        intercept=TRUTH["intercept"],
        beta=TRUTH["beta"],
        gamma=TRUTH["gamma"],
        equilibrium=equilibrium,
        keep_shocks=n == NODES,
    )


def _model(simulation: Simulation) -> Model:
    # One cell for each gap: few enough to name, and large enough to give smooth curves.
    analysis = Analysis(
        covariates=simulation.analysis.covariates,
        strategic=simulation.analysis.strategic,
        cells={"covariates": ["beta"], "floor": 1},
    )
    return Model(analysis, simulation.network)


@lru_cache(maxsize=16)
def lesson(seed: int, equilibrium: str) -> Lesson:
    """The two equilibria of one seed have the same attributes and the same shocks."""
    simulation = _simulation(NODES, seed, equilibrium)
    assert simulation.shocks is not None
    network = simulation.network
    links = np.zeros((NODES, NODES))
    links[tuple(network.edges.T)] = 1
    links += links.T
    i, j = np.triu_indices(NODES, 1)
    z = network.attributes["z"].to_numpy()
    share = (links @ links)[i, j] / (NODES - 2)
    dyads = Dyads(np.abs(z[i] - z[j]), share, links[i, j] > 0, simulation.shocks[i, j])
    return Lesson(dyads, _model(simulation))


def wobbles(cell: Dyads, c: Floats, count: int = 20) -> tuple[Floats, list[Floats]]:
    """Empirical less true CDF: of the cell's hidden shocks, and of `count` fresh sets of them."""
    fresh = np.random.default_rng(0).logistic(size=(count, len(cell)))

    def gap(shocks: Floats) -> Floats:
        return np.searchsorted(np.sort(shocks), c, "right") / len(cell) - expit(c)

    return gap(cell.shock), [gap(shocks) for shocks in fresh]


def growing(seed: int) -> Iterator[tuple[int, ConfidenceSet]]:
    """The confidence set of a new network at each size, in the least equilibrium."""
    for n in SIZES:
        yield n, _model(_simulation(n, seed, "least")).confidence_set(grid=False)
