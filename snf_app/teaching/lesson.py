"""The lesson's network, seen dyad by dyad with its hidden shocks. Nothing here draws."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property, lru_cache
from itertools import pairwise

import numpy as np
from scipy.special import expit

from snf_core.analysis import Analysis
from snf_core.checks import all_checks
from snf_core.examples import EXAMPLES
from snf_core.model import Model
from snf_core.results import ConfidenceSet
from snf_core.simulation import Simulation, simulate
from snf_core.support.arrays import Bools, Floats, Ints
from snf_core.support.progress import stop_if_cancelled

NODES = 200
SIZES = (100, 200, 400, 800, 1600)
# Stronger than the paper's γ = 16, under which the two extreme equilibria nearly coincide.
TRUTH = {"intercept": 0.3, "beta": -1.0, "gamma": 20.0}
EQUILIBRIA = ("least", "greatest")
SPAN = (-8.0, 8.0)

Theta = dict[str, float]
Cell = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Dyads:
    """Some dyads: the ends' types z, the share of common friends, the link and the shock."""

    low: Ints
    high: Ints
    share: Floats
    linked: Bools
    shock: Floats

    def __len__(self) -> int:
        return len(self.low)

    @property
    def gap(self) -> Ints:
        return self.high - self.low

    def where(self, inside: Bools) -> "Dyads":
        return Dyads(*(getattr(self, column.name)[inside] for column in fields(self)))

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
        around = (np.nextafter(index, -np.inf), index, np.nextafter(index, np.inf))
        return np.unique(np.concatenate([*around, others]))


@dataclass(frozen=True, eq=False)
class Lesson:
    dyads: Dyads
    model: Model

    @cached_property
    def cells(self) -> dict[Cell, Dyads]:
        """The dyads of each unordered pair of types."""
        low, high = self.dyads.low, self.dyads.high
        pairs = sorted(set(zip(low.tolist(), high.tolist(), strict=True)))
        return {(a, b): self.dyads.where((low == a) & (high == b)) for a, b in pairs}

    @property
    def link_rates(self) -> tuple[Ints, Floats]:
        """Each gap |zᵢ − zⱼ|, and the share of its dyads that are linked."""
        gaps = np.unique(self.dyads.gap)
        return gaps, np.array([self.dyads.linked[self.dyads.gap == gap].mean() for gap in gaps])

    def breaches(self, theta: Theta) -> dict[Cell, float]:
        return {cell: dyads.breach(theta) for cell, dyads in self.cells.items()}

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
    # Unconstrained, so that one critical value serves every θ: one idea fewer to teach.
    analysis = simulation.analysis.replace(grid={}).updated(test={"constrained": False})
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
    low, high = np.sort([z[i], z[j]], axis=0)
    dyads = Dyads(low, high, share, links[i, j] > 0, simulation.shocks[i, j])
    return Lesson(dyads, _model(simulation))


def clearest_first(*lessons: Lesson) -> list[Cell]:
    """Cells come first that have many links, many non-links, and many that differ by lesson."""

    def fewest(cell: Cell) -> int:
        links = [lesson.cells[cell].linked for lesson in lessons]
        changes = [(before != after).sum() for before, after in pairwise(links)]
        return min(changes + [min(linked.sum(), (~linked).sum()) for linked in links])

    return sorted(lessons[0].cells, key=fewest, reverse=True)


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


@cache
def popularity_alone() -> ConfidenceSet:
    """The bundled example, in which γ is 0 and nodes differ in popularity, with its checks."""
    model = Model(Analysis.load(EXAMPLES["popularity"].path))
    result, checks = model.confidence_set(grid=False), all_checks(model)
    stop_if_cancelled()
    return replace(result, checks=checks)
