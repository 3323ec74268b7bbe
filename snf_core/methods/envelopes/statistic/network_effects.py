"""The statistic when each network has an intercept of its own, which may be anything.

    Q(θ) = max over networks, min over the network's intercept a, of its cells' highest score

That is at most the score at the true intercepts, so the unconstrained null stands as it is. A
higher a lowers the scores of the lower envelopes and raises those of the upper ones. The minimum is
where the two meet, and a cut adds a step of each kind, from which a cancels.
"""

from typing import NamedTuple

import numpy as np

from snf_core.analysis import Test
from snf_core.catalog.laws import Law
from snf_core.methods.envelopes.atoms import EnvelopeAtoms
from snf_core.methods.envelopes.statistic.known_law import KnownLawProcedure
from snf_core.methods.envelopes.statistic.procedure import best_of_each
from snf_core.methods.envelopes.step_kernels import TIE, Bounds, Boxes, Steps, cell_of, is_upper
from snf_core.support.arrays import Floats, Ints
from snf_core.support.progress import stop_if_cancelled

# No step scores once its key is this far above the median, nor fails to this far below it.
FAR_LOGITS = 40.0
MOST_RAISES = 50
# A verdict takes about so many halvings, and NumPy's calls in each cost as much as so many atoms.
HALVINGS, ATOMS_A_HALVING = 8, 8000


class _Bracket(NamedTuple):
    """`least` ≤ Q ≤ `most`, which is the score at these `intercepts`."""

    intercepts: Floats
    least: float
    most: float


class NetworkEffectsProcedure(KnownLawProcedure):
    steps_a_cut = 2
    cost = 8.0

    def __init__(self, test: Test, atoms: EnvelopeAtoms, law: Law, df: float | None = None) -> None:
        super().__init__(test.replace(constrained=False), atoms, law, df)
        assert atoms.home is not None
        self._networks = int(atoms.home.max()) + 1
        self._home, self._upper = atoms.home[cell_of(atoms.envelope)], is_upper(atoms.envelope)
        tail = np.exp([-FAR_LOGITS])
        self._far = float(min(max(law.upper_quantile(tail)[0], -law.quantile(tail)[0]), 1e15))

    @property
    def point_cost(self) -> int:
        return HALVINGS * (ATOMS_A_HALVING + len(self.atoms.dyads))

    def steps(self, theta: Floats) -> Steps:
        """With the intercepts that fit best."""
        steps = self.atoms.steps(theta)
        return self._shifted(steps, self._bisected(steps, 0.0, np.inf).intercepts)

    def index_offset(self, theta: Floats) -> float:
        return 0.0

    def statistic(self, theta: Floats) -> float:
        return float(self.scores_at(theta).score.max())

    def exact_statistics(self, thetas: Floats, at_least: float = 0.0) -> tuple[Floats, Ints]:
        scores = np.array([self.scores_at(theta).score for theta in thetas])
        scores = scores.reshape(len(thetas), 2 * len(self.atoms.sizes))
        return np.maximum(scores.max(axis=1), at_least), scores.argmax(axis=1)

    def _fill(self, boxes: Boxes, bounds: Bounds) -> None:
        """A box that is no point is left undecided."""
        bounds.least[:], bounds.most[:], bounds.atom[:] = 0, np.inf, 0
        for k in np.flatnonzero((boxes.lows == boxes.highs).all(axis=1)):
            found = self._bisected(self.atoms.steps(boxes.lows[k]), boxes.at_least, boxes.at_most)
            bounds.least[k], bounds.most[k] = found.least, found.most

    def violations(self, steps: Steps, level: float) -> Ints:
        """Raise each intercept until its lower envelopes pass. Any upper one that then fails
        clashes with the step that raised it last.
        """
        intercepts, binding = np.full(self._networks, -np.inf), np.full(self._networks, -1)
        start = -self._far - np.abs(steps.keys).max()
        for _ in range(MOST_RAISES):
            at = np.maximum(intercepts, start)
            found = super().violations(self._shifted(steps, at), level)[:, 0]
            lower = found[self._upper[found] == 0]
            if len(lower) == 0:
                break
            needed = self._least_key(lower, steps, level) - steps.keys[lower] + 2 * TIE
            best = best_of_each(self._home[lower], needed)
            home = self._home[lower[best]]
            intercepts[home], binding[home] = np.maximum(needed[best], at[home] + TIE), lower[best]
        upper = found[(self._upper[found] == 1) & (binding[self._home[found]] >= 0)]
        return np.column_stack([binding[self._home[upper]], upper])

    def least_keys(self, envelopes: Ints, counts: Floats, level: float) -> Floats:
        each = super().least_keys(envelopes.reshape(-1, 1), counts.reshape(-1, 1), level)
        return each.reshape(-1, 2).sum(axis=1)

    def _least_key(self, chosen: Ints, steps: Steps, level: float) -> Floats:
        envelopes, counts = self.atoms.envelope[chosen, None], steps.counts[chosen, None]
        return super().least_keys(envelopes, counts, level)

    def _shifted(self, steps: Steps, intercepts: Floats) -> Steps:
        return steps._replace(keys=steps.keys + intercepts[self._home] * (1 - 2 * self._upper))

    def _bisected(self, steps: Steps, at_least: float, at_most: float) -> _Bracket:
        """To far within what counts as a tie, or until the statistic is outside that range."""
        reach = self._far + np.abs(steps.keys).max()
        low, high = np.full(self._networks, -reach), np.full(self._networks, reach)
        at_low, at_high = np.full((2, self._networks), np.inf)
        least, most = 0.0, np.inf
        while (high - low > TIE / 100 + 1e-15 * np.abs(high)).any():
            stop_if_cancelled()
            middle = (low + high) / 2
            chosen, scores, _ = self._contenders(self._shifted(steps, middle), 0.0)
            highest = np.zeros((2, self._networks))
            np.maximum.at(highest, (self._upper[chosen], self._home[chosen]), scores)
            rises, score = highest[0] > highest[1], highest.max(axis=0)
            low, at_low = np.where(rises, middle, low), np.where(rises, score, at_low)
            high, at_high = np.where(rises, high, middle), np.where(rises, at_high, score)
            # Any other intercept raises one of the two kinds, so none gets below the smaller.
            least, most = max(least, highest.min(axis=0).max()), np.minimum(at_low, at_high).max()
            if least > at_most or most < at_least:
                break
        else:
            least = most
        return _Bracket(np.where(at_low < at_high, low, high), least, most)
