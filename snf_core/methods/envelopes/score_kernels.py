"""The one score that both the data and the null use, when the law is known.

It measures how far `count` of m dyads exceeds the share u, where v = 1 − u keeps its own digits.
Too few is the same question with the count, u and v mirrored.
"""

import math

from snf_core.catalog.restrictions import KnownLaw
from snf_core.support.arrays import Floats
from snf_core.support.compiling import helper, kernel

# A kernel knows an aggregator by its place in `KnownLaw.aggregators`.
BERK_JONES, STUDENTIZED, MAXIMUM = map(
    KnownLaw.aggregators.index, ("berk_jones", "studentized", "max")
)

# The rows of a table of thresholds.
AT, U, V, LOG_U, LOG_V = range(5)


@helper
def _excess(count: float, m: float, u: float, v: float) -> float:
    return count / m - u if u <= v else v - (m - count) / m


@helper
def score(
    code: int, count: float, m: float, u: float, v: float, log_u: float, log_v: float
) -> float:
    """The paper's section 3.3. With p = count / m and u = F(c), it is 0 for p ≤ u, and otherwise

    maximum       p − u
    studentized   (p − u) / √(u·v / m)
    Berk–Jones    m·KL(p, u) = m·[p·log(p / u) + (1 − p)·log((1 − p) / v)]
    """
    excess = _excess(count, m, u, v)
    if excess <= 0:
        return 0.0
    if code == MAXIMUM:
        return excess
    if code == STUDENTIZED:
        return excess / math.sqrt(u * v / m)
    total = count * (math.log(count / m) - log_u)
    if count < m:
        total += (m - count) * (math.log((m - count) / m) - log_v)
    return max(total, 0.0)


@helper
def may_reach(code: int, count: float, m: float, u: float, v: float, level: float) -> bool:
    """False only if the score is below `level` or is 0. It needs no logarithm."""
    excess = _excess(count, m, u, v)
    if excess <= 0:
        return False
    if code == MAXIMUM:
        return excess >= level
    variance = u * v
    if code == BERK_JONES:
        # The divergence is at most χ², and at most excess² over twice the least variance between.
        variance = max(variance, 2 * min(variance, count * (m - count) / (m * m)))
        return m * excess * excess * 1.001 >= level * variance
    return m * excess * excess * 1.001 >= level * level * variance


@kernel
def score_each(code: int, counts: Floats, sizes: Floats, table: Floats, scores: Floats) -> None:
    for j in range(len(counts)):
        u, v, log_u, log_v = table[U, j], table[V, j], table[LOG_U, j], table[LOG_V, j]
        scores[j] = score(code, counts[j], sizes[j], u, v, log_u, log_v)


@kernel
def last_rejecting_logit(
    code: int, counts: Floats, sizes: Floats, level: float, logits: Floats
) -> None:
    """The highest log(u / v) at which each count still scores above `level`; −inf if none does."""
    for j in range(len(counts)):
        low, high, found = -700.0, 700.0, -math.inf
        for _ in range(54):
            middle = (low + high) / 2
            u, v = 1 / (1 + math.exp(-middle)), 1 / (1 + math.exp(middle))
            log_u = math.log(u) if u < v else math.log1p(-v)
            if score(code, counts[j], sizes[j], u, v, log_u, log_u - middle) > level:
                low = found = middle
            else:
                high = middle
        logits[j] = found
