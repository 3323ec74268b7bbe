"""Procedures: a statistic on the atoms, with its null."""

from snf_core.analysis import Analysis
from snf_core.catalog import SHOCKS
from snf_core.catalog.laws import Law
from snf_core.procedures.known_law import KnownLaw
from snf_core.procedures.procedure import Procedure
from snf_core.procedures.sides import Sides, arrange_sides
from snf_core.procedures.unknown_law import UnknownLaw

__all__ = ["KnownLaw", "Procedure", "Sides", "UnknownLaw", "arrange_sides", "build_procedures"]


def build_procedures(analysis: Analysis, sides: Sides, law: Law | None) -> tuple[Procedure, ...]:
    """One procedure, or one for each value of the degrees of freedom."""
    test, build_law = analysis.test, SHOCKS[analysis.test.errors].law
    if law is not None:
        return (KnownLaw(test, sides, law),)
    if build_law is None:
        return (UnknownLaw(test, sides),)
    return tuple(KnownLaw(test, sides, build_law(df), df) for df in analysis.df_values or [None])
