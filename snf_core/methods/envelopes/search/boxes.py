"""Certified intervals for a test that has no linear cuts, but can reject a whole box of θ.

The search starts from the intervals of a weaker test. Without a known law only the direction of θ
matters, so directions are held as points y on the faces of a cube, and θ is y over the size of its
normalised entry. Every box is then bounded, even one that reaches to infinity.
"""

from collections.abc import Callable

import numpy as np

from snf_core.methods.envelopes.search.region import FAR
from snf_core.methods.envelopes.statistic import Procedure
from snf_core.methods.envelopes.step_kernels import Boxes
from snf_core.support.arrays import Bools, Floats, Ints
from snf_core.support.compiling import in_threads
from snf_core.support.progress import report

STAGE = "Narrowing the intervals by the law's shape"
AIM = 0.01
THINNEST = 1e-6


class BoxSearch:
    """Every accepted θ within the `bounds` lies in one of the boxes, at every moment.

    A goal is a coefficient and a sign, and arrays over goals have the shape (2, coefficients).
    """

    def __init__(self, procedure: Procedure, level: float, fixed: int, bounds: Floats) -> None:
        self._procedure, self._level, self._fixed = procedure, level, fixed
        self._limits, reach = np.stack([-bounds[:, 0], bounds[:, 1]]), procedure.atoms.reach
        self._unit = reach[fixed] / reach
        finite = np.where(np.isfinite(self._limits), np.abs(self._limits), 0)
        self._scales = np.maximum(finite.max(axis=0), self._unit)
        self.reached = np.full(self._limits.shape, -np.inf)
        self.nearest: dict[tuple[int, int], Floats] = {}
        self.tested, self._boxes = 0, self._faces(bounds)

    @property
    def empty(self) -> bool:
        return not len(self._boxes) and not self.nearest

    @property
    def bounds(self) -> Floats:
        return np.maximum(self._far_ends(self._boxes).max(axis=0, initial=-np.inf), self.reached)

    @property
    def gaps(self) -> Floats:
        """As a share of the width or, beside an unbounded end, of the end's own size."""
        bounds, reached = self.bounds, np.clip(self.reached, -1e300, None)
        size = np.where(np.isinf(bounds[::-1]), np.abs(reached), reached.sum(axis=0))
        gaps = (bounds - reached) / np.maximum(size, 1e-3 * self._unit).clip(max=1e290)
        return np.where(np.isinf(bounds) & (reached > FAR / 1000 * self._unit), 0.0, gaps)

    def offer(self, thetas: Floats) -> None:
        """Keep those of these θ that go farther than any before, and are accepted."""
        values = np.stack([-thetas, thetas], axis=1)
        useful = (values > self.reached).any(axis=(1, 2)) & (values <= self._limits).all(
            axis=(1, 2)
        )
        accepted = thetas[useful][self._passes(thetas[useful], thetas[useful])]
        for side, k in np.ndindex(self.reached.shape if len(accepted) else 0):
            theta = accepted[(accepted[:, k] * (2 * side - 1)).argmax()]
            if (value := theta[k] * (2 * side - 1)) > self.reached[side, k]:
                self.reached[side, k], self.nearest[side, k] = value, theta

    def run(self, budget: float, done: Callable[[], object] = bool) -> bool:
        """Split the boxes that reach farthest. False if the `budget` of tests ran out."""
        while self.tested < budget and not done():
            report(STAGE, self.tested / budget)
            chosen = self._most_promising()
            if not chosen.any():
                return True
            halves = self._halves(self._boxes[chosen])
            halves = halves[self._inside(halves)]
            halves = halves[self._passes(*(halves * self._scales).swapaxes(0, 1).copy())]
            self._boxes = np.concatenate([self._boxes[~chosen], halves])
            middles = halves.mean(axis=1) * self._scales
            self.offer(middles / np.abs(middles[:, [self._fixed]]))
        return self.tested < budget

    def _faces(self, bounds: Floats) -> Floats:
        """(boxes, 2, coefficients). Another face than the normalised one serves an endless side."""
        fixed, faces = self._fixed, []
        for sign in sorted(set(bounds[fixed])):
            inner = np.clip(bounds.T / self._scales, -1, 1)
            inner[:, fixed] = sign
            faces.append(inner)
            for side, k in np.argwhere(np.isinf(self._limits)):
                face = np.stack([np.minimum(inner[0], 0), np.maximum(inner[1], 0)])
                face[:, k] = 2 * side - 1
                faces.append(face)
        return np.array(faces)

    def _ratios(self, boxes: Floats) -> tuple[Floats, Floats]:
        """For each box and goal, the least and the most that its θ can reach."""
        size = np.sort(np.abs(boxes[:, :, self._fixed]), axis=1)[:, :, None, None]
        ends = np.stack([-boxes[:, ::-1], boxes], axis=2) * self._scales
        with np.errstate(divide="ignore", invalid="ignore"):
            least, most = (np.where(ends[:, [e]] == 0, 0, ends[:, [e]] / size) for e in (0, 1))
        least, most = least.min(axis=1), most.max(axis=1)
        signs = np.sign(boxes[:, :, self._fixed].sum(axis=1))[:, None] * [-1, 1]
        least[:, :, self._fixed] = most[:, :, self._fixed] = signs
        return least, most

    def _far_ends(self, boxes: Floats) -> Floats:
        return np.minimum(self._ratios(boxes)[1], self._limits)

    def _inside(self, boxes: Floats) -> Bools:
        return np.asarray((self._ratios(boxes)[0] <= self._limits).all(axis=(1, 2)))

    def _most_promising(self) -> Bools:
        boxes, bounds, gaps = self._boxes, self.bounds, self.gaps
        ends, widths = self._far_ends(boxes), (boxes[:, 1] - boxes[:, 0]).max(axis=1, initial=0)
        sign_in_doubt = (self.reached < 0) & (bounds > 0) & (gaps > 1e-4)
        chosen, count = np.zeros(len(boxes), bool), max(16, len(boxes) // 20)
        for side, k in np.argwhere((gaps > AIM) | sign_in_doubt):
            able = np.flatnonzero((ends[:, side, k] > self.reached[side, k]) & (widths > THINNEST))
            chosen[able[np.lexsort((widths[able], ends[able, side, k]))[-count:]]] = True
        if not self.nearest:
            widest = np.argsort(widths, kind="stable")[-count:]
            chosen[widest[widths[widest] > THINNEST]] = True
        return chosen

    def _halves(self, boxes: Floats) -> Floats:
        axis = ((boxes[:, 1] - boxes[:, 0]) * self._scales / self._unit).argmax(axis=1)
        rows, halves = np.arange(len(boxes)), np.repeat(boxes, 2, axis=0)
        halves[2 * rows, 1, axis] = halves[2 * rows + 1, 0, axis] = boxes.mean(axis=1)[rows, axis]
        return halves

    def _passes(self, lows: Floats, highs: Floats) -> Bools:
        def passes(part: Ints) -> Bools:
            boxes = Boxes(lows[part], highs[part], 1.0, self._level, self._level)
            return self._procedure.bounds(boxes).least <= self._level

        self.tested += len(lows)
        return np.concatenate(list(in_threads(passes, np.array_split(np.arange(len(lows)), 4))))
