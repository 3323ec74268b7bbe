"""What must stand beside a headline: which of its claims the checks or the data leave in doubt."""

from collections.abc import Iterable
from dataclasses import replace

from snf_core.analysis.labels import capitalized
from snf_core.results import estimate_wording, wording
from snf_core.results.check_findings import CheckFindings, Rewiring
from snf_core.results.findings import Findings
from snf_core.support.caution import Caution
from snf_core.support.text import listed

FAILS_ITS_FIT = "the model fails its test of fit, so this has no guarantee"
ONLY_POPULARITY = "differences in popularity alone could explain this"


def headline(result: Findings) -> str:
    return " ".join([wording.headline(result), *sentences(result)])


def sentences(result: Findings) -> list[str]:
    return [f"{'Also,' if k else 'But'} {clause}." for k, clause in enumerate(clauses(result))]


def clauses(result: Findings) -> list[str]:
    """Each completes "But …"."""
    briefs = [caution.brief for caution in result.cautions if caution.brief]
    if result.empty:
        return [brief.replace("this has no guarantee", "that may be why") for brief in briefs]
    if result.checks and result.checks.fit and result.checks.fit.rejected:
        return [FAILS_ITS_FIT, *on_hidden_groups(result), *briefs]
    return [*on_popularity(result), *on_hidden_groups(result), *briefs]


def for_exports(result: Findings) -> list[str]:
    """Every doubt as a fact in full sentences, for a paper, which has no headline."""
    by_checks = clauses(replace(result, cautions=()))
    said = (clause.replace("this", "the result") for clause in by_checks)
    return [*(f"{capitalized(clause)}." for clause in said), *_facts(result.cautions)]


def of_the_data(result: Findings) -> list[str]:
    """Those that bear on any answer from these data, and not only on the certified set."""
    return _facts(caution for caution in result.cautions if not caution.of_the_set)


def of_the_estimates_data(result: Findings) -> list[str]:
    return [estimate_wording.as_it_applies(fact) for fact in of_the_data(result)]


def _facts(cautions: Iterable[Caution]) -> list[str]:
    return [caution.fact or caution.text for caution in cautions]


def signs(result: Findings) -> dict[str, str]:
    """The strategic coefficients that the result gives a sign."""
    found = {} if result.empty else result.intervals
    return {n: i.sign for n, i in found.items() if i.sign and n in result.analysis.strategic}


def claims_effect(result: Findings) -> bool:
    rejected = result.no_effect and result.no_effect.rejected and not result.empty
    return bool(signs(result) or rejected)


def usable_rewiring(checks: CheckFindings) -> Rewiring | None:
    """The test given degrees, if it was made and had a chance to reject."""
    test = checks.rewiring
    return test if test and not test.stuck and test.least_p_value <= checks.alpha + 1e-15 else None


def signs_beyond_popularity(checks: CheckFindings) -> dict[str, str]:
    """The signs that a check finds. Rewiring can give one only to a term that stands alone."""
    test, found = checks.rewiring, {}
    if test and test.rejected and len(checks.strategic) == 1:
        found[test.name] = test.sign
    with_effects = (checks.node_effects or {}).items()
    return found | {n: i.sign for n, i in with_effects if i.sign and n in checks.strategic}


def on_popularity(result: Findings) -> list[str]:
    """Each sign is judged by itself, once a check of popularity has been made."""
    checks, analysis = result.checks, result.analysis
    if checks is None or (checks.rewiring is None and checks.node_effects is None):
        return []
    if analysis.model.node_effects or not claims_effect(result):
        return []
    test, found, claimed = usable_rewiring(checks), signs_beyond_popularity(checks), signs(result)
    if not (found or (test and test.rejected)):
        return [
            ONLY_POPULARITY if test else "the checks cannot rule out that this is only popularity"
        ]

    def named(names: list[str]) -> str:
        return listed([wording.spoken(analysis, name) for name in names], 12)

    said = []
    if opposed := [name for name in claimed if found.get(name) not in (None, claimed[name])]:
        which = f" for {named(opposed)}" if len(analysis.strategic) > 1 else ""
        said.append(f"once popularity is allowed for, the evidence points the other way{which}")
    if unproved := [name for name in claimed if name not in found]:
        sign = "sign" if len(unproved) == 1 else "signs"
        said.append(
            f"the checks do not rule out that popularity explains the {sign} of {named(unproved)}"
        )
    return said


def on_hidden_groups(result: Findings) -> list[str]:
    if result.estimate is None:
        return []
    said = estimate_wording.doubt(result.estimate, result.analysis, signs(result))
    return [said] if said else []
