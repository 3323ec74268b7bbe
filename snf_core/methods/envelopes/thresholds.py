"""The thresholds c that a known-law test scans. They depend on cell sizes alone."""

from dataclasses import dataclass

import numpy as np

from snf_core.analysis import Range
from snf_core.catalog.laws import Law
from snf_core.methods.envelopes.score_kernels import AT, LOG_U, LOG_V, U, V
from snf_core.methods.envelopes.step_kernels import TIE
from snf_core.support.arrays import Floats, Ints

# The null of an exact supremum costs about Σ√m splits a draw.
EXACT_UP_TO = 20_000
AUTO_STEPS_A_LOGIT = 16
BRACKETS_A_LOGIT = 256


@dataclass(frozen=True, eq=False)
class Thresholds:
    """`tables` has a table for lower and one for upper envelopes. Each uses its `admitted` part.

    `ends` is (cells, 2): the lowest and highest c that each cell may use. When the supremum is
    `exact` that is every c between them, and the tables only bracket the scores.
    """

    law: Law
    exact: bool
    tables: Floats
    admitted: Ints
    ends: Floats
    text: str

    def rounded_outward(self, cell: int, low: float, high: float) -> tuple[float, float]:
        """The constrained set of a cell whose index lies in [low, high]. It is never empty."""
        if not self.exact:
            at = self.tables[0, AT]
            low = at[max(np.searchsorted(at, low + TIE) - 1, 0)]
            high = at[min(np.searchsorted(at, high - TIE, "right"), len(at) - 1)]
        ends = np.clip([low, high], *self.ends[cell])
        low, high = np.where(np.abs(ends) > 1e70, np.copysign(np.inf, ends), ends).tolist()
        return low, high


def choose_thresholds(rule: str | Range, aggregator: str, law: Law, sizes: Floats) -> Thresholds:
    # Beyond this many logits one stray link already scores above any usual critical value.
    reach = int(np.log(sizes.max())) + 20
    exact = rule == "exact" or (rule == "auto" and np.sqrt(sizes).sum() <= EXACT_UP_TO)
    if isinstance(rule, Range):
        at, grid = rule.values(), rule
        text = f"thresholds from {grid.start:g} to {grid.stop:g} by {grid.step:g}"
    elif exact:
        at, text = _by_logit(law, reach, BRACKETS_A_LOGIT), "the exact supremum over thresholds"
    else:
        at = _by_logit(law, reach, AUTO_STEPS_A_LOGIT)
        text = f"{len(at):,} thresholds, about 1/{AUTO_STEPS_A_LOGIT} apart in the log-odds of F"
    table = table_at(law, at)
    first: Ints = np.zeros(len(sizes), np.int64)
    last: Ints = first + len(at) - 1
    ends = np.tile([-np.inf, np.inf] if exact else at[[0, -1]], (len(sizes), 1))
    if aggregator == "studentized":
        first, last, ends = _studentized_set(law, table, sizes, exact)
    admitted = np.stack([first, last, len(at) - 1 - last, len(at) - 1 - first], axis=1)
    tables = np.stack([table, mirrored(table)[:, ::-1]])
    return Thresholds(law, exact, tables, admitted.reshape(-1, 2), ends, text)


def table_at(law: Law, at: Floats) -> Floats:
    log_u, log_v = law.log_cdf(at), law.log_survival(at)
    return np.stack([at, np.exp(log_u), np.exp(log_v), log_u, log_v])


def mirrored(table: Floats) -> Floats:
    """The same thresholds for the law of −ε."""
    return np.stack([-table[AT], table[V], table[U], table[LOG_V], table[LOG_U]])


def quantile_at_logit(law: Law, logits: Floats) -> Floats:
    tail = 1 / (1 + np.exp(np.abs(logits)))
    return np.where(logits <= 0, law.quantile(tail), law.upper_quantile(tail))


def _by_logit(law: Law, reach: int, steps: int) -> Floats:
    # Some laws find each quantile by a slow search, so few are computed and the rest interpolated.
    knots = quantile_at_logit(law, np.arange(-4 * reach, 4 * reach + 1) / 4)
    knots = np.unique(knots[np.abs(knots) < 1e90])
    between = np.arange(steps // 4) / (steps // 4)
    return np.unique(np.append(knots[:-1, None] + np.diff(knots)[:, None] * between, knots[-1]))


def _studentized_set(
    law: Law, table: Floats, sizes: Floats, exact: bool
) -> tuple[Ints, Ints, Floats]:
    """Where F(1 − F) ≥ 1/m. A cell too small for that keeps the threshold nearest the median."""
    at, variance = table[AT], table[U] * table[V]
    middle = int(np.argmax(table[LOG_U] + table[LOG_V]))
    if exact:
        root = np.sqrt(np.maximum(1 - 4 / sizes, 0))
        tail = np.minimum(2 / sizes / (1 + root), 0.5)
        low, high = law.quantile(tail), law.upper_quantile(tail)
        ends = np.column_stack([np.minimum(low, at[middle]), np.maximum(high, at[middle])])
        return np.searchsorted(at, ends[:, 0]), np.searchsorted(at, ends[:, 1], "right") - 1, ends
    least = (1 - 1e-12) / sizes
    first = np.searchsorted(variance[:middle], least)
    last = len(at) - 1 - np.searchsorted(variance[:middle:-1], least)
    return first, last, np.column_stack([at[first], at[last]])
