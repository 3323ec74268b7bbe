"""The notes under a table for a paper. Short ones leave out detail, and never a doubt."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from snf_core.analysis.data import BOTH, DIRECTED, EITHER, NOT_TESTED
from snf_core.analysis.labels import capitalized, in_words, network_label
from snf_core.results import check_wording, doubts, estimate_wording, wording
from snf_core.results.findings import Findings
from snf_core.results.method import method_of
from snf_core.results.table_columns import CertifiedColumn, Column, EstimateColumn, LogitColumn
from snf_core.support.text import listed

_CERTIFIED = (
    "A certified set's intervals are rounded outward. Under the assumptions they hold jointly, in "
    "any equilibrium."
)
_SEARCHED = (
    "The links with no strategic effect are those expected among the pairs used if it were 0. A "
    "set's range for them was found by search, with no proof."
)
_DEGREES = (
    "The test given degrees (Pelican and Graham 2022) is that all strategic coefficients are 0, "
    "allowing for popularity but not for hidden groups."
)
_SIGNS = {"-": "−", "*": "×"}
_LOGIT = "The ordinary logit treats the pairs as independent, which a strategic effect rules out."
_CHECKS = (
    "Checks, which are not in Gao and Li's paper: the test of fit rejects the model when its "
    "p-value is small; the test given degrees (Pelican and Graham 2022) is that all strategic "
    "coefficients are 0, allowing for popularity; intervals with node effects give each node an "
    "effect of its own."
)


def notes(columns: Sequence[Column], *, full: bool) -> list[str]:
    def each(topic: str, said: Callable[[Column], str | None]) -> list[str]:
        return _said_once(topic, [[text] if (text := said(c)) else [] for c in columns])

    def of_sets(topic: str, said: Callable[[Findings], str | None]) -> list[str]:
        return each(topic, lambda c: said(c.result) if isinstance(c, CertifiedColumn) else None)

    def of_estimates(topic: str, said: Callable[[EstimateColumn], str | None]) -> list[str]:
        return each(topic, lambda c: said(c) if isinstance(c, EstimateColumn) else None)

    sets = [column.result for column in columns if isinstance(column, CertifiedColumn)]
    said = [_CERTIFIED] if sets else []
    if any(result.effects for result in sets):
        said.append(_SEARCHED)
    said += of_sets("Method", lambda r: f"{method_of(r).credit}.")
    said += of_sets("Assumptions", _assumptions if full else _short_assumptions)
    said += of_estimates("Estimate", lambda c: _estimate(c, full))
    if any(isinstance(column, LogitColumn) for column in columns):
        said.append(wording.LOGIT_CAVEAT if full else _LOGIT)
    said += each("Seed", lambda c: f"{c.result.analysis.test.seed}.")
    said += each("Data", _data)
    said += each("Links", lambda c: _in_a_sentence(wording.link_text(c.result)) + ".")
    said += each("Quantities", _formulas)
    said += each("Scale", lambda c: _scale(c.result, full))
    if full:
        said += [_CHECKS] if any(result.checks for result in sets) else []
        said += [*of_sets("Checks", _checks), *of_sets("Draws", _least_p_values)]
    else:
        said += [_DEGREES] if any(r.checks and r.checks.rewiring for r in sets) else []
        said += of_sets("Checks", lambda r: _in_a_sentence(_on_rewiring(r)) or None)
    said += [*of_sets("Caution", _caution), *of_estimates("Caution", _on_the_fit)]
    return said + _said_once("Caution", list(map(_doubts_of_the_data, columns)), _in_a_sentence)


def _said_once(
    topic: str, of_each: list[list[str]], style: Callable[[str], str] = str
) -> list[str]:
    """Each sentence with the columns that it holds for, unless those are all."""
    together: dict[tuple[str, ...], list[str]] = {}
    for text in dict.fromkeys(text for own in of_each for text in own):
        where = tuple(f"({k})" for k, own in enumerate(of_each, 1) if text in own)
        together.setdefault(where, []).append(text)
    return [
        f"{topic}{'' if len(where) == len(of_each) else ' in ' + listed(where, 12)}: "
        + style(" ".join(texts))
        for where, texts in together.items()
    ]


def _doubts_of_the_data(column: Column) -> list[str]:
    of = doubts.of_the_estimates_data if isinstance(column, EstimateColumn) else doubts.of_the_data
    return of(column.result)


def quantity_label(result: Findings, name: str) -> str:
    """One that was given no name goes by its formula."""
    formula = result.analysis.quantities[name]
    return _with_labels(result, formula) if name == formula else capitalized(in_words(name))


def _with_labels(result: Findings, formula: str) -> str:
    def label(found: re.Match[str]) -> str:
        text = result.analysis.labels.get(found[1] or found[0])
        return f"“{text}”" if text else found[0]

    return re.sub(r"`([^`]*)`|\b[^\W\d]\w*|[-*]", lambda f: _SIGNS.get(f[0]) or label(f), formula)


def _formulas(column: Column) -> str | None:
    result = column.result
    said = [
        f"{in_words(name)} is {_with_labels(result, formula)}"
        for name, formula in result.analysis.quantities.items()
        if name != formula and name in column.quantities()
    ]
    return "; ".join(said) + "." if said else None


def _assumptions(result: Findings) -> str:
    return wording.assumptions(result).removeprefix("The result assumes ")


def _short_assumptions(result: Findings) -> str:
    popularity = "an effect for each node"
    if not result.analysis.model.node_effects:
        popularity = "no unobserved popularity or groups"
    return f"chiefly independent shocks and {popularity}.{wording.further_assumptions(result)}"


def _scale(result: Findings, full: bool) -> str | None:
    """A known law sets it, and the table names the law."""
    return f"{wording.scale_text(result)}." if full or result.analysis.normalized else None


def _estimate(column: EstimateColumn, full: bool) -> str:
    estimate = column.estimate
    if column.is_stale:
        return "it was made with other settings than the run now has, so its numbers are left out."
    if not estimate.converged:
        return f"there is none. {estimate_wording.failure_text(estimate)}"
    allows = ["random popularity"] if estimate.options.popularity else []
    if groups := [str(rung.groups) for rung in estimate.rungs if rung.groups]:
        allows.append(f"hidden groups (tried with {listed(groups, 6)} groups)")
    said = (
        "it is SNF Explorer's, approximate and not certified. It assumes that the network grew "
        f"from nothing, with {' and '.join(allows) or 'no popularity or hidden groups'}."
    )
    more = list(estimate_wording.on_the_intervals(estimate, column.result.analysis))
    if full:
        more.append(f"It is of version {estimate.options.version}, with seed {estimate.seed}.")
        more += estimate_wording.details(estimate)
    return " ".join([said, *more])


def _on_the_fit(column: EstimateColumn) -> str | None:
    if not column.has_numbers:
        return None
    estimate, result = column.estimate, column.result
    said = [estimate_wording.verdict(estimate, result.analysis)] if estimate.is_rejected else []
    said += estimate_wording.on_nodes_left_out(estimate)
    said += filter(None, [estimate_wording.disagreement(estimate, result)])
    return _in_a_sentence(" ".join(said)) or None


def _data(column: Column) -> str:
    result, tests_all = column.result, isinstance(column, EstimateColumn)
    steps = [
        re.sub(r'"([^"]*)"', lambda name: in_words(name[1]), step)
        for step in result.facts.steps
        if step not in (DIRECTED, EITHER, BOTH) and not (tests_all and step.endswith(NOT_TESTED))
    ]
    formulas = result.analysis.formulas.items()
    quoted = {name: re.sub(r"`([^`]*)`", r"“\1”", formula) for name, formula in formulas}
    steps += [f"{in_words(name)} is {formula}" for name, formula in quoted.items()]
    return "; ".join([network_label(result.analysis.data), *steps]) + "."


def _checks(result: Findings) -> str | None:
    checks = result.checks
    if checks is None:
        return "not run."
    undone = [
        part for part in check_wording.TITLES if part in (*checks.pending, *checks.inapplicable)
    ]
    said = [check_wording.why_not(checks, part, advise=False) for part in undone]
    return _in_a_sentence(" ".join([*said, _on_rewiring(result)]).strip()) or None


def _on_rewiring(result: Findings) -> str:
    if not ((checks := result.checks) and checks.rewiring):
        return ""
    if not doubts.usable_rewiring(checks):
        return check_wording.why_not_made(checks.rewiring, checks.alpha, advise=False)
    binned = "The test given degrees is approximate, since a covariate is continuous."
    return binned if checks.rewiring.binned else ""


def _least_p_values(result: Findings) -> str | None:
    no_effect, test = result.no_effect, result.checks and doubts.usable_rewiring(result.checks)
    tests = []
    method = result.analysis, result.facts.method
    if no_effect and not result.empty and wording.least_mark(*method, no_effect.p_value):
        tests.append("of no strategic effect")
    if test and math.isclose(test.p_value, test.least_p_value):
        tests.append("given degrees")
    if not tests:
        return None
    draws = result.analysis.test.draws
    said = (
        f"the test {' and the test '.join(tests)} reached the least p that {draws:,} draws allow."
    )
    if no_effect and not result.empty and wording.is_beyond_draws(result, no_effect.p_value):
        said += " The p of no strategic effect is from a bound that uses no draws."
    return said


def _caution(result: Findings) -> str | None:
    said = [] if result.complete else [wording.STOPPED_EARLY]
    if result.empty:
        said += [
            "The set is empty, so the model is rejected.",
            *method_of(result).on_a_rejected_model(result),
        ]
    elif doubts.claims_effect(result) and not doubts.signs(result):
        said.append("Values on both sides of 0 are not ruled out, though 0 itself is rejected.")
    # Those of the data bear on every kind of column, and are said apart.
    own = tuple(caution for caution in result.cautions if caution.of_the_set)
    said += doubts.for_exports(replace(result, cautions=own))
    return _in_a_sentence(" ".join(said)) or None


def _in_a_sentence(text: str) -> str:
    """A file's name, which may begin a warning, keeps its case."""
    return text if re.match(r"[^,]*\.\w+:", text) else text[:1].lower() + text[1:]
