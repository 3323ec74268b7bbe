"""What inversion needs of a test: a statistic, its null, and the linear cuts behind them."""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from snf_core.methods.envelopes.atoms import Ladder, Sides
from snf_core.methods.envelopes.null.kinds import Null
from snf_core.methods.envelopes.step_kernels import TIE
from snf_core.support.arrays import Bools, Floats, Ints


class Bounds(NamedTuple):
    """`least` ≤ Q ≤ `most`, and the entry behind `least`."""

    least: Floats
    most: Floats
    entry: Ints


class SideScores(NamedTuple):
    """Each side's highest score, with its key, its share, and its partner side or −1."""

    score: Floats
    key: Floats
    share: Floats
    partner: Ints

    @classmethod
    def blank(cls, sides: Sides) -> "SideScores":
        unknown = np.full(2 * len(sides.sizes), np.nan)
        return cls(np.zeros(len(unknown)), unknown, unknown.copy(), np.full(len(unknown), -1))


class Procedure(ABC):
    """`strict` says that a cut's own boundary is rejected. `text` describes the thresholds."""

    sides: Sides
    strict: bool
    rungs_a_cut: int
    same_band_everywhere: bool
    text: str
    df: float | None = None

    @property
    @abstractmethod
    def null(self) -> Null:
        """Simulated on first use."""

    def tie_at(self, thetas: Floats) -> Floats:
        """How close two indices must be to tie, at each θ. A known law sets their scale."""
        return np.full(len(thetas), TIE)

    def ladder(self, theta: Floats) -> Ladder:
        return self.sides.ladder(theta)._replace(tie=float(self.tie_at(theta[None])[0]))

    @abstractmethod
    def _bounds(
        self, lows: Floats, highs: Floats, toward: float, floor: float, stop: float
    ) -> Bounds:
        """Bracket the statistic of each box's highest keys, or lowest if `toward` is −1.

        Only values between `floor` and `stop` matter; outside them the work may be cut short.
        """

    @abstractmethod
    def side_scores(self, ladder: Ladder) -> SideScores: ...

    @abstractmethod
    def violations(self, ladder: Ladder, level: float) -> Ints:
        """Rows of rungs, at most one a side, that make the ladder's statistic exceed `level`."""

    @abstractmethod
    def floors(self, sides: Ints, counts: Floats, level: float) -> Floats:
        """For each row of rungs, the least sum of their keys that scores at most `level`."""

    @abstractmethod
    def tolerated(self, ladder: Ladder, side: int, keys: Floats, level: float) -> Floats:
        """The largest share that `side` may have at each key and still score at most `level`."""

    def may_pass(self, lows: Floats, highs: Floats, level: float) -> Bools:
        """False for each box of θ in which Q is above `level` throughout."""
        return self._bounds(lows, highs, 1.0, level, level).least <= level

    def must_pass(
        self, lows: Floats, highs: Floats, alpha: Fraction, ceiling: float
    ) -> tuple[Bools, Ints]:
        """True for boxes in which every θ is accepted; for the others, an entry in the way."""
        floor = 0.0 if self.null.depends_on_theta else ceiling
        _, most, entries = self._bounds(lows, highs, -1.0, floor, ceiling)
        passes = most <= ceiling
        near = np.flatnonzero(passes)
        passes[near] = self.null.accepts_throughout(most[near], lows[near], highs[near], alpha)
        return passes, entries

    def exact_statistics(self, thetas: Floats, floor: float = 0.0) -> tuple[Floats, Ints]:
        """Q at each θ, or `floor` if that is more, and the side that scores it."""
        least, _, entries = self._bounds(thetas, thetas, 1.0, floor, np.inf)
        return np.maximum(least, floor), self.sides.side[entries]

    def statistic(self, theta: Floats) -> float:
        # A quick lower bound spares the exact score of every rung below it.
        least, most, _ = self._bounds(theta[None], theta[None], 1.0, 0.0, np.inf)
        if least[0] == most[0]:
            return float(least[0])
        return float(self.exact_statistics(theta[None], least[0] * 0.999)[0][0])

    def accepts(self, thetas: Floats, alpha: Fraction, ceiling: float) -> Bools:
        """The verdict on each θ, given that none has a critical value above `ceiling`."""
        floor = 0.0 if self.null.depends_on_theta else ceiling
        least, most, _ = self._bounds(thetas, thetas, 1.0, floor, ceiling)
        accepted = np.zeros(len(thetas), bool)
        alive = np.flatnonzero(least <= ceiling)
        accepted[alive] = self.null.accepts(most[alive], thetas[alive], alpha)
        unsure = alive[~accepted[alive] & (least[alive] < most[alive])]
        unsure = unsure[self.null.accepts(least[unsure], thetas[unsure], alpha)]
        exact = self.exact_statistics(thetas[unsure], least[unsure].min(initial=np.inf) * 0.999)[0]
        accepted[unsure] = self.null.accepts(exact, thetas[unsure], alpha)
        return accepted


def best_of_each(groups: Ints, values: Floats) -> Ints:
    """The position of each group's highest value, for the groups that occur."""
    highest = np.full(groups.max(initial=0) + 1, -np.inf)
    np.maximum.at(highest, groups, values)
    winners = np.flatnonzero(values == highest[groups])
    return winners[np.unique(groups[winners], return_index=True)[1]]
