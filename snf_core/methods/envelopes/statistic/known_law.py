"""The test when the law of the shocks is known: each envelope against F."""

import numpy as np

from snf_core.analysis import Test
from snf_core.catalog import AGGREGATORS
from snf_core.catalog.laws import Law
from snf_core.methods.envelopes.atoms import Ladder, Sides
from snf_core.methods.envelopes.null.kinds import Null
from snf_core.methods.envelopes.null.known_law import known_null
from snf_core.methods.envelopes.score_kernels import AT, U, last_rejecting_logit, score_each
from snf_core.methods.envelopes.statistic import known_law_kernels as kernels
from snf_core.methods.envelopes.statistic.procedure import (
    Bounds,
    Procedure,
    SideScores,
    best_of_each,
)
from snf_core.methods.envelopes.step_kernels import TIE
from snf_core.methods.envelopes.thresholds import (
    choose_thresholds,
    mirrored,
    quantile_at_logit,
    table_at,
)
from snf_core.support.arrays import Floats, Ints


class KnownLaw(Procedure):
    rungs_a_cut = 1

    def __init__(self, test: Test, sides: Sides, law: Law, df: float | None = None) -> None:
        self.sides, self.df, self._test = sides, df, test
        self.thresholds = choose_thresholds(test, law, sides.sizes)
        self.strict, self.text = not self.thresholds.exact, self.thresholds.text
        self._code = int(AGGREGATORS[test.chosen_aggregator].code or 0)
        self.same_band_everywhere = test.chosen_aggregator == "max"
        self._null: Null | None = None
        ends = self.thresholds.ends
        self._ends = np.stack([ends, -ends[:, ::-1]], axis=1).reshape(-1, 2)

    @property
    def null(self) -> Null:
        if self._null is None:
            self._null = known_null(self._test, self._code, self.sides, self.thresholds)
        return self._null

    @property
    def _scoring(self) -> tuple[Floats, int, Floats, Ints, bool]:
        thresholds = self.thresholds
        return (
            self.sides.sizes,
            self._code,
            thresholds.tables,
            thresholds.admitted,
            thresholds.exact,
        )

    def _bounds(
        self, lows: Floats, highs: Floats, toward: float, floor: float, stop: float
    ) -> Bounds:
        least, most = np.empty((2, len(lows)))
        entry = np.empty(len(lows), np.int64)
        boxes, scratch = (lows, highs, toward, floor, stop), self.sides.scratch()
        kernels.bound_statistics(
            *self.sides.arrays, *self._scoring, *boxes, *scratch, least, most, entry
        )
        return Bounds(least, most, entry)

    def exact_statistics(self, thetas: Floats, floor: float = 0.0) -> tuple[Floats, Ints]:
        if not self.thresholds.exact or not len(thetas):
            return super().exact_statistics(thetas, floor)
        # One call to the law serves every θ; most of its cost is per call.
        marked = [self._marked(self.sides.ladder(theta), floor)[:3] for theta in thetas]
        rungs, keys, counts = (np.concatenate(column) for column in zip(*marked, strict=True))
        point = np.repeat(np.arange(len(thetas)), [len(columns[0]) for columns in marked])
        scores = self._exact_scores(self.sides.side[rungs], keys, counts)[0]
        best = best_of_each(point, scores)
        statistics, sides = np.zeros(len(thetas)), np.zeros(len(thetas), np.int64)
        statistics[point[best]], sides[point[best]] = scores[best], self.sides.side[rungs[best]]
        return np.maximum(statistics, floor), sides

    def side_scores(self, ladder: Ladder) -> SideScores:
        rungs, scores, keys = self._contenders(ladder, 0.0)
        best = best_of_each(self.sides.side[rungs], scores)
        side, found = self.sides.side[rungs[best]], SideScores.blank(self.sides)
        found.score[side], found.key[side] = scores[best], keys[best]
        found.share[side] = ladder.counts[rungs[best]] / self.sides.sizes[side >> 1]
        return found

    def violations(self, ladder: Ladder, level: float) -> Ints:
        deepest = np.empty(2 * len(self.sides.sizes), np.int64)
        kernels.deepest_violations(self.sides.starts, *self._scoring, *ladder[:2], level, deepest)
        if (deepest >= 0).any() or not self.thresholds.exact:
            return deepest[deepest >= 0, None]
        # What is left is finer than the table can show.
        rungs, scores, _ = self._contenders(ladder, level)
        best = best_of_each(self.sides.side[rungs], scores)
        return rungs[best[scores[best] > level], None]

    def floors(self, sides: Ints, counts: Floats, level: float) -> Floats:
        side, count = sides[:, 0].copy(), counts[:, 0].copy()
        sizes, found = self.sides.sizes[side >> 1], np.empty(len(side))
        if not self.thresholds.exact:
            tables, admitted = self.thresholds.tables, self.thresholds.admitted
            kernels.last_rejecting_thresholds(
                self._code, tables, admitted, side, count, sizes, level, found
            )
            return found
        last_rejecting_logit(self._code, count, sizes, level, found)
        sign = 1 - 2 * (side & 1)
        key = sign * quantile_at_logit(self.thresholds.law, sign * found)
        first, last = self._ends[side].T
        return np.where((found > -np.inf) & (key >= first), np.minimum(key, last), -np.inf)

    def tolerated(self, ladder: Ladder, side: int, keys: Floats, level: float) -> Floats:
        table = self._table(np.full(len(keys), side), keys)
        sizes = np.full(len(keys), self.sides.sizes[side >> 1])
        low, high = table[U], np.ones(len(keys))
        for _ in range(45):
            middle = (low + high) / 2
            fits = self._scores(middle * sizes, sizes, table) <= level
            low, high = np.where(fits, middle, low), np.where(fits, high, middle)
        first, last = self._ends[side]
        return np.where((keys >= first - TIE) & (keys <= last + TIE), high, 1.0)

    def _marked(self, ladder: Ladder, level: float) -> tuple[Ints, Floats, Floats, Floats]:
        """The rungs that may hold their side's highest score: their keys, counts and reach."""
        reach, marked = np.empty(len(ladder.keys)), np.empty(len(ladder.keys), bool)
        kernels.mark_contenders(
            self.sides.starts, *self._scoring, *ladder[:2], level, reach, marked
        )
        rungs = np.flatnonzero(marked)
        return rungs, ladder.keys[rungs], ladder.counts[rungs], reach[rungs]

    def _contenders(self, ladder: Ladder, level: float) -> tuple[Ints, Floats, Floats]:
        """The marked rungs, their scores, and the thresholds at which they score."""
        rungs, keys, counts, reach = self._marked(ladder, level)
        side = self.sides.side[rungs]
        if self.thresholds.exact:
            return rungs, *self._exact_scores(side, keys, counts)
        at = np.empty(len(rungs))
        for s, table in enumerate(self.thresholds.tables):
            own = side & 1 == s
            at[own] = table[AT, np.searchsorted(table[AT], keys[own] - TIE)]
        return rungs, reach, np.maximum(at, self._ends[side, 0])

    def _exact_scores(self, side: Ints, keys: Floats, counts: Floats) -> tuple[Floats, Floats]:
        first, last = self._ends[side].T
        at = np.clip(keys, first, last)
        scores = self._scores(counts, self.sides.sizes[side >> 1], self._table(side, at))
        return np.where(keys <= last + TIE, scores, 0.0), at

    def _table(self, side: Ints, keys: Floats) -> Floats:
        table = table_at(self.thresholds.law, np.where(side & 1, -keys, keys))
        return np.where(side & 1, mirrored(table), table)

    def _scores(self, counts: Floats, sizes: Floats, table: Floats) -> Floats:
        scores = np.empty(len(counts))
        score_each(self._code, counts, sizes, table, scores)
        return scores
