"""A result in words. The app, the command and the report all say it this way."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from snf_core.analysis import DF
from snf_core.results.findings import Findings
from snf_core.results.intervals import End, Interval, NoEffectTest, Shortfall

STOPPED_EARLY = "The run was stopped early. Its intervals are valid, but wider than need be."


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
        size = math.floor(math.log10(abs(end)))
        if plain := -6 <= size < 9:
            shown = max(places, min(1 - size, places + 6), 0)
        else:
            shown = max(places, 1 - size)
        unit = Decimal(1).scaleb(-shown)
        rounded = (Decimal(repr(end)) / unit).to_integral_value(rounding) * unit
        return f"{rounded + 0:.{shown}f}" if plain else f"{rounded.normalize():e}".replace("+", "")

    return text(interval.lower.bound, ROUND_FLOOR), text(interval.upper.bound, ROUND_CEILING)


def interval_text(interval: Interval) -> str:
    """Such as "[0.029, 0.369]", "(0, ∞)" or "−1 (fixed)"."""
    if interval.normalized:
        return {"positive": "+1", "negative": "−1", None: "−1 or +1"}[interval.sign] + " (fixed)"
    low, high = rounded_bounds(interval)
    left = "(" if low == "-inf" or (low == "0" and interval.sign) else "["
    right = ")" if high == "inf" or (high == "0" and interval.sign) else "]"
    return f"{left}{low}, {high}{right}".replace("inf", "∞").replace("-", "−")


def level_text(result: Findings) -> str:
    return f"{100 * (1 - result.analysis.test.alpha):.6g}%"


def stopped_mark(result: Findings) -> str:
    return "" if result.complete else " (stopped early)"


def name_text(name: str) -> str:
    return "Degrees of freedom" if name == DF else name


def listed_cells(cells: Sequence[str], most: int = 6) -> str:
    more = f" and {len(cells) - most:,} more" if len(cells) > most else ""
    return "; ".join(cells[:most]) + more


def theta_text(theta: dict[str, float]) -> str:
    return ", ".join(f"{name} = {value:.4g}" for name, value in theta.items())


def p_text(p_value: float) -> str:
    """An upper bound on a p-value, rounded up."""
    rounded = math.ceil(p_value * 1e4 - 1e-9) / 1e4 or 1e-4
    return f"p ≤ {rounded:g}" if rounded < 1 else "p may be as large as 1"


def no_effect_p_text(test: NoEffectTest) -> str:
    """The upper bound or, where that says nothing, the p-value that some θ is known to reach."""
    least = math.floor((test.best_p_value or 0) * 1e3 + 1e-9) / 1e3
    if test.p_value <= 0.9999 or test.shortfall or not least:
        return p_text(test.p_value)
    return "p = 1" if least == 1 else f"p ≥ {least:g}"


def headline(result: Findings) -> str:
    level = level_text(result)
    if result.empty:
        return f"No coefficients fit this network: the model is rejected at {level} confidence."
    strategic = {name: result.intervals[name] for name in result.analysis.strategic}
    ranges = " and ".join(f"{n} lies in {interval_text(i)}" for n, i in strategic.items())
    signs = {name: interval.sign for name, interval in strategic.items() if interval.sign}
    if _nothing_accepted(result):
        return f"No accepted coefficients were found, but if the model holds, {ranges}."
    # A term times a covariate pulls either way as the covariate does, so only γ has a sign.
    plain = not any(term.times for term in result.analysis.strategic.values())
    if plain and len(signs) == len(strategic) and len(shared := set(signs.values())) == 1:
        effect = "effect is" if len(strategic) == 1 else "effects are"
        return f"With {level} confidence, the strategic {effect} {shared.pop()}: {ranges}."
    if signs:
        said = " and ".join(f"the coefficient {name} is {sign}" for name, sign in signs.items())
        return f"With {level} confidence, {said}: {ranges}."
    if result.no_effect and result.no_effect.rejected:
        zero = "0 itself is" if len(strategic) == 1 else "0 for all of them at once is"
        return f"No sign is established: with {level} confidence, {ranges}, though {zero} rejected."
    if not result.complete:
        return f"With {level} confidence, {ranges}{stopped_mark(result)}."
    return f"A strategic effect is neither shown nor ruled out: with {level} confidence, {ranges}."


def assumptions(result: Findings) -> str:
    facts = result.facts
    line = (
        "The result assumes an equilibrium of the link equation, no unobserved popularity or other "
        "node effects, and shocks that are independent of each other and of the covariates, with "
        f"{result.analysis.test.restriction.law_text(facts.law)}."
    )
    if facts.lost_nodes:
        line += (
            " Some nodes were left out with their links, so the guarantee holds only for a game "
            "among the remaining nodes."
        )
    return line


def no_effect_text(result: Findings) -> str | None:
    """Nothing for an empty set, which rejects every θ and so does not single out γ = 0."""
    if result.no_effect is None or result.empty:
        return None
    hypothesis = " = ".join(result.analysis.strategic) + " = 0"
    verdict = "rejected" if result.no_effect.rejected else "not rejected"
    return (
        f"No strategic effect ({hypothesis}, whatever the other coefficients) is {verdict} "
        f"({no_effect_p_text(result.no_effect)})."
    )


def shortfall_text(shortfall: Shortfall | None) -> str:
    """Why the search left a question open, and what would help."""
    return _SHORTFALLS[shortfall]


_SHORTFALLS: dict[Shortfall | None, str] = {
    "effort": "The search used up its effort. Raise the search effort, or use cells within which "
    "fewer covariates vary.",
    "solver": "No solver's answer could be proved there. Terms that are nearly collinear, or "
    "that have extreme values, cause this: remove, centre or rescale them.",
    "precision": "The search reached the limit of its numerical precision, so more of it would not "
    "help.",
    "contradiction": "An accepted θ contradicted one of the proofs, so none of them is used. This "
    "is a fault of SNF Explorer: please report it.",
    None: "The release that made this result did not record why. Run it again to learn more.",
}


def _nothing_accepted(result: Findings) -> bool:
    return result.complete and all(i.lower.nearest is None for i in result.intervals.values())


def df_text(result: Findings) -> str | None:
    listed = ", ".join(f"{value:g}" for value in result.df)
    return f"Degrees of freedom not ruled out: {listed}." if listed else None


def notes(result: Findings) -> tuple[str, ...]:
    return (*advice(result), assumptions(result))


def findings(result: Findings) -> list[str]:
    """What follows the table of intervals."""
    return [*filter(None, [no_effect_text(result), df_text(result)]), *notes(result)]


def advice(result: Findings) -> tuple[str, ...]:
    said = []
    if not result.complete:
        said.append(STOPPED_EARLY)
    said += _on_emptiness(result) if result.empty else _on_intervals(result)
    return (*said, *_on_grid(result))


def _on_emptiness(result: Findings) -> list[str]:
    unrestricted = result.analysis.test.restriction.weakest
    said = [
        "An empty set is evidence against the model. It is no estimate, and says nothing about "
        "whether there is a strategic effect. A covariate that matters may be missing: try adding "
        "one" + ("." if unrestricted else ", or a weaker assumption on the shocks.")
    ]
    if found := result.contradiction:
        said.append(
            f"These cells contradict each other: {listed_cells(found.cells, 8)}. The closest "
            f"fit is {theta_text(found.closest)}, with statistic {found.statistic:.4g} against "
            f"the critical value {found.critical_value:.4g} ({p_text(found.p_value)})."
        )
    return said


def _on_intervals(result: Findings) -> list[str]:
    said = []
    ends = [(n, end) for n, i in result.intervals.items() for end in (i.lower, i.upper)]
    unbounded = [
        (n, end) for n, end in ends if math.isinf(end.bound) and end.settled and end.nearest
    ]
    known_law = result.analysis.test.restriction.sets_scale
    remedy = "Finer cells, a lower floor" + (" or" if known_law else ", a known law or")
    if unbounded:
        far = ", ".join(f"{name} = {end.attained:.3g}" for name, end in unbounded)
        said.append(
            f"The search found no bound on one or both sides of "
            f"{', '.join(dict(unbounded))}, and accepted values as far out as "
            f"{far.replace('-', '−')}. {remedy} fewer terms can help."
        )
    said += _on_open_ends(result, ends) if result.complete else []
    strategic = [result.intervals[name] for name in result.analysis.strategic]
    if any(i.sign and 0 in i.bounds for i in strategic):
        said.append(
            "An end at 0 is open: 0 itself is rejected, but values as close to it as you like may "
            "be accepted. The data settle the sign, not a least size."
        )
    if result.no_effect and result.no_effect.rejected and not any(i.sign for i in strategic):
        said.append(
            "An interval can contain 0 although 0 is rejected: it only spans the accepted values, "
            "which need not be one piece. Values on both sides of 0 are not ruled out, so report "
            "no sign. The projections show the pieces."
        )
    if result.complete and result.no_effect and not result.no_effect.rejected and not unbounded:
        said.append(
            "An interval that contains 0 does not show that the effect is absent. The test is "
            f"conservative, and small or sparse networks give wide sets. {remedy} a larger network "
            "can narrow them."
        )
    return said


def _on_open_ends(result: Findings, ends: list[tuple[str, End]]) -> list[str]:
    said = []
    for shortfall in dict.fromkeys(end.shortfall for _, end in ends if not end.settled):
        names = dict.fromkeys(
            n for n, end in ends if not end.settled and end.shortfall == shortfall
        )
        what = f"The bounds on {', '.join(names)} are valid, but may be wider than the set."
        if _nothing_accepted(result):
            what = "The search neither found an accepted θ nor proved that there is none."
        said.append(f"{what} {shortfall_text(shortfall)}")
    if not said and result.no_effect and result.no_effect.shortfall:
        said.append(
            "No θ without a strategic effect was seen to be accepted, but they were not all ruled "
            f"out. {shortfall_text(result.no_effect.shortfall)}"
        )
    return said


def _on_grid(result: Findings) -> list[str]:
    grid = result.grid
    if grid is None or result.empty:
        return []
    if not grid.complete:
        return ["The grid was not finished, so it shows only some of its accepted points."]
    if not grid.accepted:
        return [
            "No grid point is accepted, but a grid can miss a thin set. Try finer steps, or centre "
            "any covariate that lies far from zero."
        ]
    given = result.analysis.grid.keys() & result.intervals.keys() - {result.analysis.normalized}
    cut = [name for name, contact in grid.edge_contact.items() if any(contact) and name in given]
    if cut:
        return [f"Accepted points touch the edge of the grid in {', '.join(cut)}. Widen it there."]
    return []
