"""Grid inversion. Boxes of points that must all be rejected are dropped whole, so the cost follows
the accepted region and not the grid.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from snf_core.methods.envelopes.statistic import Procedure
from snf_core.support import limits
from snf_core.support.arrays import Bools, Floats, Ints
from snf_core.support.compiling import in_threads
from snf_core.support.errors import LimitError
from snf_core.support.progress import stop_if_cancelled

STAGE = "Testing the grid"
ENTRIES_A_BATCH = 1_500_000
TASKS = 64


class GridSearch:
    """A box is a row of (first, last) steps on each axis: an array (boxes, 2, axes)."""

    def __init__(self, procedure: Procedure, axes: Sequence[Floats], alpha: Fraction) -> None:
        self._procedure, self._alpha = procedure, alpha
        self._lengths = np.array([len(axis) for axis in axes])
        self._values = np.concatenate(axes)
        self._offsets = np.cumsum(self._lengths) - self._lengths
        self._whole = np.array([[self._lengths * 0, self._lengths - 1]])
        low, high = self._values[self._whole[0] + self._offsets]
        self._centring = procedure.sides.centring
        self._ceiling = procedure.null.critical(alpha, self._centring.inner_boxes(low, high))
        self._batch = max(1, ENTRIES_A_BATCH // len(procedure.sides.side))
        self._step = (high - low) / np.maximum(self._lengths - 1, 1)

    def accepted(self) -> Iterator[Ints]:
        """The accepted points' places in the grid, a part at a time."""
        boxes = self._whole
        while 0 < len(boxes) < TASKS * min(1 + self._batch // 300, 32) and _is_wide(boxes).any():
            stop_if_cancelled()
            wide = _is_wide(boxes)
            boxes = np.concatenate([boxes[~wide], self._halves(self._survivors(boxes[wide]))])
        self._refuse_too_many(boxes)
        tasks = [part for part in np.array_split(boxes, TASKS) if len(part)]
        if len(boxes) < self._batch / 4:
            tasks = [boxes]
        yield from in_threads(self._exhaust, tasks, STAGE)

    def _exhaust(self, boxes: Ints) -> Ints:
        found: list[Ints] = [np.empty(0, np.int64)]
        waiting = [boxes]
        while waiting:
            stop_if_cancelled()
            boxes = waiting.pop()
            if len(boxes) > self._batch:
                waiting += [boxes[self._batch :]]
                boxes = boxes[: self._batch]
            wide = _is_wide(boxes)
            if len(points := boxes[~wide, 0]):
                passed = self._procedure.accepts(self._thetas(points), self._alpha, self._ceiling)
                found.append(self._places(points[passed]))
            alive = self._survivors(boxes[wide])
            whole, reach = self._judged(alive)
            found += [self._places(points) for points in self._points_in(alive[whole])]
            if not whole.all():
                waiting.append(self._halves(alive[~whole], reach[~whole]))
        return np.concatenate(found)

    def _places(self, points: Ints) -> Ints:
        return np.ravel_multi_index(tuple(points.T), tuple(self._lengths))

    def _points_in(self, boxes: Ints) -> Iterator[Ints]:
        while len(boxes):
            wide = _is_wide(boxes)
            yield boxes[~wide, 0]
            boxes = self._halves(boxes[wide])

    def _judged(self, boxes: Ints) -> tuple[Bools, Floats]:
        """Which boxes are accepted whole, and how much each axis stands in the way of the rest."""
        procedure, volume = self._procedure, _volume(boxes)
        tried = np.flatnonzero((volume >= 4) & (volume <= 100_000))
        lows, highs = self._corners(boxes[tried])
        whole, reach = np.zeros(len(boxes), bool), np.tile(procedure.sides.reach, (len(boxes), 1))
        whole[tried], entries = procedure.must_pass(lows, highs, self._alpha, self._ceiling)
        if procedure.rungs_a_cut == 1:
            reach[tried] = np.abs(procedure.sides.terms(entries)) + 0.02 * reach[tried]
        return whole, reach

    def _thetas(self, steps: Ints) -> Floats:
        return self._centring.inner(self._values[steps + self._offsets])

    def _corners(self, boxes: Ints) -> tuple[Floats, Floats]:
        lows, highs = (self._values[boxes[:, end] + self._offsets] for end in (0, 1))
        return self._centring.inner_boxes(lows, highs)

    def _survivors(self, boxes: Ints) -> Ints:
        # Bounding a box of two points saves less than it costs.
        alive = _volume(boxes) <= 2
        lows, highs = self._corners(boxes[~alive])
        alive[~alive] = self._procedure.may_pass(lows, highs, self._ceiling)
        return boxes[alive]

    def _halves(self, boxes: Ints, reach: Floats | None = None) -> Ints:
        """Split each box where the index moves most, which tightens its bounds fastest."""
        rows, reach = np.arange(len(boxes)), self._procedure.sides.reach if reach is None else reach
        reach = reach + np.abs(self._centring.centre) * self._centring.intercept
        axis = ((boxes[:, 1] - boxes[:, 0]) * (self._step * reach + 1e-300)).argmax(axis=1)
        middle = (boxes[rows, 0, axis] + boxes[rows, 1, axis]) // 2
        halves = np.repeat(boxes, 2, axis=0)
        halves[2 * rows, 1, axis], halves[2 * rows + 1, 0, axis] = middle, middle + 1
        return halves

    def _refuse_too_many(self, boxes: Ints) -> None:
        if _volume(boxes).sum() > limits.ACCEPTED_POINTS:
            refuse_past_limit(math.ceil(self.passing(boxes, min(20 * self._batch, 20_000))))

    def passing(self, boxes: Ints | None = None, size: int = 200) -> float:
        """About how many points of the boxes, or of the whole grid, may be accepted."""
        boxes = self._whole if boxes is None else boxes
        volume, generator = _volume(boxes), np.random.default_rng(0)
        sample = boxes[generator.choice(len(boxes), size, p=volume / volume.sum())]
        thetas = self._thetas(generator.integers(sample[:, 0], sample[:, 1], endpoint=True))
        share = self._procedure.may_pass(thetas, thetas, self._ceiling).mean()
        return float(share * volume.sum())


def refuse_past_limit(accepted: int) -> None:
    if accepted > limits.ACCEPTED_POINTS:
        raise LimitError(
            f"About {accepted:.0e} grid points would be accepted, past the limit of "
            f"{limits.ACCEPTED_POINTS:,}. Use coarser steps, or leave the grid out: the certified "
            "intervals do not need one.",
            option="grid",
        )


def _volume(boxes: Ints) -> Floats:
    return (boxes[:, 1] - boxes[:, 0] + 1.0).prod(axis=1)


def _is_wide(boxes: Ints) -> Bools:
    return (boxes[:, 0] != boxes[:, 1]).any(axis=1)
