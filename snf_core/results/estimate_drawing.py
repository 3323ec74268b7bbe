"""What the estimate's figures show. Plotly and Matplotlib both draw from here."""

import math
from collections.abc import Iterator
from statistics import NormalDist
from typing import NamedTuple

from snf_core.analysis import Analysis
from snf_core.results import estimate_wording, wording
from snf_core.results.estimate_findings import Estimated, EstimateFindings
from snf_core.results.findings import Findings
from snf_core.results.intervals import Interval

PATTERNS = {
    "degrees": ("Degree", "Incoming links", "Share of nodes"),
    "common_friends": ("Common friends", "Two-step paths", "Share of links"),
    "distances": ("Steps apart", "Steps apart", "Share of pairs"),
}


class Mark(NamedTuple):
    """A row: an interval with any best `value`, in the colour of its `kind`, and their `text`."""

    name: str
    kind: str
    ends: tuple[float, float] | None
    value: float | None
    text: str

    @property
    def is_certified(self) -> bool:
        return self.kind in ("signed", "unsigned")


def certified_mark(interval: Interval | None) -> Mark:
    """An empty set has no interval."""
    if interval is None:
        return Mark("Certified", "unsigned", None, None, "empty set")
    kind = "signed" if interval.sign else "unsigned"
    return Mark("Certified", kind, interval.bounds, None, wording.interval_text(interval))


class Panel(NamedTuple):
    title: str
    marks: list[Mark]

    @property
    def window(self) -> tuple[float, float]:
        """Every finite end, and 0."""
        ends = [0.0, *(end for mark in self.marks for end in mark.ends or ())]
        low, high = min(filter(math.isfinite, ends)), max(filter(math.isfinite, ends))
        span = high - low or 1.0
        below, above = (0.3 if end in ends else 0.04 for end in (-math.inf, math.inf))
        return low - below * span, high + above * span


def beside_the_others(
    estimate: EstimateFindings, analysis: Analysis, certified: Findings | None
) -> list[Panel]:
    names = sorted(
        estimate.estimates, key=lambda n: (n not in analysis.strategic, n == "intercept")
    )
    return [Panel(analysis.labels[name], [*_answers(estimate, name, certified)]) for name in names]


def _answers(estimate: EstimateFindings, name: str, certified: Findings | None) -> Iterator[Mark]:
    title = "Estimate, rejected model" if estimate.is_rejected else "Estimate, approximate"
    yield _estimated(title, estimate, estimate.estimates[name])
    if certified is None:
        return
    yield certified_mark(certified.intervals.get(name))
    if certified.logit:
        (value, error), z = certified.logit[name], NormalDist().inv_cdf(1 - estimate.alpha / 2)
        plain = Estimated(value, error, value - z * error, value + z * error)
        yield _estimated("Ordinary logit", estimate, plain)._replace(kind="aside")


def _estimated(name: str, estimate: EstimateFindings, found: Estimated) -> Mark:
    kind, text = (
        "rejected" if estimate.is_rejected else "estimate",
        estimate_wording.with_range(found),
    )
    return Mark(name, kind, (found.low, found.high), found.estimate, text)


def by_groups(estimate: EstimateFindings, analysis: Analysis) -> list[Panel]:
    def marks(name: str) -> Iterator[Mark]:
        for rung in estimate.rungs:
            title = estimate_wording.rung_name(estimate, rung)
            said = estimate_wording.rung_mark(estimate, rung)
            if not rung.usable:
                yield Mark(title, "aside", None, None, said)
                continue
            mark = _estimated(title, estimate, rung.estimates[name])
            text = f"{mark.text}, {said}" if said else mark.text
            yield mark._replace(kind=mark.kind if rung.counted else "aside", text=text)

    names = analysis.strategic if estimate.converged else ()
    return [Panel(analysis.labels[name], [*marks(name)]) for name in names]
