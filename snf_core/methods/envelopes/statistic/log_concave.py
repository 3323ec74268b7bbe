"""The band, for a law with a log-concave density (the paper's remark 5).

Q(θ) is the least t at which the band stays open while log-concavity narrows it.
"""

from typing import Any

import numpy as np

from snf_core.methods.envelopes.statistic import log_concave_kernels as kernels
from snf_core.methods.envelopes.statistic.band import BandProcedure, share_of
from snf_core.methods.envelopes.statistic.band_kernels import Corners
from snf_core.methods.envelopes.statistic.procedure import EnvelopeScores, Procedure
from snf_core.methods.envelopes.statistic.unknown_law_kernels import Pairing
from snf_core.methods.envelopes.step_kernels import Bounds, Boxes, Steps, cell_of, is_upper
from snf_core.results.point import Room
from snf_core.support.arrays import Floats, Ints


class LogConcaveProcedure(BandProcedure):
    cost = 10.0

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments, symmetric=False)
        self._unrestricted = BandProcedure(*arguments, symmetric=False)

    @property
    def for_search(self) -> Procedure:
        return self._unrestricted

    def _fill(self, boxes: Boxes, bounds: Bounds) -> None:
        pairing = Pairing(self._spreads, False, self.tie_at(boxes.lows))
        kernels.log_concave_statistics(self.atoms.arrays, pairing, boxes, self._work(), bounds)

    def room(self, steps: Steps, c: Floats, level: float) -> tuple[Room | None, Room | None]:
        height = self._heights(self.atoms.envelope, steps.counts, level)
        corners = self._corners(steps, height, np.arange(len(height)))
        at = np.union1d(c, steps.keys[corners] * (1 - 2 * is_upper(self.atoms.envelope[corners])))
        low, high = self._band(steps, at, level)
        kernels.narrow(at, low, high, kernels.ROUNDS)
        shown = np.searchsorted(at, c)
        return super().room(steps, c, level)[0], Room(share_of(low[shown]), share_of(high[shown]))

    def scores_at(self, theta: Floats) -> EnvelopeScores:
        """Pairs of steps score as before. The few that close the band together all score Q."""
        steps, envelope = self.steps(theta), self.atoms.envelope
        scores = self.envelope_scores(steps)
        statistic = self.statistic(theta)
        if statistic > scores.score.max() * (1 + 10 * kernels.PRECISION):
            culprits = self._enough_to_close(steps, statistic)
            own = envelope[culprits]
            scores.score[own], scores.key[own] = statistic, steps.keys[culprits]
            scores.share[own] = steps.counts[culprits] / self.atoms.sizes[cell_of(own)]
            scores.partner[own] = np.roll(own, 1)
        return scores

    def _enough_to_close(self, steps: Steps, statistic: float) -> Ints:
        """Drop corners, many at a time at first, for as long as the rest still close the band."""
        # A little below Q, so that corners which only add points to work at can go.
        height = self._heights(self.atoms.envelope, steps.counts, 0.99 * statistic)
        kept = self._corners(steps, height, np.arange(len(height)))
        for power in reversed(range(len(kept).bit_length())):
            for start in reversed(range(0, len(kept), 2**power)):
                if self._closes(
                    steps, height, fewer := np.delete(kept, slice(start, start + 2**power))
                ):
                    kept = fewer
        return kept

    def _corners(self, steps: Steps, height: Floats, among: Ints) -> Ints:
        """Those of the lower envelopes and then of the upper, each by rising key."""
        order = among[np.lexsort((-height[among], steps.keys[among]))]
        sides = (order[is_upper(self.atoms.envelope[order]) == side] for side in (0, 1))
        rising = (s[np.diff(np.maximum.accumulate(height[s]), prepend=-np.inf) > 0] for s in sides)
        return np.concatenate(list(rising))

    def _closes(self, steps: Steps, height: Floats, corners: Ints) -> bool:
        used = np.bincount(is_upper(self.atoms.envelope[corners]), minlength=2)
        rows = np.stack([corners, np.roll(corners, -used[0])])
        found = Corners(steps.keys[rows], height[rows], rows, used)
        return kernels.closing_step(found, steps.tie, kernels.ROUNDS) != kernels.OPEN
