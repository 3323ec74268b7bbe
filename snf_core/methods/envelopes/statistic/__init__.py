"""Procedures: a statistic on the atoms, with its null."""

from snf_core.analysis import Analysis
from snf_core.catalog import SHOCKS
from snf_core.catalog.laws import Law
from snf_core.design import Design
from snf_core.design.precision import middle_and_spread
from snf_core.methods.envelopes.atoms import Sides, arrange_sides
from snf_core.methods.envelopes.statistic.known_law import KnownLaw
from snf_core.methods.envelopes.statistic.procedure import Procedure
from snf_core.methods.envelopes.statistic.unknown_law import UnknownLaw

__all__ = ["KnownLaw", "Procedure", "Sides", "UnknownLaw", "arrange_sides", "build_procedures"]


def build_procedures(
    analysis: Analysis, design: Design, sides: Sides, law: Law | None
) -> tuple[Procedure, ...]:
    """One procedure, or one for each value of the degrees of freedom."""
    test, build_law = analysis.test, SHOCKS[analysis.test.errors].law
    if law is not None:
        return (KnownLaw(test, sides, law),)
    if build_law is None:
        name = str(analysis.normalized)
        term = design.partition.covariates[:, list(analysis.covariates).index(name)]
        spread = middle_and_spread(term)[1]
        return (UnknownLaw(test, sides, analysis.coefficients.index(name), spread),)
    return tuple(KnownLaw(test, sides, build_law(df), df) for df in analysis.df_values or [None])
