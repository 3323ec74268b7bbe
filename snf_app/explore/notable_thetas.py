"""The θ worth jumping to, and the ranges over which to move one."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from snf_core.analysis import Analysis, Range
from snf_core.model import Model
from snf_core.results import ConfidenceSet, drawing
from snf_core.results.tables import each_end

Theta = dict[str, float]

_GRID_SAMPLE = 2000


class NotableTheta(NamedTuple):
    label: str
    theta: Theta


def middle(result: ConfidenceSet) -> NotableTheta | None:
    """The accepted θ nearest to the mean of those known, or the closest fit to an empty set."""
    if result.contradiction:
        return NotableTheta("Closest fit", result.contradiction.closest)
    known = drawing.accepted_ends(result)
    if (grid := result.grid) and grid.accepted:
        sample = replace(grid, positions=grid.positions[:: 1 + grid.accepted // _GRID_SAMPLE])
        known = pd.concat([known, sample.table()], ignore_index=True)
    if known.empty:
        far_out = [e.nearest for i in result.intervals.values() for e in (i.lower, i.upper)]
        theta = next(filter(None, far_out), None)
        return NotableTheta("An accepted θ", theta) if theta else None
    distance = (((known - known.mean()) / known.std()) ** 2).sum(axis=1).to_numpy()
    central = known.iloc[int(distance.argmin())]
    return NotableTheta("Middle of the set", {str(n): float(v) for n, v in central.items()})


def without_effect(result: ConfidenceSet) -> NotableTheta | None:
    """The θ with no strategic effect that fits best."""
    if result.empty or result.no_effect is None or result.no_effect.best is None:
        return None
    return NotableTheta("Best fit with no strategic effect", result.no_effect.best)


def ends(result: ConfidenceSet) -> dict[str, Theta]:
    """The accepted θ nearest to each end, by its label."""
    found = ((result.analysis.labels[n], which, end.nearest) for n, which, end in each_end(result))
    return {f"{label}: {which} end": theta for label, which, theta in found if theta}


def belongs(theta: Theta | None, analysis: Analysis) -> bool:
    """Whether a θ chosen earlier is still a value of this model."""
    if theta is None or set(theta) != set(analysis.theta_names):
        return False
    return all(theta[name] in values for name, values in analysis.listed_values.items())


def spans(model: Model, result: ConfidenceSet | None) -> dict[str, tuple[float, float]]:
    """A range for each coefficient: around its interval, or else around a first guess."""
    guess, ranges = model.first_guess(), model.term_ranges
    found = {}
    for name in model.coefficients:
        if result and not result.empty:
            low, high = drawing.window(result, name)
        else:
            # Far enough to move the index by a few standard deviations of a shock.
            reach = max(4 / (max(map(abs, ranges[name])) or 1.0), 1.5 * abs(guess[name]))
            low, high = guess[name] - reach, guess[name] + reach
        found[name] = low, high
    return found


def rounded_range(low: float, high: float, steps: int) -> Range:
    """A range that covers (low, high) in at least `steps` round steps, with 0 among its values."""
    rough = (high - low) / steps
    power = math.floor(math.log10(rough))
    step = float(f"{max(m for m in (1, 2, 5) if m == 1 or m * 10.0**power <= rough)}e{power}")
    start, stop = np.round([math.floor(low / step) * step, math.ceil(high / step) * step], -power)
    return Range(start=float(start) + 0.0, stop=float(stop) + 0.0, step=step)
