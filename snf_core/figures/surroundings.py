"""The θ that a projection draws: those known to be accepted, and a lattice tested around them.

A point (x, y) stands for every θ above it, so one rejected θ does not reject the point. Inside the
certified intervals we therefore search the other coefficients before calling it rejected.
"""

import math
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from snf_core.analysis import DF
from snf_core.arrays import Bools, Floats
from snf_core.progress import report
from snf_core.results import ConfidenceSet

if TYPE_CHECKING:
    from snf_core.model import Model

_LATTICE = 30
_SMALLEST_LATTICE = 10
_ROUNDS = 40
# Atoms scored in all, which keeps a figure near a second whatever the design.
_WORK = 1e8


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
    if result.grid and name in result.grid.projections:
        marks += result.grid.projections[name]
    if result.contradiction:
        marks.append(result.contradiction.closest[name])
    low, high = min(marks, default=0.0), max(marks, default=0.0)
    span = high - low or 2 * max(abs(low), 1.0)
    below, above = (0.15 if math.isfinite(end) else 0.5 for end in bounds)
    return low - below * span, high + above * span


def tested_lattice(
    result: ConfidenceSet, model: "Model", x: str, y: str, anchors: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A θ for each point of a lattice over (x, y), and beside it `accepted` and `cell`.

    The other coefficients are those of the nearest of `anchors`, unless the search found
    accepted ones. Lattice points that are anchors themselves are left out.
    """
    from scipy.spatial import KDTree

    tests = _WORK / model.atom_count
    size = int(np.clip(math.sqrt(tests / 2), _SMALLEST_LATTICE, _LATTICE))
    axes = [_lattice_axis(result, name, size) for name in (x, y)]
    plane = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    spans = _spans(plane)
    distance, nearest = KDTree(anchors[[x, y]].to_numpy() / spans).query(plane / spans)
    new = distance > 1e-9
    thetas = anchors.iloc[nearest[new]].reset_index(drop=True)
    thetas[[x, y]] = plane[new]
    verdicts = model.rejecting_cells(thetas).reset_index(drop=True)
    doubtful = np.flatnonzero(~verdicts["accepted"].to_numpy(bool) & _within(result, thetas, x, y))
    free = [n for n in thetas if n not in (x, y) and not listed_values(result, n)]
    if len(doubtful) and free:
        starts = _along_the_set(thetas.iloc[doubtful], anchors, nearest[new][doubtful], x, y, free)
        found = _search(model, *starts, min(_ROUNDS, int(tests / 2 / len(doubtful))))
        thetas.loc[found.index] = found
        verdicts.loc[found.index, "accepted"] = True
    return thetas, verdicts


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
    return np.round(origin + step * multiples, 9 - math.floor(math.log10(step))) + 0.0


def _within(result: ConfidenceSet, thetas: pd.DataFrame, x: str, y: str) -> Bools:
    inside = np.full(len(thetas), not result.empty)
    for name in {x, y} & result.intervals.keys():
        inside &= thetas[name].between(*result.intervals[name].bounds).to_numpy()
    return inside


def _along_the_set(
    thetas: pd.DataFrame, anchors: pd.DataFrame, nearest: Floats, x: str, y: str, free: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Starts that follow the set's tilt from their anchors, and its spread about that tilt."""
    plane, others = anchors[[x, y]].to_numpy(), anchors[free].to_numpy()
    centred = others - others.mean(0)
    tilt = np.linalg.lstsq(plane - plane.mean(0), centred)[0]
    starts = thetas.copy()
    starts[free] += (thetas[[x, y]].to_numpy() - plane[nearest]) @ tilt
    return starts, pd.DataFrame(centred - (plane - plane.mean(0)) @ tilt, columns=free)


def _search(
    model: "Model", starts: pd.DataFrame, spread: pd.DataFrame, rounds: int
) -> pd.DataFrame:
    """The accepted θ that a random descent finds, under the labels of their starts."""
    random = np.random.default_rng(0)
    moves = spread.reindex(columns=starts.columns, fill_value=0.0).to_numpy()
    best, lowest = starts.to_numpy(copy=True), np.full(len(starts), np.inf)
    accepted = np.zeros(len(starts), bool)
    for number in range(rounds):
        report("Testing the surroundings", number / rounds)
        left = np.flatnonzero(~accepted)
        if not len(left):
            break
        first, second = moves[random.integers(len(moves), size=(2, len(left)))]
        reach = 2 ** random.uniform(-3, 1, (len(left), 1)) if number else 0
        trials = best[left] + reach * (first - second)
        verdicts = model.rejecting_cells(pd.DataFrame(trials, columns=starts.columns))
        statistic = verdicts["statistic"].to_numpy(float)
        accepted[left] = verdicts["accepted"].to_numpy(bool)
        better = accepted[left] | (statistic <= lowest[left])
        best[left[better]], lowest[left[better]] = trials[better], statistic[better]
    return pd.DataFrame(best, starts.index, starts.columns)[accepted]
