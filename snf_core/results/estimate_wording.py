"""The estimate in words and tables. Each says that it is approximate, and how its model fits."""

import math
from collections.abc import Iterator

from snf_core.analysis import INTERCEPT, Analysis
from snf_core.analysis.data import AS_FRIENDS_ONLY, UNTESTED
from snf_core.analysis.labels import capitalized
from snf_core.results import wording
from snf_core.results.estimate_findings import Estimated, EstimateFindings, FitTest, Ranged, Rung
from snf_core.results.findings import Findings
from snf_core.support.errors import Remedy
from snf_core.support.text import listed, number

Table = list[tuple[str, ...]]

ASSUMES = {
    "Estimate": "The network grew from nothing, and popularity and hidden groups are random. It "
    "is approximate.",
    "Certified": "Any equilibrium, and no popularity or hidden groups. Its guarantee is proved.",
    "Ordinary logit": "Pairs are independent, which they are not if there is a strategic effect.",
}
# A gain in J below this is no evidence: it is the 95% point of χ² with one degree of freedom.
_NO_BETTER = 3.84
# Each completes "the network has …", with more of it and with less.
_MISFITS = {
    "links": ("more links", "fewer links"),
    "closure": ("more triangles", "fewer triangles"),
    "reciprocity": ("more links that are returned", "fewer links that are returned"),
    "degrees": ("more unequal degrees", "more equal degrees"),
    "senders": ("more unequal numbers of links sent", "more equal numbers of links sent"),
    "receivers": ("more unequal numbers of links received", "more equal numbers of links received"),
    "both ways": (
        "a closer tie between links sent and received",
        "a looser tie between links sent and received",
    ),
    "popularity": ("more links between well-linked nodes", "fewer links between well-linked nodes"),
    "activity": ("more links from nodes that send many", "fewer links from nodes that send many"),
    "squares": ("more circles of four links", "fewer circles of four links"),
}


def value_text(found: Estimated | Ranged, value: float | None = None) -> str:
    """The estimate, or this value, to the digits that its interval deserves."""
    value, width = found.estimate if value is None else value, found.high - found.low
    if math.isinf(value) or not 0 < width < math.inf:
        return number(value, 3)
    places = max(1 - math.floor(math.log10(width)), 0)
    # An end near zero keeps a digit, so that rounding never hides its sign.
    if value and value != found.estimate:
        places = max(places, -math.floor(math.log10(abs(value))))
    text = f"{round(value, places) + 0.0:,.{places}f}" if places < 9 else f"{value:.3g}"
    return "0" if value == 0 else text.replace("-", "−")


def range_text(found: Estimated | Ranged) -> str:
    return f"[{value_text(found, found.low)}, {value_text(found, found.high)}]"


def with_range(found: Estimated | Ranged) -> str:
    return f"{value_text(found)} {range_text(found)}"


def level_text(estimate: EstimateFindings) -> str:
    return f"{100 * (1 - estimate.alpha):.6g}%"


def interval_name(estimate: EstimateFindings) -> str:
    """A rejected model's intervals have no level."""
    if estimate.is_rejected:
        return "range from a rejected model"
    return f"approximate {level_text(estimate)} interval"


def headline(estimate: EstimateFindings, analysis: Analysis) -> str:
    if not estimate.converged:
        return f"There is no estimate. {failure_text(estimate)}"
    said = " and ".join(
        f"{_effect_of(analysis, name)} at {value_text(found)} "
        f"({interval_name(estimate)} {range_text(found)})"
        for name in analysis.strategic
        for found in [estimate.estimates[name]]
    )
    return f"The estimate puts {said}. {verdict(estimate, analysis)}"


def _effect_of(analysis: Analysis, name: str) -> str:
    return f"the coefficient of “{analysis.labels[name]}”"


def fit_p_text(fit: FitTest) -> str:
    # A third digit keeps a p-value near 0.05 or 0.1 on its own side.
    digits = 3 if number(fit.p_value, 2) == number(fit.p_value, 1) else 2
    return "p < 0.001" if fit.p_value < 0.001 else f"p = {number(fit.p_value, digits)}"


def verdict(estimate: EstimateFindings, analysis: Analysis) -> str:
    fit = estimate.fit
    assert fit is not None
    if not fit.rejected:
        return f"Its model is not rejected ({fit_p_text(fit)}), which does not prove it right."
    if fit.worst.kind == "term":
        # A term has two summaries, which can miss on opposite sides.
        misfit = f"how the links depend on “{analysis.labels[fit.worst.name]}”"
    else:
        misfit = f"that the network has {_MISFITS[fit.worst.kind][fit.excess < 0]} "
        misfit += "than the model expects"
    return (
        f"Its model is rejected ({fit_p_text(fit)}), so its ranges have no confidence level. What "
        f"fits worst is {misfit}."
    )


def failure_text(estimate: EstimateFindings) -> str:
    if estimate.failure == "unstable":
        share = max(rung.exploding for rung in estimate.rungs)
        return (
            f"The model is unstable: up to {share:.0%} of the networks that it draws near the best "
            "fit explode, with over twice the links observed."
        )
    return "The search did not settle, as happens when a model is far from the network."


def remedies(estimate: EstimateFindings, analysis: Analysis) -> list[Remedy]:
    """For a fit that gave no estimate, best first."""
    if estimate.converged:
        return []
    terms = analysis.strategic.items()
    found = []
    if plain := {f"strategic.{name}.decay": 1.0 for name, term in terms if term.definition.unit}:
        found.append(Remedy("Let each further one count for less", plain))
    slow = {f"strategic.{n}.decay": d / 2 for n, term in terms if (d := term.decay or 0) > 0.3}
    if slow:
        found.append(Remedy("Let the counts fade faster", slow))
    if estimate.failure != "unstable" or not found:
        found.append(Remedy("Search again with another seed", {"test.seed": estimate.seed + 1}))
    return found


def on_groups(estimate: EstimateFindings, analysis: Analysis) -> Iterator[str]:
    """For each strategic term, whether hidden groups could explain it."""
    if not estimate.groups:
        return
    without = estimate.rungs[0]
    for name in analysis.strategic:
        said, sign = _effect_of(analysis, name), estimate.estimates[name].sign
        if sign:
            yield (
                f"Hidden groups of these sizes do not explain the sign of {said}: it stays {sign} "
                "in every fit that comes near the best."
            )
        elif without.usable and without.estimates[name].sign:
            yield (
                f"Hidden groups could explain {said}: it is {without.estimates[name].sign} without "
                "them, and may be 0 with them."
            )
        else:
            yield f"With hidden groups allowed for, {said} may be 0."
    best = min(rung.distance for rung in estimate.rungs if rung.counted)
    if without.usable and without.distance <= best + _NO_BETTER:
        yield "The model fits about as well without groups, so nothing shows that there are any."


def doubt(estimate: EstimateFindings, analysis: Analysis, signs: dict[str, str]) -> str | None:
    """Completes "But …" in a certified headline, which has these `signs`."""
    if not estimate.converged or not (estimate.groups or estimate.options.popularity):
        return None
    lost = [name for name in signs if estimate.estimates[name].sign is None]
    if not lost:
        return None
    without, cause = estimate.rungs[0], "hidden groups" if estimate.groups else "popularity"
    by_groups = without.usable and all(without.estimates[name].sign for name in lost)
    if estimate.groups and estimate.options.popularity and not by_groups:
        cause = "popularity or hidden groups"
    what = "this"
    if len(analysis.strategic) > 1:
        what = f"the sign of {listed([wording.spoken(analysis, name) for name in lost], 12)}"
    whose = "an approximate estimate" + (" whose own model is rejected" * estimate.is_rejected)
    return f"{cause} could explain {what}, by {whose}"


def disagreement(estimate: EstimateFindings, certified: Findings) -> str | None:
    """Of the best values that lie outside their certified intervals."""
    outside = [
        f"“{certified.analysis.labels[name]}”"
        for name, found in estimate.estimates.items()
        if name != INTERCEPT and (interval := certified.intervals.get(name))
        if not interval.bounds[0] <= found.estimate <= interval.bounds[1]
    ]
    if not outside:
        return None
    causes = ["it leaves out some links"] if estimate.links < certified.facts.links else []
    if any(estimate.hidden.values()):
        causes.append(
            "it allows for popularity or hidden groups, which the certified set assumes away"
        )
    cause = "That casts doubt on the equilibrium that it assumes."
    if causes:
        cause = f"That can happen because {', and because '.join(causes)}."
    return f"The estimate lies outside the certified interval for {listed(outside, 12)}. {cause}"


def rung_name(estimate: EstimateFindings, rung: Rung) -> str:
    if not rung.groups:
        return "No hidden groups"
    numbers = [each.groups for each in estimate.rungs if each.groups]
    sizes = {2: ("large", "small"), 3: ("large", "medium", "small")}.get(len(numbers))
    return f"{rung.groups} {sizes[numbers.index(rung.groups)] if sizes else 'hidden'} groups"


def rung_mark(estimate: EstimateFindings, rung: Rung) -> str:
    if not rung.usable:
        return "did not settle" if not rung.converged else "unstable"
    if rung.groups == estimate.groups:
        return "best with groups" if rung.groups else "best fit"
    return "near the best" if rung.counted else ""


def ladder(estimate: EstimateFindings, analysis: Analysis) -> Table:
    names = list(analysis.strategic)
    rows: Table = [("Fit", *(analysis.labels[name] for name in names), "Distance J", "")]
    for rung in estimate.rungs:
        values = (with_range(rung.estimates[name]) if rung.usable else "" for name in names)
        distance = number(rung.distance, 3) if rung.usable else ""
        rows.append((rung_name(estimate, rung), *values, distance, rung_mark(estimate, rung)))
    return rows


def coefficients(estimate: EstimateFindings, analysis: Analysis) -> Table:
    rows: Table = [("Coefficient", "Estimate", "s.e.", capitalized(interval_name(estimate)))]
    for name in sorted(
        estimate.estimates, key=lambda n: (n == INTERCEPT, n not in analysis.strategic)
    ):
        found = estimate.estimates[name]
        rows.append(
            (analysis.labels[name], value_text(found), number(found.se, 2), range_text(found))
        )
    return rows


def as_it_applies(warning: str) -> str:
    """A warning about the data, without what only the certified set does about it."""
    if UNTESTED in warning:
        return f"{warning.rpartition('; ')[0]}."
    return warning.replace(f" {AS_FRIENDS_ONLY}", "")


def notes(estimate: EstimateFindings, analysis: Analysis) -> list[str]:
    return [*details(estimate), *on_the_intervals(estimate, analysis), *on_nodes_left_out(estimate)]


def details(estimate: EstimateFindings) -> Iterator[str]:
    hidden = {name: number(round(value, 3), 2) for name, value in estimate.hidden.items()}
    parts = {
        "popularity": "popularity has a spread of {}",
        "senders": "senders' effects have a spread of {}",
        "receivers": "receivers' have one of {}",
        "groups": f"sharing one of {estimate.groups} hidden groups adds {{}}",
    }
    if hidden.get("groups") == "0":
        parts["groups"] = "hidden groups add nothing"
    if said := [text.format(hidden[name]) for name, text in parts.items() if name in hidden]:
        yield f"In the best fit, {listed(said)}."
    fitted = {rung.groups for rung in estimate.rungs}
    if skipped := [str(k) for k in estimate.options.hidden_groups if k not in fitted]:
        yield f"The network is too small for {listed(skipped, 6)} hidden groups."
    if estimate.unseen:
        yield (
            f"The {estimate.unseen:,} nodes who did not answer are simulated too, as if answering "
            "had nothing to do with the links."
        )


def on_the_intervals(estimate: EstimateFindings, analysis: Analysis) -> Iterator[str]:
    """What their ends rest on, where a reader would assume otherwise."""
    grouped = [rung for rung in estimate.rungs if rung.groups]
    if failed := [str(rung.groups) for rung in grouped if not rung.usable]:
        yield f"No stable fit was found with {listed(failed, 6)} hidden groups."
    if len(spanned := [str(rung.groups) for rung in grouped if rung.counted]) > 1:
        yield (
            f"The intervals span the attempts with {listed(spanned, 6)} groups, which all came "
            "near the best fit, so they can be wider than that fit's own."
        )
    if any(estimate.estimates[name].low == 0 for name in analysis.strategic):
        yield "The estimate allows no negative strategic effect, so an interval is cut at 0."


def on_nodes_left_out(estimate: EstimateFindings) -> Iterator[str]:
    if estimate.left_out:
        yield (
            f"The estimate leaves out {estimate.left_out:,} of the "
            f"{estimate.left_out + estimate.nodes:,} nodes with their links, since they lack a "
            "value or their network has no link. It counts them as nobody's friends."
        )


def paragraph(estimate: EstimateFindings, analysis: Analysis) -> str:
    """For a paper's methods section."""
    options, groups = estimate.options, [str(r.groups) for r in estimate.rungs if r.groups]
    adds = ["normal random effects for the nodes' popularity"] * options.popularity
    if groups:
        adds.append(
            f"a bonus within equally likely hidden groups, of which we fit {listed(groups, 6)}"
        )
    said = [
        f"We also fit the model by simulated moments (SNF Explorer's estimate, version "
        f"{options.version}, seed {estimate.seed}), which is not in Gao and Li's paper. It assumes "
        "the least equilibrium, as if the network had grown from nothing"
        + (f", and adds {' and '.join(adds)}." if adds else "."),
        "It is approximate, and has no finite-sample guarantee.",
    ]
    if not estimate.converged:
        return " ".join([*said, f"It gave no estimate. {failure_text(estimate)}"])
    said.append(
        "It matches the number of links, the mean of each term over them, the spread of the "
        "degrees and the scores of an auxiliary logit."
    )
    return " ".join([*said, verdict(estimate, analysis), *notes(estimate, analysis)])
