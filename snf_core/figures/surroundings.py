"""The θ that a projection draws: those known to be accepted, and a lattice tested around them.

A point (x, y) stands for every θ above it, so one rejected θ does not reject the point. Inside the
certified intervals we therefore search the other coefficients before calling it rejected.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from snf_core.analysis import DF
from snf_core.results import ConfidenceSet
from snf_core.support.arrays import Bools, Floats, Ints
from snf_core.support.progress import report

if TYPE_CHECKING:
    from snf_core.model import Model

_LATTICE = 30
_SMALLEST_LATTICE = 10
_TRIES = 40
# Atoms scored in all, which keeps a figure to a second or two whatever the design.
_WORK = 1.5e7


def theta_names(result: ConfidenceSet) -> list[str]:
    return [*result.analysis.coefficients, *([DF] if result.analysis.df_values else [])]


def listed_values(result: ConfidenceSet, name: str) -> tuple[float, ...]:
    """The only values that a name can take; none if it is continuous."""
    if name == result.analysis.normalized:
        return (-1.0, 1.0)
    return result.analysis.df_values if name == DF else ()


def accepted_ends(result: ConfidenceSet) -> pd.DataFrame:
    """The accepted θ nearest to each finite end."""
    ends = [end for i in result.intervals.values() for end in (i.lower, i.upper)]
    found = [end.nearest for end in ends if end.nearest and math.isfinite(end.bound)]
    return pd.DataFrame(found, columns=theta_names(result), dtype=float)


def accepted_on_grid(result: ConfidenceSet, x: str, y: str, limit: int) -> pd.DataFrame:
    """One accepted θ for each (x, y) of the grid, or an even spread of them and the extremes."""
    if result.grid is None or not result.grid.accepted:
        return pd.DataFrame(columns=theta_names(result), dtype=float)
    points = result.grid.pair(x, y)[theta_names(result)]
    if len(points) <= limit:
        return points
    plane = points[[x, y]].to_numpy()
    places = np.floor((plane - plane.min(0)) / _spans(plane) * (math.isqrt(limit - 4) - 1))
    _, first = np.unique(places, axis=0, return_index=True)
    return points.iloc[np.union1d(first, [plane.argmin(0), plane.argmax(0)])]


def window(result: ConfidenceSet, name: str) -> tuple[float, float]:
    """The range worth showing: the interval with a margin, and zero for a strategic coefficient."""
    if listed := listed_values(result, name):
        pad = 0.15 * (listed[-1] - listed[0]) or 1.0
        return listed[0] - pad, listed[-1] + pad
    bounds = result.intervals[name].bounds if result.intervals else (-math.inf, math.inf)
    marks = [*filter(math.isfinite, bounds), *([0.0] if name in result.analysis.strategic else [])]
    on_grid = result.grid.projections.get(name, ()) if result.grid else ()
    marks += on_grid
    if result.contradiction:
        marks.append(result.contradiction.closest[name])
    low, high = min(marks, default=0.0), max(marks, default=0.0)
    span = high - low or 2 * max(abs(low), 1.0)
    below, above = (0.15 if on_grid or math.isfinite(end) else 0.5 for end in bounds)
    return low - below * span, high + above * span


def tested_lattice(
    result: ConfidenceSet, model: "Model", x: str, y: str, anchors: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A θ for each point of a lattice over (x, y), and its row of `Model.rejecting_cells`.

    The other coefficients are accepted ones where the search finds any, and else those of the
    nearest accepted θ. The search starts from `anchors`, whose own points are left out.
    """
    tests = _WORK / model.atom_count
    size = int(np.clip(math.sqrt(tests / 3), _SMALLEST_LATTICE, _LATTICE))
    axes = [_lattice_axis(result, name, size) for name in (x, y)]
    points = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    steps = np.array([np.diff(values).mean() if len(values) > 1 else 1.0 for values in axes])
    plane = _Plane([list(anchors).index(name) for name in (x, y)], steps)
    points = points[plane.nearest(anchors.to_numpy(), points)[0] > 1e-6]
    known = anchors.to_numpy()
    if not result.empty:
        inside = points[_within(result, x, points[:, 0]) & _within(result, y, points[:, 1])]
        free = np.array([n not in (x, y) and not listed_values(result, n) for n in anchors])
        known = _grown(model, anchors, plane, inside, free, max(tests, 4 * len(points)))
    thetas = known[plane.nearest(known, points)[1]]
    thetas[:, plane.columns] = points
    table = pd.DataFrame(thetas, columns=anchors.columns)
    return table, model.rejecting_cells(table)


@dataclass(frozen=True, eq=False)
class _Plane:
    """The two `columns` of θ that are drawn, and the lattice's step in each."""

    columns: list[int]
    steps: Floats

    def nearest(self, thetas: Floats, points: Floats) -> tuple[Floats, Ints]:
        """For each point, the distance in steps to the nearest θ, and that θ's row."""
        from scipy.spatial import KDTree

        return KDTree(thetas[:, self.columns] / self.steps).query(points / self.steps)

    def shape_of(self, thetas: Floats) -> tuple[Floats, Floats]:
        """How θ tilts with the two drawn coefficients, and what is left of each θ after that."""
        centred = thetas - thetas.mean(axis=0)
        tilt = np.linalg.lstsq(centred[:, self.columns], centred)[0]
        return tilt, centred - centred[:, self.columns] @ tilt


def _spans(plane: Floats) -> Floats:
    spans = np.ptp(plane, axis=0)
    return np.where(spans > 0, spans, 1.0)


def _lattice_axis(result: ConfidenceSet, name: str, size: int) -> Floats:
    """About `size` values across the window, in step with the grid so that the two interleave."""
    if listed := listed_values(result, name):
        return np.array(listed)
    low, high = window(result, name)
    origin, step = 0.0, (high - low) / size
    grid = result.grid.axes[name] if result.grid else np.empty(0)
    if len(grid) > 1:
        own = grid[1] - grid[0]
        origin = grid[np.abs(grid).argmin()]
        step = own * round(step / own) if step >= own else own / round(own / step)
    multiples = np.arange(math.ceil((low - origin) / step), math.floor((high - origin) / step) + 1)
    values = np.asarray(origin + step * multiples, np.float64)
    return values.round(9 - math.floor(math.log10(step))) + 0.0


def _within(result: ConfidenceSet, name: str, values: Floats) -> Bools:
    low, high = result.intervals[name].bounds if name in result.intervals else (-np.inf, np.inf)
    return (low <= values) & (values <= high)


def _grown(
    model: "Model", anchors: pd.DataFrame, plane: _Plane, points: Floats, free: Bools, tests: float
) -> Floats:
    """The anchors, and accepted θ found above `points` by working outward from them.

    A point next to the accepted ones first follows the set's tilt from its neighbour. Then it
    tries random moves of the `free` coefficients, shaped like the set, and keeps those that help.
    """
    known, random = anchors.to_numpy(), np.random.default_rng(0)
    best, lowest = np.zeros((len(points), known.shape[1])), np.full(len(points), np.inf)
    parent, tries = np.full(len(points), -1), np.zeros(len(points), int)
    spent = 0
    while free.any() and spent < tests:
        report("Testing the surroundings", spent / tests)
        distance, nearest = plane.nearest(known, points)
        near = (distance > 0) & ((distance < 1.5) | (spent == 0))
        if not len(rows := np.flatnonzero(near & (tries < _TRIES))):
            break
        neighbour, (tilt, spread) = known[nearest[rows]], plane.shape_of(known)
        followed = neighbour + (points[rows] - neighbour[:, plane.columns]) @ tilt * free
        first, second = spread[random.integers(len(known), size=(2, len(rows)))]
        moved = best[rows] + 2 ** random.uniform(-3, 1, (len(rows), 1)) * (first - second) * free
        trials = np.where((parent != nearest)[rows, None], followed, moved)
        trials[:, plane.columns] = points[rows]
        verdicts = model.rejecting_cells(pd.DataFrame(trials, columns=anchors.columns))
        statistic = verdicts["statistic"].to_numpy(float)
        better = statistic <= lowest[rows]
        best[rows[better]], lowest[rows[better]] = trials[better], statistic[better]
        parent[rows], tries[rows], spent = nearest[rows], tries[rows] + 1, spent + len(rows)
        known = np.concatenate([known, trials[verdicts["accepted"].to_numpy(bool)]])
    return known
