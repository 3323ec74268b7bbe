"""The accepted points of a grid. A grid shows the set from inside, and can miss parts of it."""

import math
from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from snf_core.support.arrays import Floats, Ints
from snf_core.support.errors import SNFError, unknown_name


@dataclass(frozen=True, eq=False)
class GridResult:
    """`positions` are the accepted points' sorted places in the grid, with the last axis fastest.

    `automatic` names the axes that were laid over the certified intervals. `complete` is false
    when the run was stopped before every point was decided.
    """

    axes: dict[str, Floats]
    positions: Ints
    automatic: tuple[str, ...] = ()
    complete: bool = True

    @property
    def points(self) -> int:
        return math.prod(len(values) for values in self.axes.values())

    @property
    def accepted(self) -> int:
        return len(self.positions)

    @cached_property
    def projections(self) -> dict[str, tuple[float, float]]:
        """The lowest and highest accepted value on each axis; nothing when no point is accepted."""
        if not self.accepted:
            return {}
        steps = ((name, self._steps(name, self.positions)) for name in self.axes)
        return {n: (float(self.axes[n][s.min()]), float(self.axes[n][s.max()])) for n, s in steps}

    @property
    def edge_contact(self) -> dict[str, tuple[bool, bool]]:
        """Whether accepted points reach the (first, last) value of each axis."""
        return {
            name: (bool(low == self.axes[name][0]), bool(high == self.axes[name][-1]))
            for name, (low, high) in self.projections.items()
        }

    def table(self, start: int = 0, stop: int | None = None) -> pd.DataFrame:
        """The accepted points, a row each. Take a slice at a time when there are millions."""
        return self._table(self.positions[start:stop])

    def pair(self, x: str, y: str) -> pd.DataFrame:
        """The projection on two axes: for each accepted (x, y), one whole accepted θ above it."""
        place = self._steps(x, self.positions) * len(self.axes[y]) + self._steps(y, self.positions)
        order = np.argsort(place, kind="stable")
        _, first, count = np.unique(place[order], return_index=True, return_counts=True)
        return self._table(self.positions[order[first + count // 2]])

    def extremes(self, zero: Container[str]) -> list[dict[Any, float]]:
        """An accepted θ at each end of each axis, and one with all of `zero` at 0, if any."""
        rows, at_zero = [], np.ones(self.accepted, bool)
        for name, axis in self.axes.items() if self.accepted else ():
            steps = self._steps(name, self.positions)
            rows += [steps.argmin(), steps.argmax()]
            at_zero &= (axis == 0)[steps] if name in zero else True
        return self._table(self.positions[[*rows, *np.flatnonzero(at_zero)[:1]]]).to_dict("records")

    def _table(self, positions: Ints) -> pd.DataFrame:
        return pd.DataFrame({n: axis[self._steps(n, positions)] for n, axis in self.axes.items()})

    def _steps(self, name: str, positions: Ints) -> Ints:
        if name not in self.axes:
            raise SNFError(unknown_name("coefficient", name, self.axes))
        lengths = [len(values) for values in self.axes.values()]
        axis = list(self.axes).index(name)
        return positions // math.prod(lengths[axis + 1 :]) % lengths[axis]
