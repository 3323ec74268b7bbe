"""A whole inversion, in the order that puts the most useful answers first."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from snf_core.analysis import DF, Analysis
from snf_core.methods.axes import completed_axes, given_axes
from snf_core.methods.envelopes.grid import GridSearch, refuse_past_limit
from snf_core.methods.envelopes.search.certify import Certifier
from snf_core.methods.envelopes.search.space import Space
from snf_core.methods.envelopes.statistic import Procedure
from snf_core.results import ConfidenceSet, GridResult
from snf_core.support.arrays import Floats, Ints
from snf_core.support.errors import Cancelled, LimitError

# An automatic grid has about this many points times entries, for a known and an unknown law.
GRID_WORK = {True: 2e8, False: 3e7}
MOST_AUTOMATIC_POINTS = 1_000_000
MOST_ACCEPTED = 10_000


def invert(blank: ConfidenceSet, certifier: Certifier, with_grid: bool) -> ConfidenceSet:
    """Fill in `blank`. If the work is cancelled, what was finished stands, marked incomplete."""
    result, analysis = blank, blank.analysis
    with suppress(Cancelled):
        certifier.bound_every_end()
    result = replace(result, intervals=certifier.intervals(), empty=certifier.empty)
    with suppress(Cancelled):
        strategic = [analysis.coefficients.index(name) for name in analysis.strategic]
        result = replace(result, no_effect=certifier.no_effect(strategic))
        if result.empty:
            result = replace(result, contradiction=certifier.contradiction(), df=())
        else:
            result = replace(result, df=certifier.df_not_ruled_out())
        try:
            result = replace(result, grid=_grid(result, certifier) if with_grid else None)
        except LimitError as refusal:
            if analysis.grid:
                raise
            result = replace(result, warnings=(*result.warnings, str(refusal)))
        result = replace(result, complete=result.grid is None or result.grid.complete)
    return _held_against_what_was_accepted(result, certifier)


def _held_against_what_was_accepted(result: ConfidenceSet, certifier: Certifier) -> ConfidenceSet:
    analysis, procedures = result.analysis, {p.df: p for p in certifier.space.procedures}
    if result.grid:
        for theta in result.grid.extremes(analysis.strategic).to_dict("records"):
            values = np.array([theta[name] for name in analysis.coefficients])
            certifier.admit(values, procedures[theta.get(DF)])
    result = replace(result, intervals=certifier.intervals(), empty=certifier.empty)
    if not certifier.contradicted:
        return result
    no_effect = result.no_effect and replace(
        result.no_effect, rejected=False, p_value=1.0, shortfall="contradiction"
    )
    return replace(result, no_effect=no_effect, contradiction=None, df=analysis.df_values)


def _grid(result: ConfidenceSet, certifier: Certifier) -> GridResult | None:
    analysis, space = result.analysis, certifier.space
    given, sides = given_axes(analysis), space.procedures[0].sides
    automatic = tuple(name for name, axis in given.items() if axis is None)
    if automatic and result.empty:
        return None
    witness = certifier.first_witness
    anchor, alpha = certifier.named(witness) if witness else {}, alpha_of(analysis)
    scales = dict(zip(analysis.coefficients, space.unit / sides.reach, strict=True))
    points = min(GRID_WORK[analysis.test.known_law] / len(sides.side), MOST_AUTOMATIC_POINTS)
    axes = completed_axes(given, result.intervals, anchor, scales, points)
    if automatic and points > MOST_ACCEPTED:
        coefficients = [axes[name] for name in analysis.coefficients]
        passing = sum(GridSearch(p, coefficients, alpha).passing() for p in space.procedures)
        if passing > MOST_ACCEPTED:
            points = math.prod(map(len, axes.values())) * MOST_ACCEPTED / passing
            axes = completed_axes(given, result.intervals, anchor, scales, points)
    return replace(accepted_grid(space.procedures, axes, alpha), automatic=automatic)


def accepted_grid(
    procedures: Sequence[Procedure], axes: dict[str, Floats], alpha: Fraction
) -> GridResult:
    """Every accepted point. Degrees of freedom, if any, are the last axis."""
    coefficients = [axis for name, axis in axes.items() if name != DF]
    found: list[Ints] = [np.empty(0, np.int64)]
    complete = False
    with suppress(Cancelled):
        for number, procedure in enumerate(procedures):
            for positions in GridSearch(procedure, coefficients, alpha).accepted():
                found.append(positions * len(procedures) + number)
                refuse_past_limit(sum(map(len, found)))
        complete = True
    positions = np.concatenate(found)
    positions.sort()
    return GridResult(axes, positions, complete=complete)


def alpha_of(analysis: Analysis) -> Fraction:
    """α as it was typed, so that α(B + 1) is exact."""
    return Fraction(repr(analysis.test.alpha))


def space_of(analysis: Analysis, procedures: Sequence[Procedure]) -> Space:
    fixed = analysis.normalized
    normalized = None if fixed is None else analysis.coefficients.index(fixed)
    return Space(procedures, normalized, analysis.search.effort)
