"""The checks in words, and what they mean for a result's headline."""

from typing import Literal, NamedTuple

from snf_core.analysis import Analysis
from snf_core.catalog import STRATEGIC_TERMS
from snf_core.results import method_wording, wording
from snf_core.results.checks import CheckFindings, Fit, Rewiring
from snf_core.results.findings import Findings
from snf_core.support.text import number

TITLES = {
    "fit": "Does the model fit?",
    "rewiring": "Is it only popularity?",
    "node_effects": "What is left with node effects?",
}
_NAMES = {
    "fit": "The test of fit",
    "rewiring": "The test given degrees",
    "node_effects": "The interval with node effects",
    "patterns": "The comparison with drawn networks",
}


class Line(NamedTuple):
    """One check in a sentence or two. It "fails" when it speaks against the result."""

    part: str
    status: Literal["passes", "fails", "neutral"]
    text: str


def lines(checks: CheckFindings, result: Findings | None = None) -> list[Line]:
    """A line for each check that was made or does not apply."""
    found, analysis = [], result.analysis if result else None
    if fit := checks.fit:
        status: Literal["passes", "fails", "neutral"] = "neutral" if fit.lacks else "passes"
        found.append(Line("fit", "fails" if fit.rejected else status, _fit_text(fit)))
    if rewiring := checks.rewiring:
        status = "passes" if rewiring.rejected and _claims_effect(result) else "neutral"
        against = result is not None and _rewiring_doubt(checks, result)
        found.append(
            Line(
                "rewiring",
                "fails" if against else status,
                _rewiring_text(rewiring, analysis),
            )
        )
    if checks.node_effects is not None:
        status = "passes" if _signed_with_node_effects(checks) else "neutral"
        text = _node_effects_text(checks, analysis)
        found.append(Line("node_effects", status if checks.node_effects else "fails", text))
    found += [Line(part, "neutral", why_not(checks, part)) for part in checks.inapplicable]
    return [line for part in TITLES for line in found if line.part == part]


def why_not(checks: CheckFindings, part: str) -> str:
    if part in checks.pending:
        return f"{_NAMES[part]} was not run."
    return f"{_NAMES[part]} does not apply. {checks.inapplicable[part]}"


def all_said(checks: CheckFindings | None, result: Findings | None = None) -> list[str]:
    """Every line, and which checks were not run."""
    if checks is None:
        return []
    not_run = (why_not(checks, part) for part in checks.pending if part in TITLES)
    return [*(line.text for line in lines(checks, result)), *not_run]


def statistic_text(analysis: Analysis) -> str:
    """What the test given degrees adds up."""
    first = next(iter(analysis.strategic.values()))
    times = " × covariate" if first.times else ""
    return f"{STRATEGIC_TERMS[first.term].label}{times}, summed over the links"


def doubt(result: Findings) -> str | None:
    """What must stand beside the headline, if a check speaks against it."""
    checks = result.checks
    if checks is None or result.empty:
        return None
    if checks.fit and checks.fit.rejected:
        return "But the model fails its test of fit, so this has no guarantee."
    if checks.rewiring and not checks.rewiring.stuck:
        return _rewiring_doubt(checks, result)
    tried = checks.node_effects is not None and not _signed_with_node_effects(checks)
    if tried and _claims_effect(result) and not result.analysis.model.node_effects:
        return "But the checks cannot rule out that this is only popularity."
    return None


def headline(result: Findings) -> str:
    return " ".join(filter(None, [wording.headline(result), doubt(result)]))


def _claims_effect(result: Findings | None) -> bool:
    if result is None or result.empty:
        return False
    signed = any(result.intervals[name].sign for name in result.analysis.strategic)
    return signed or bool(result.no_effect and result.no_effect.rejected)


def _rewiring_doubt(checks: CheckFindings, result: Findings) -> str | None:
    test = checks.rewiring
    if test is None or test.stuck or not _claims_effect(result):
        return None
    if not test.rejected:
        return "But differences in popularity alone could explain this."
    if result.intervals[test.name].sign not in (None, test.sign):
        return "But once popularity is allowed for, the evidence points the other way."
    return None


def _signed_with_node_effects(checks: CheckFindings) -> bool:
    found = checks.node_effects or {}
    return any(found[name].sign for name in checks.strategic if name in found)


def _fit_text(fit: Fit) -> str:
    lacks = ", and ".join(map(method_wording.misfit_text, fit.lacks))
    if fit.rejected:
        return f"The model is rejected ({wording.p_text(fit.p_value)}): {lacks}."
    if lacks:
        return f"The model is not rejected, but it comes close: it may be that {lacks}."
    return "The model is not rejected, which does not prove it right."


def _rewiring_text(test: Rewiring, analysis: Analysis | None) -> str:
    p_value = f"p = {number(test.p_value, 2)}"
    if test.stuck:
        said = (
            f"The test given degrees has next to no power here ({p_value}): only {test.moved:.0%} "
            "of the links could be rewired. Coarser cells would let more of them move."
        )
    elif test.rejected:
        said = (
            f"Allowing for popularity, there is evidence of a {test.sign} strategic effect "
            f"({p_value}), or of groups that the model lacks."
        )
    else:
        said = f"Allowing for popularity, there is no evidence of a strategic effect ({p_value})."
    if test.binned:
        binned = ", ".join(wording.spoken(analysis, name) for name in test.binned)
        said += (
            f" The test is approximate, since it holds {binned} fixed only in bins and in total."
        )
    return said


def _node_effects_text(checks: CheckFindings, analysis: Analysis | None) -> str:
    if not (found := checks.node_effects):
        return "The model is rejected even when each node has an effect of its own."
    ranges = " and ".join(
        f"{wording.spoken(analysis, n)} lies in {wording.interval_text(found[n])}"
        for n in checks.strategic
    )
    absorbed = wording.absorbed_text(checks.absorbed, analysis)
    return f"With an effect for each node, {ranges}. {absorbed}"
