"""A result in words. The app, the command and the report all say it this way."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import TYPE_CHECKING

from snf_core.results.intervals import Interval

if TYPE_CHECKING:
    from snf_core.results.confidence_set import ConfidenceSet


def rounded_bounds(interval: Interval, digits: int = 3) -> tuple[str, str]:
    """Both ends as text, rounded outward so that they stay valid; "-inf" and "inf" if unbounded."""
    finite = [abs(end) for end in interval.bounds if math.isfinite(end) and end]
    scale = interval.width if 0 < interval.width < math.inf else max(finite, default=1.0)
    places = digits - 1 - math.floor(math.log10(scale))

    def text(end: float, rounding: str) -> str:
        if not math.isfinite(end):
            return str(end)
        if end == 0 or interval.normalized:
            return f"{end + 0.0:g}"
        # An end near zero keeps two digits, so that rounding never hides its sign.
        shown = max(places, min(1 - math.floor(math.log10(abs(end))), places + 6), 0)
        unit = Decimal(1).scaleb(-shown)
        return f"{(Decimal(repr(end)) / unit).to_integral_value(rounding) * unit + 0:.{shown}f}"

    return text(interval.lower.bound, ROUND_FLOOR), text(interval.upper.bound, ROUND_CEILING)


def interval_text(interval: Interval) -> str:
    """Such as "[0.029, 0.369]", "(0, ∞)" or "−1 (fixed)"."""
    if interval.normalized:
        return {"positive": "+1", "negative": "−1", None: "−1 or +1"}[interval.sign] + " (fixed)"
    low, high = rounded_bounds(interval)
    left = "(" if low == "-inf" or (low == "0" and interval.sign) else "["
    right = ")" if high == "inf" or (high == "0" and interval.sign) else "]"
    return f"{left}{low}, {high}{right}".replace("inf", "∞").replace("-", "−")


def level_text(result: "ConfidenceSet") -> str:
    return f"{100 * (1 - result.analysis.test.alpha):.6g}%"


def theta_text(theta: dict[str, float]) -> str:
    return ", ".join(f"{name} = {value:.4g}" for name, value in theta.items())


def p_text(p_value: float) -> str:
    """An upper bound on a p-value, rounded up."""
    return f"p ≤ {min(math.ceil(p_value * 1e4 - 1e-9), 10_000) / 1e4 or 1e-4:g}"


def headline(result: "ConfidenceSet") -> str:
    level = level_text(result)
    if result.empty:
        return f"No coefficients fit this network: the model is rejected at {level} confidence."
    strategic = {name: result.intervals[name] for name in result.analysis.strategic}
    ranges = " and ".join(f"{n} lies in {interval_text(i)}" for n, i in strategic.items())
    signs = {interval.sign for interval in strategic.values()}
    if result.intervals and _nothing_accepted(result):
        return f"No accepted coefficients were found, but if the model holds, {ranges}."
    if len(signs) == 1 and None not in signs:
        effect = "effect is" if len(strategic) == 1 else "effects are"
        return f"With {level} confidence, the strategic {effect} {signs.pop()}: {ranges}."
    if result.no_effect and result.no_effect.rejected:
        return f"With {level} confidence, there is a strategic effect: {ranges}."
    if not result.complete:
        return f"The run was stopped early. So far, with {level} confidence, {ranges}."
    return f"A strategic effect is neither shown nor ruled out: with {level} confidence, {ranges}."


def no_effect_text(result: "ConfidenceSet") -> str | None:
    if result.no_effect is None:
        return None
    hypothesis = " = ".join(result.analysis.strategic) + " = 0"
    verdict = "rejected" if result.no_effect.rejected else "not rejected"
    return (
        f"No strategic effect ({hypothesis}, whatever the other coefficients) is {verdict} "
        f"({p_text(result.no_effect.p_value)})."
    )


def _nothing_accepted(result: "ConfidenceSet") -> bool:
    return result.complete and all(i.lower.nearest is None for i in result.intervals.values())


def notes(result: "ConfidenceSet") -> tuple[str, ...]:
    said = []
    if not result.complete:
        said.append("The run was stopped early. Its intervals are valid, but wider than need be.")
    said += _on_emptiness(result) if result.empty else _on_intervals(result)
    return (*said, *_on_grid(result))


def _on_emptiness(result: "ConfidenceSet") -> list[str]:
    said = [
        "An empty set is evidence against the model, not a precise estimate. A covariate that "
        "matters may be missing, or the law of the shocks may be wrong: try adding one, or a "
        "weaker assumption on the shocks."
    ]
    if found := result.contradiction:
        more = f" and {len(found.cells) - 8} more" if len(found.cells) > 8 else ""
        said.append(
            f"These cells contradict each other: {'; '.join(found.cells[:8])}{more}. The closest "
            f"fit is {theta_text(found.closest)}, with statistic {found.statistic:.4g} against "
            f"the critical value {found.critical_value:.4g} ({p_text(found.p_value)})."
        )
    return said


def _on_intervals(result: "ConfidenceSet") -> list[str]:
    said = []
    ends = [(n, end) for n, i in result.intervals.items() for end in (i.lower, i.upper)]
    unbounded = dict.fromkeys(n for n, end in ends if math.isinf(end.bound) and end.settled)
    loose = dict.fromkeys(n for n, end in ends if not end.settled)
    known_law = result.analysis.test.known_law
    remedy = "Finer cells, a lower floor" + (" or" if known_law else ", a known law or")
    if unbounded:
        said.append(
            f"The data set no bound on one or both sides of {', '.join(unbounded)}: values however "
            f"far out are accepted. {remedy} fewer terms can help."
        )
    if _nothing_accepted(result):
        said.append(
            "The search neither found an accepted θ nor proved that there is none, so the model is "
            "close to being rejected. Raise the search effort to settle it."
        )
    elif loose and result.complete:
        said.append(
            f"The search used up its effort before it closed in on {', '.join(loose)}. The bounds "
            "are valid but may be wider than the set. Raise the search effort, or use cells within "
            "which fewer covariates vary."
        )
    strategic = [result.intervals[name] for name in result.analysis.strategic]
    if any(i.sign and 0 in i.bounds for i in strategic):
        said.append(
            "An end at 0 is open: 0 itself is rejected, but values as close to it as you like may "
            "be accepted. The data settle the sign, not a least size."
        )
    if result.no_effect and result.no_effect.rejected and not any(i.sign for i in strategic):
        said.append(
            "No strategic effect at all is rejected, but no sign is certified: the set need not be "
            "one piece, and values on both sides of 0 are not ruled out. The projections show it."
        )
    if result.complete and result.no_effect and not result.no_effect.rejected and not unbounded:
        said.append(
            "An interval that contains 0 does not show that the effect is absent. The test is "
            f"conservative, and small or sparse networks give wide sets. {remedy} a larger network "
            "can narrow them."
        )
    return said


def _on_grid(result: "ConfidenceSet") -> list[str]:
    grid = result.grid
    if grid is None or result.empty:
        return []
    if not grid.complete:
        return ["The grid was not finished, so it shows only some of its accepted points."]
    if not grid.accepted:
        return ["No grid point is accepted. That does not make the set empty: try finer steps."]
    given = result.analysis.grid.keys() & result.intervals.keys() - {result.analysis.normalized}
    cut = [name for name, contact in grid.edge_contact.items() if any(contact) and name in given]
    if cut:
        return [f"Accepted points touch the edge of the grid in {', '.join(cut)}. Widen it there."]
    return []


def summary(result: "ConfidenceSet") -> str:
    facts = result.facts
    lines = [result.headline, ""]
    projections = result.grid.projections if result.grid else {}
    width = max(map(len, [*result.intervals, "coefficient"]))
    if result.intervals:
        lines.append(f"{'coefficient':<{width}}  {'certified interval':<24}  accepted on the grid")
    for name, interval in result.intervals.items():
        on_grid = "{:g} to {:g}".format(*projections[name]) if name in projections else "none"
        on_grid = on_grid if result.grid else "not run"
        lines.append(f"{name:<{width}}  {interval_text(interval):<24}  {on_grid}")
    if result.df:
        lines.append(f"Degrees of freedom not ruled out: {', '.join(f'{v:g}' for v in result.df)}")
    lines += [
        "",
        *filter(None, [no_effect_text(result)]),
        f"Model: {facts.equation}",
        f"Scale: {facts.scale}",
        f"Data: {facts.nodes:,} nodes, {facts.links:,} links, {facts.dyads:,} dyads",
        f"Cells: {facts.cells_kept:,} of {facts.cells:,} kept at floor {facts.floor:,}; "
        f"{facts.cell_rule}",
        f"Test: {facts.shocks}; {facts.thresholds}",
        *(f"Note: {note}" for note in (*result.notes, *result.warnings)),
    ]
    return "\n".join(lines).replace("\n\n\n", "\n\n")
