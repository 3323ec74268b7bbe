"""What is known about one θ."""

from dataclasses import dataclass
from typing import NamedTuple

from snf_core.support.arrays import Floats

# What it means when the lower or the upper envelope of a cell is violated.
MISFITS = {"lower": "too many links", "upper": "too few links"}


@dataclass(frozen=True)
class PointTest:
    """The test of one θ. With Student t shocks, `theta` holds the degrees of freedom as "df".

    `log_bound` and `log_forecast` are log L(θ) and log q, if the method uses the likelihood bound.
    With both methods the statistic and the critical value are the envelopes', and the p-value and
    the verdict are those of the two together.
    """

    theta: dict[str, float]
    statistic: float
    critical_value: float
    p_value: float
    accepted: bool
    log_bound: float | None = None
    log_forecast: float | None = None


class Room(NamedTuple):
    """The least and the most that F can be at each c. There is no room where they cross."""

    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Envelopes:
    """The two step functions of one cell, or the tightest ones over all cells, at one θ.

    p̂_L is 0 left of `lower_at[0]`, and `lower[k]` from `lower_at[k]` on, that point included.
    p̂_U is `upper[k]` up to and including `upper_at[k]`, and 1 right of the last point.

    The curves are given at the points `c`. θ is rejected when p̂_L rises above `band_high`, or p̂_U
    falls below `band_low`, at one of the test's thresholds. The band is None over all cells, unless
    the aggregator is the maximum. When the law is unknown `cdf` is None, and the band is what the
    other side's envelopes allow. `threshold_range` is the constrained set, when there is one.

    `worst` is the highest score as (c, the envelope's height there, "lower" or "upper").

    With Berk–Jones and an unknown law, `room` is where all cells together let F lie, and
    `shaped_room` is what log-concavity leaves of that.
    """

    cell: str | None
    dyads: int
    link_rate: float
    lower_at: Floats
    lower: Floats
    upper_at: Floats
    upper: Floats
    c: Floats
    cdf: Floats | None
    band_low: Floats | None
    band_high: Floats | None
    threshold_range: tuple[float, float] | None
    worst: tuple[float, float, str] | None
    score: float
    critical_value: float
    room: Room | None = None
    shaped_room: Room | None = None
