"""The statistic when the law is unknown (the paper's section 3.1, remark 7 and appendix B).

    Q(θ) = sup over c, max over cells z, z′ of [p̂_L(z, c) − p̂_U(z′, c)]₊ / (spread_z + spread_z′)

A cell's spread is ½ for the plain maximum, and m^−½ when weighted. Under symmetry, F(−c) = 1 − F(c)
adds the terms p̂_L(z, c) + p̂_L(z′, −c) − 1 and 1 − p̂_U(z, c) − p̂_U(z′, −c).
"""

from collections.abc import Iterator

import numpy as np

from snf_core.analysis import Analysis
from snf_core.design import Design
from snf_core.design.precision import middle_and_spread
from snf_core.methods.envelopes.atoms import EnvelopeAtoms
from snf_core.methods.envelopes.null.kinds import Null
from snf_core.methods.envelopes.null.unknown_law import unknown_null
from snf_core.methods.envelopes.statistic import unknown_law_kernels as kernels
from snf_core.methods.envelopes.statistic.procedure import EnvelopeScores, Procedure, best_of_each
from snf_core.methods.envelopes.step_kernels import TIE, Bounds, Boxes, Steps, cell_of, is_upper
from snf_core.support.arrays import Floats, Ints

# Ties on an index of about this size are judged as under a known law.
USUAL_SCALES = (1e-3, 1e5)


class UnknownLawProcedure(Procedure):
    strict = True
    steps_a_cut = 2
    text = "the exact supremum over thresholds"

    def __init__(
        self, analysis: Analysis, design: Design, atoms: EnvelopeAtoms, _: None, *, symmetric: bool
    ) -> None:
        self.atoms, self._test, self._symmetric = atoms, analysis.test, symmetric
        self._normalized = analysis.coefficients.index(str(analysis.normalized))
        column = list(analysis.covariates).index(str(analysis.normalized))
        self._scale = middle_and_spread(design.partition.covariates[:, column])[1]
        weighted = analysis.test.chosen_aggregator == "weighted"
        self._spreads = atoms.sizes**-0.5 if weighted else np.full(len(atoms.sizes), 0.5)
        self.same_band_everywhere = analysis.test.chosen_aggregator == "max"

    def _build_null(self) -> Null:
        return unknown_null(self._test, self.atoms.sizes, self._spreads, self._symmetric)

    def tie_at(self, thetas: Floats) -> Floats:
        size = np.abs(thetas[:, self._normalized])
        scale = self._scale * np.where(size > 0, size, 1.0)
        return TIE * np.where((scale >= USUAL_SCALES[0]) & (scale <= USUAL_SCALES[1]), 1.0, scale)

    def _fill(self, boxes: Boxes, bounds: Bounds) -> None:
        atoms = self.atoms
        pairing = kernels.Pairing(self._spreads, self._symmetric, self.tie_at(boxes.lows))
        pooled = atoms.scratch(len(atoms.dyads))
        kernels.pair_statistics(atoms.arrays, pairing, boxes, atoms.scratch(), pooled, bounds)

    def envelope_scores(self, steps: Steps) -> EnvelopeScores:
        envelope = self.atoms.envelope
        share, spread = (
            steps.counts / self.atoms.sizes[cell_of(envelope)],
            self._spreads[cell_of(envelope)],
        )
        order = np.argsort(-steps.keys)
        score, partner = np.zeros(len(envelope)), np.full(len(envelope), -1)
        for seekers, others in self._pairings(order):
            for value in np.unique(spread[others]):
                alike = others[spread[others] == value][::-1]
                found = highest_up_to(
                    steps.keys[alike], share[alike], -steps.keys[seekers], steps.tie
                )
                own, other = seekers[found >= 0], alike[found[found >= 0]]
                ratio = (share[own] + share[other] - 1) / (spread[own] + value)
                better = ratio > score[own]
                score[own[better]], partner[own[better]] = ratio[better], envelope[other[better]]
        best, scores = best_of_each(envelope, score), EnvelopeScores.blank(self.atoms)
        for target, values in zip(scores, (score, steps.keys, share, partner), strict=True):
            target[envelope[best]] = values[best]
        return scores

    def violations(self, steps: Steps, level: float) -> Ints:
        height = self._heights(self.atoms.envelope, steps.counts, level)
        order = np.flatnonzero(height > -height.max())
        order = order[np.argsort(-height[order])]
        rows = []
        for seekers, others in self._pairings(order):
            # Among the steps high enough to clash, the lowest key is the deepest violation.
            found = highest_up_to(-height[others], -steps.keys[others], height[seekers], tie=0)
            rows.append(np.column_stack([seekers[found >= 0], others[found[found >= 0]]]))
        pairs = np.concatenate(rows)
        depth = steps.tie - steps.keys[pairs].sum(axis=1)
        pairs, depth = pairs[depth >= 0], depth[depth >= 0]
        pairs = pairs[best_of_each(self.atoms.envelope[pairs[:, 0]], depth)]
        return np.unique(np.sort(pairs, axis=1), axis=0)

    def least_keys(self, envelopes: Ints, counts: Floats, level: float) -> Floats:
        return np.where(self._heights(envelopes, counts, level).sum(axis=1) > 0, 0.0, -np.inf)

    def tolerated(self, steps: Steps, envelope: int, keys: Floats, level: float) -> Floats:
        rival = self._rivals(steps, envelope, keys, level)
        return np.minimum(0.5 + level * self._spreads[cell_of(envelope)] - rival, 1.0)

    def _rivals(self, steps: Steps, envelope: int, keys: Floats, level: float) -> Floats:
        """For each key of an envelope, the height of the highest step that could clash with it."""
        height = self._heights(self.atoms.envelope, steps.counts, level)
        others = np.argsort(steps.keys)
        if not self._symmetric:
            others = others[is_upper(self.atoms.envelope[others]) != is_upper(envelope)]
        found = highest_up_to(steps.keys[others], height[others], -keys, steps.tie)
        return np.append(height[others], -np.inf)[found]

    def _heights(self, envelopes: Ints, counts: Floats, level: float) -> Floats:
        """Two steps score above `level` exactly when their heights sum to more than 0."""
        return (
            counts / self.atoms.sizes[cell_of(envelopes)]
            - 0.5
            - level * self._spreads[cell_of(envelopes)]
        )

    def _pairings(self, steps: Ints) -> Iterator[tuple[Ints, Ints]]:
        if self._symmetric:
            yield steps, steps
        else:
            unlinked = is_upper(self.atoms.envelope[steps]) == 1
            yield steps[~unlinked], steps[unlinked]
            yield steps[unlinked], steps[~unlinked]


def highest_up_to(keys: Floats, values: Floats, limits: Floats, tie: float) -> Ints:
    """For each limit, where the highest value is among rising keys up to it; −1 if there is none.

    With `tie` 0 a key must lie strictly below the limit.
    """
    record = values >= np.maximum.accumulate(values)
    holder = np.maximum.accumulate(np.where(record, np.arange(len(values)), 0))
    return np.append(holder, -1)[
        np.searchsorted(keys, limits + tie, "right" if tie else "left") - 1
    ]
