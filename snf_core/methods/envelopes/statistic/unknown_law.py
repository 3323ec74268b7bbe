"""The tests when the law is unknown: each cell's envelopes against every other's."""

from collections.abc import Iterator

import numpy as np

from snf_core.analysis import Test
from snf_core.methods.envelopes.atoms import Ladder, Sides
from snf_core.methods.envelopes.null.kinds import STAGE, DkwNull, Null, SimulatedNull, draws_a_task
from snf_core.methods.envelopes.statistic import unknown_law_kernels as kernels
from snf_core.methods.envelopes.statistic.procedure import (
    Bounds,
    Procedure,
    SideScores,
    best_of_each,
)
from snf_core.methods.envelopes.step_kernels import TIE
from snf_core.support.arrays import Floats, Ints, content_key
from snf_core.support.cache import remembered
from snf_core.support.compiling import in_threads, spans

# Ties on an index of about this size are judged as under a known law.
USUAL_SCALES = (1e-3, 1e5)


class UnknownLaw(Procedure):
    strict = True
    rungs_a_cut = 2
    text = "the exact supremum over thresholds"

    def __init__(self, test: Test, sides: Sides, normalized: int, spread: float) -> None:
        """`spread` is that of the term whose coefficient, number `normalized`, sets the scale."""
        self._normalized, self._scale = normalized, spread
        self.sides, self._test, self._symmetric = sides, test, test.errors == "symmetric"
        weighted = test.chosen_aggregator == "weighted"
        self._spreads = sides.sizes**-0.5 if weighted else np.full(len(sides.sizes), 0.5)
        self.same_band_everywhere = not weighted
        self._null: Null | None = None

    @property
    def null(self) -> Null:
        test, sizes = self._test, self.sides.sizes
        if self._null is None and test.critical == "simulated":
            key = content_key(test.seed, test.draws, sizes, self._spreads, self._symmetric)
            self._null = SimulatedNull(remembered("pair null", key, self._simulate))
        elif self._null is None:
            self._null = DkwNull(sizes if test.critical == "dkw" else sizes * 0 + sizes.min())
        return self._null

    def tie_at(self, thetas: Floats) -> Floats:
        size = np.abs(thetas[:, self._normalized])
        scale = self._scale * np.where(size > 0, size, 1.0)
        return TIE * np.where((scale >= USUAL_SCALES[0]) & (scale <= USUAL_SCALES[1]), 1.0, scale)

    def _simulate(self) -> Floats:
        sizes, draws = self.sides.sizes, np.empty(self._test.draws)
        each, spreads = (np.tile(x, 1 + self._symmetric) for x in (1 / sizes, self._spreads))
        # The maximum is settled at the scale of the smallest cell, however large the others are.
        scale = np.minimum(sizes, sizes.min() * (self._spreads[0] / self._spreads) ** 2)
        steps = float((2 * np.sqrt(scale) + 20).sum())
        size = draws_a_task(steps, len(draws), 'aggregator = "max" with critical = "dkw"')
        seed, shape = np.uint64(self._test.seed), (kernels.STACK, len(each))

        def work(span: tuple[int, int]) -> None:
            series, counts = np.empty(shape, np.int64), np.empty((*shape, 2))
            nodes, keys = np.empty((shape[0], 2), np.int64), np.empty(shape[0], np.uint64)
            kernels.simulate_ranges(
                seed, sizes, each, spreads, *span, draws, series, counts, nodes, keys
            )

        for _ in in_threads(work, spans(len(draws), size), STAGE):
            pass
        # Equal fractions can differ in their last bit; a tie with the data must count as a tie.
        return np.sort(draws) + 2e-15 / self._spreads.min()

    def _bounds(
        self, lows: Floats, highs: Floats, toward: float, floor: float, stop: float
    ) -> Bounds:
        sides = self.sides
        least, entry = np.empty(len(lows)), np.empty(len(lows), np.int64)
        pairing = (sides.side, sides.sizes, self._spreads, self._symmetric)
        ties = self.tie_at(lows)
        scratch = sides.scratch()
        pool = sides.scratch(len(sides.side))
        kernels.pair_statistics(
            *sides.arrays, *pairing, lows, highs, ties, toward, stop, *scratch, *pool, least, entry
        )
        return Bounds(least, least, entry)

    def side_scores(self, ladder: Ladder) -> SideScores:
        side = self.sides.side
        share, spread = ladder.counts / self.sides.sizes[side >> 1], self._spreads[side >> 1]
        order = np.argsort(-ladder.keys)
        score, partner = np.zeros(len(side)), np.full(len(side), -1)
        for seekers, others in self._pairings(order):
            for value in np.unique(spread[others]):
                alike = others[spread[others] == value][::-1]
                found = _highest_up_to(
                    ladder.keys[alike], share[alike], -ladder.keys[seekers], ladder.tie
                )
                own, other = seekers[found >= 0], alike[found[found >= 0]]
                ratio = (share[own] + share[other] - 1) / (spread[own] + value)
                better = ratio > score[own]
                score[own[better]], partner[own[better]] = ratio[better], side[other[better]]
        best, scores = best_of_each(side, score), SideScores.blank(self.sides)
        for target, values in zip(scores, (score, ladder.keys, share, partner), strict=True):
            target[side[best]] = values[best]
        return scores

    def violations(self, ladder: Ladder, level: float) -> Ints:
        height = self._heights(self.sides.side, ladder.counts, level)
        order = np.flatnonzero(height > -height.max())
        order = order[np.argsort(-height[order])]
        rows = []
        for seekers, others in self._pairings(order):
            # Among the rungs high enough to clash, the lowest key is the deepest violation.
            found = _highest_up_to(-height[others], -ladder.keys[others], height[seekers], tie=0)
            rows.append(np.column_stack([seekers[found >= 0], others[found[found >= 0]]]))
        pairs = np.concatenate(rows)
        depth = ladder.tie - ladder.keys[pairs].sum(axis=1)
        pairs, depth = pairs[depth >= 0], depth[depth >= 0]
        pairs = pairs[best_of_each(self.sides.side[pairs[:, 0]], depth)]
        return np.unique(np.sort(pairs, axis=1), axis=0)

    def floors(self, sides: Ints, counts: Floats, level: float) -> Floats:
        return np.where(self._heights(sides, counts, level).sum(axis=1) > 0, 0.0, -np.inf)

    def tolerated(self, ladder: Ladder, side: int, keys: Floats, level: float) -> Floats:
        height = self._heights(self.sides.side, ladder.counts, level)
        others = np.argsort(ladder.keys)
        if not self._symmetric:
            others = others[self.sides.side[others] & 1 != side & 1]
        found = _highest_up_to(ladder.keys[others], height[others], -keys, ladder.tie)
        rival = np.append(height[others], -np.inf)[found]
        return np.minimum(0.5 + level * self._spreads[side >> 1] - rival, 1.0)

    def _heights(self, sides: Ints, counts: Floats, level: float) -> Floats:
        """Two rungs score above `level` exactly when their heights sum to more than 0."""
        return counts / self.sides.sizes[sides >> 1] - 0.5 - level * self._spreads[sides >> 1]

    def _pairings(self, rungs: Ints) -> Iterator[tuple[Ints, Ints]]:
        if self._symmetric:
            yield rungs, rungs
        else:
            unlinked = self.sides.side[rungs] & 1 == 1
            yield rungs[~unlinked], rungs[unlinked]
            yield rungs[unlinked], rungs[~unlinked]


def _highest_up_to(keys: Floats, values: Floats, limits: Floats, tie: float) -> Ints:
    """For each limit, where the highest value is among rising keys up to it; −1 if there is none.

    With `tie` 0 a key must lie strictly below the limit.
    """
    record = values >= np.maximum.accumulate(values)
    holder = np.maximum.accumulate(np.where(record, np.arange(len(values)), 0))
    return np.append(holder, -1)[
        np.searchsorted(keys, limits + tie, "right" if tie else "left") - 1
    ]
