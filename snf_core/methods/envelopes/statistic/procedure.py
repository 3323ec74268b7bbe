"""What inversion needs of a test: a statistic, its null, and the linear cuts behind them."""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from snf_core.methods.envelopes.atoms import EnvelopeAtoms
from snf_core.methods.envelopes.null.kinds import Null
from snf_core.methods.envelopes.step_kernels import TIE, Bounds, Boxes, Steps
from snf_core.methods.grid import GridTest
from snf_core.results.point import Room
from snf_core.support.arrays import Bools, Floats, Ints

# An automatic grid has about this many points times atoms, by the number of steps in a cut.
GRID_WORK = {1: 2e8, 2: 3e7}


class EnvelopeScores(NamedTuple):
    """Each envelope's highest score, with its key, its share, and its partner envelope or −1."""

    score: Floats
    key: Floats
    share: Floats
    partner: Ints

    @classmethod
    def blank(cls, atoms: EnvelopeAtoms) -> "EnvelopeScores":
        unknown = np.full(2 * len(atoms.sizes), np.nan)
        return cls(np.zeros(len(unknown)), unknown, unknown.copy(), np.full(len(unknown), -1))


class Procedure(ABC):
    """`strict` says that a cut's own boundary is rejected. `text` describes the thresholds.

    One θ takes `cost` times the usual work. If the cuts tighten as a region's box shrinks,
    `box_reach` says how much a unit of width in each coefficient loosens them.
    """

    atoms: EnvelopeAtoms
    strict: bool
    steps_a_cut: int
    same_band_everywhere: bool
    text: str
    df: float | None = None
    cost: float = 1
    box_reach: Floats | None = None
    _null: Null | None = None

    @property
    def null(self) -> Null:
        """Simulated on first use."""
        self._null = self._null or self._build_null()
        return self._null

    @property
    def point_cost(self) -> int:
        """The work of a verdict on one θ, in atoms of the usual kind."""
        return round(len(self.atoms.dyads) * self.cost)

    def check_null(self) -> None:
        """Raise now what simulating it would raise."""
        return

    @abstractmethod
    def _build_null(self) -> Null: ...

    @property
    def for_search(self) -> "Procedure":
        """One whose cuts hold every θ that this one accepts."""
        return self

    def cuts_within(self, low: Floats, high: Floats) -> "Procedure":
        """The same, with cuts that need only hold in this box."""
        return self

    def room(self, steps: Steps, c: Floats, level: float) -> tuple[Room | None, Room | None]:
        """Where an unknown law may lie at each c: before, and after, a restriction on its shape."""
        return None, None

    def tie_at(self, thetas: Floats) -> Floats:
        """How close two indices must be to tie, at each θ. A known law sets their scale."""
        return np.full(len(thetas), TIE)

    def index_offset(self, theta: Floats) -> float:
        """What the user's index has over the keys of `steps`."""
        return self.atoms.centring.index_offset(theta)

    def steps(self, theta: Floats) -> Steps:
        return self.atoms.steps(theta)._replace(tie=float(self.tie_at(theta[None])[0]))

    @abstractmethod
    def _fill(self, boxes: Boxes, bounds: Bounds) -> None:
        """Bracket the statistic of each box."""

    @abstractmethod
    def envelope_scores(self, steps: Steps) -> EnvelopeScores: ...

    def scores_at(self, theta: Floats) -> EnvelopeScores:
        return self.envelope_scores(self.steps(theta))

    @abstractmethod
    def violations(self, steps: Steps, level: float) -> Ints:
        """Rows of steps, at most one an envelope, that make the statistic exceed `level`."""

    @abstractmethod
    def least_keys(self, envelopes: Ints, counts: Floats, level: float) -> Floats:
        """For each row of steps, the least sum of their keys that scores at most `level`."""

    @abstractmethod
    def tolerated(self, steps: Steps, envelope: int, keys: Floats, level: float) -> Floats:
        """The largest share that `envelope` may have at each key and score at most `level`."""

    def bounds(self, boxes: Boxes) -> Bounds:
        count = len(boxes.lows)
        bounds = Bounds(np.empty(count), np.empty(count), np.empty(count, np.int64))
        self._fill(boxes, bounds)
        return bounds

    def exact_statistics(self, thetas: Floats, at_least: float = 0.0) -> tuple[Floats, Ints]:
        """Q at each θ, or `at_least` if that is more, and the envelope that scores it."""
        least, _, atom = self.bounds(Boxes(thetas, thetas, 1.0, at_least, np.inf))
        return np.maximum(least, at_least), self.atoms.envelope[atom]

    def statistic(self, theta: Floats) -> float:
        # A quick lower bound spares the exact score of every step below it.
        least, most, _ = self.bounds(Boxes(theta[None], theta[None], 1.0, 0.0, np.inf))
        if least[0] == most[0]:
            return float(least[0])
        return float(self.exact_statistics(theta[None], least[0] * 0.999)[0][0])


class ProcedureOnGrid(GridTest):
    """No θ of the grid has a critical value above `_ceiling`."""

    def __init__(self, procedure: Procedure, alpha: Fraction, ceiling: float = np.inf) -> None:
        self._procedure, self._alpha, self._ceiling = procedure, alpha, ceiling
        self._centring, self.cost = procedure.atoms.centring, procedure.point_cost
        self._at_least = 0.0 if procedure.null.depends_on_theta else ceiling
        self.reach = procedure.atoms.reach + np.abs(self._centring.centre)
        self.affordable = GRID_WORK[procedure.steps_a_cut] / self.cost

    def within(self, low: Floats, high: Floats) -> GridTest:
        ceiling = self._procedure.null.critical(self._alpha, self._centring.inner_boxes(low, high))
        return ProcedureOnGrid(self._procedure, self._alpha, ceiling)

    def may_pass(self, lows: Floats, highs: Floats) -> Bools:
        boxes = Boxes(*self._centring.inner_boxes(lows, highs), 1.0, self._ceiling, self._ceiling)
        return self._procedure.bounds(boxes).least <= self._ceiling

    def must_pass(self, lows: Floats, highs: Floats) -> tuple[Bools, Floats]:
        procedure, (lows, highs) = self._procedure, self._centring.inner_boxes(lows, highs)
        _, most, atom = procedure.bounds(Boxes(lows, highs, -1.0, self._at_least, self._ceiling))
        passes = most <= self._ceiling
        near = np.flatnonzero(passes)
        passes[near] = procedure.null.accepts_throughout(
            most[near], lows[near], highs[near], self._alpha
        )
        in_the_way = np.abs(procedure.atoms.terms(atom)) + np.abs(self._centring.centre)
        return passes, in_the_way + 0.02 * self.reach if procedure.steps_a_cut == 1 else self.reach

    def accepts(self, thetas: Floats) -> Bools:
        procedure, thetas = self._procedure, self._centring.inner(thetas)
        least, most, _ = procedure.bounds(Boxes(thetas, thetas, 1.0, self._at_least, self._ceiling))
        accepted = np.zeros(len(thetas), bool)
        alive = np.flatnonzero(least <= self._ceiling)
        accepted[alive] = procedure.null.accepts(most[alive], thetas[alive], self._alpha)
        unsure = alive[~accepted[alive] & (least[alive] < most[alive])]
        unsure = unsure[procedure.null.accepts(least[unsure], thetas[unsure], self._alpha)]
        lowest = least[unsure].min(initial=np.inf) * 0.999
        exact = procedure.exact_statistics(thetas[unsure], lowest)[0]
        accepted[unsure] = procedure.null.accepts(exact, thetas[unsure], self._alpha)
        return accepted


def best_of_each(groups: Ints, values: Floats) -> Ints:
    """The position of each group's highest value, for the groups that occur."""
    highest = np.full(groups.max(initial=0) + 1, -np.inf)
    np.maximum.at(highest, groups, values)
    winners = np.flatnonzero(values == highest[groups])
    return winners[np.unique(groups[winners], return_index=True)[1]]
