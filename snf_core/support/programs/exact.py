"""The simplex method in whole numbers, for the programs that floating point cannot settle.

It solves the dual, which has an equation for each of our few variables and a weight for each
limit. Every entry of the tableau is a whole number over one common denominator, so nothing is
rounded until the answer is read off.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from snf_core.support.arrays import Floats
from snf_core.support.programs.proofs import Claim, Program

PIVOTS = 2000
# After this many, pivots are chosen by Bland's rule, which is slower but cannot cycle.
GREEDY_PIVOTS = 60


def solve_exactly(program: Program, gain: Floats) -> Claim:
    count, limited = len(program.rows), np.concatenate([program.rows, np.eye(len(gain))])
    limits = np.concatenate([program.row_low, program.low, -program.row_high, -program.high])
    finite = np.flatnonzero(np.isfinite(limits))
    rows = np.concatenate([limited, -limited])[finite]
    try:
        claim = _Tableau(rows, limits[finite], gain).solve()
        if claim.status == "unbounded":
            # A direction of endless gain means nothing when no point is feasible.
            feasibility = _Tableau(rows, limits[finite], 0 * gain).solve()
            claim = claim if feasibility.status == "optimal" else feasibility
    except (OverflowError, ValueError):
        return Claim("failed")
    if not len(claim.weights) and claim.status != "optimal":
        return claim
    lower, upper = np.bincount(finite, claim.weights, len(limits)).astype(float).reshape(2, -1)
    return claim._replace(weights=(lower - upper)[:count])


class _Tableau:
    """Minimises −limits @ w subject to w @ rows = −gain and w ≥ 0.

    Its columns are the weights, an artificial variable for each equation, and the right-hand side.
    Its last two lines are the true cost and the sum of the artificial variables.
    """

    def __init__(self, rows: Floats, limits: Floats, gain: Floats) -> None:
        self.count, self.width = rows.shape
        self.signs = np.where(gain > 0, -1, 1)
        equations = np.column_stack([rows.T, -gain]) * self.signs[:, None]
        lines = _whole(np.vstack([equations, np.append(-limits, 0)]))
        lines = np.vstack([lines, -lines[:-1].sum(axis=0)])
        artificial = np.eye(self.width + 2, self.width, dtype=int).astype(object)
        self.entries = np.column_stack([lines[:, :-1], artificial, lines[:, -1]])
        self.basis = list(range(self.count, self.count + self.width))
        self.denominator, self.pivots = 1, 0

    def solve(self) -> Claim:
        self._descend(-1)
        if self.entries[-1, -1] != 0:
            return Claim("unbounded", self._multipliers(self.entries[-1] - self.denominator))
        for line, column in enumerate(self.basis):
            if column >= self.count and len(
                usable := self.entries[line, : self.count].nonzero()[0]
            ):
                self._pivot(line, usable[0])
        if (endless := self._descend(-2)) is not None:
            weights = self._weights(-self.entries[:, endless])
            weights[endless] = 1.0
            return Claim("infeasible", weights=weights)
        point = self._multipliers(self.entries[-2])
        return Claim("optimal", point, self._weights(self.entries[:, -1]))

    def _descend(self, cost: int) -> int | None:
        """Pivot until the line `cost` can fall no more. Returns a column on which it has no end."""
        while len(falling := np.flatnonzero(self.entries[cost, : self.count] < 0)):
            greedy = self.entries[cost, falling].argmin() if self.pivots < GREEDY_PIVOTS else 0
            column, best = int(falling[greedy]), None
            steps, room = self.entries[:, column], self.entries[:, -1]
            for line in sorted(range(self.width), key=self.basis.__getitem__):
                if steps[line] > 0 and (
                    best is None or room[line] * steps[best] < room[best] * steps[line]
                ):
                    best = line
            if best is None:
                return column
            self._pivot(best, column)
        return None

    def _pivot(self, line: int, column: int) -> None:
        self.pivots += 1
        if self.pivots > PIVOTS:
            raise OverflowError
        kept = self.entries[line] * (1 if self.entries[line, column] > 0 else -1)
        removed = np.outer(self.entries[:, column], kept)
        # This division leaves no remainder (Bareiss, 1968).
        self.entries = (self.entries * kept[column] - removed) // self.denominator
        self.entries[line], self.basis[line], self.denominator = kept, column, kept[column]

    def _multipliers(self, costs: NDArray[Any]) -> Floats:
        return (costs[self.count : -1] / self.denominator).astype(float) * self.signs

    def _weights(self, values: NDArray[Any]) -> Floats:
        weights = np.zeros(self.count + self.width)
        weights[self.basis] = values[: self.width] / self.denominator
        return weights[: self.count]


def _whole(values: Floats) -> NDArray[Any]:
    """The values times one power of two, as Python's unbounded integers."""
    ratios = [value.as_integer_ratio() for value in values.ravel().tolist()]
    scale = max(denominator for _, denominator in ratios)
    whole = [numerator * (scale // denominator) for numerator, denominator in ratios]
    return np.array(whole, object).reshape(values.shape)
