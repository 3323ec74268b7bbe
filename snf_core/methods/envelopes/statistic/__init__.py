"""The statistic Q. A procedure is a statistic together with its null."""

from collections.abc import Callable
from functools import partial

from snf_core.analysis import Analysis
from snf_core.catalog.laws import Law
from snf_core.catalog.restrictions import (
    KnownLaw,
    Logistic,
    Restriction,
    StudentT,
    Symmetric,
    Uniform,
    Unrestricted,
)
from snf_core.design import Design
from snf_core.methods.envelopes.atoms import EnvelopeAtoms
from snf_core.methods.envelopes.statistic.known_law import KnownLawProcedure
from snf_core.methods.envelopes.statistic.procedure import Procedure
from snf_core.methods.envelopes.statistic.unknown_law import UnknownLawProcedure

# By exact type, so that a new restriction cannot run another one's test under its own name.
_BUILDERS: dict[type[Restriction], Callable[..., Procedure]] = {
    **dict.fromkeys((KnownLaw, Logistic, Uniform, StudentT), KnownLawProcedure.of),
    Symmetric: partial(UnknownLawProcedure, symmetric=True),
    Unrestricted: partial(UnknownLawProcedure, symmetric=False),
}


def build_procedures(
    analysis: Analysis, design: Design, atoms: EnvelopeAtoms, law: Law | None
) -> list[Procedure]:
    """One procedure, or one for each value of the degrees of freedom."""
    if law is not None:
        return [KnownLawProcedure(analysis.test, atoms, law)]
    if (build := _BUILDERS.get(type(analysis.test.restriction))) is None:
        raise NotImplementedError(f'The envelopes have no test for "{analysis.test.errors}".')
    return [build(analysis, design, atoms, df) for df in analysis.df_values or [None]]
