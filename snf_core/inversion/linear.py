"""Small linear programs, solved by HiGHS.

A search solves thousands of them, and SciPy's wrapper costs several times the solve itself.
"""

import threading
from typing import Literal, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_STATUS = highspy.HighsModelStatus
_local = threading.local()


class Solution(NamedTuple):
    """`point` and the rows' `duals` mean something only when the status is "optimal"."""

    status: Literal["optimal", "infeasible", "unbounded", "failed"]
    point: Floats = np.empty(0)
    duals: Floats = np.empty(0)


class Program(NamedTuple):
    """row_low ≤ rows @ y ≤ row_high and low ≤ y ≤ high."""

    rows: Floats
    row_low: Floats
    row_high: Floats
    low: Floats
    high: Floats

    def maximize(self, *gains: Floats) -> list[Solution]:
        """The maximum of each gain @ y in turn; each starts from the solution before it."""
        solver, (count, width) = _solver(), self.rows.shape
        columns = np.arange(width, dtype=np.int32)
        solver.clearModel()
        solver.addVars(width, self.low, self.high)
        starts, index = np.arange(count, dtype=np.int32) * width, np.tile(columns, count)
        loaded = solver.addRows(
            count, self.row_low, self.row_high, self.rows.size, starts, index, self.rows.ravel()
        )
        if loaded == highspy.HighsStatus.kError:
            return [Solution("failed")] * len(gains)
        solutions = []
        for gain in gains:
            solver.changeColsCost(width, columns, -gain / max(np.abs(gain).max(), 1e-300))
            solver.run()
            solutions.append(_read(solver))
        return solutions


def _solver() -> highspy.Highs:
    if not hasattr(_local, "solver"):
        _local.solver = solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("presolve", "off")
        solver.setOptionValue("solver", "simplex")
        solver.setOptionValue("simplex_iteration_limit", 10_000)
        solver.setOptionValue("small_matrix_value", 1e-12)
        solver.setOptionValue("primal_feasibility_tolerance", 1e-9)
        solver.setOptionValue("dual_feasibility_tolerance", 1e-9)
    return _local.solver


def _read(solver: highspy.Highs) -> Solution:
    status = solver.getModelStatus()
    if status == _STATUS.kOptimal:
        solution = solver.getSolution()
        return Solution("optimal", np.array(solution.col_value), np.abs(solution.row_dual))
    if status == _STATUS.kInfeasible:
        return Solution("infeasible")
    if status in (_STATUS.kUnbounded, _STATUS.kUnboundedOrInfeasible):
        return Solution("unbounded")
    return Solution("failed")
