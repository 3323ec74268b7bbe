"""Which form of the bound an analysis gets."""

from fractions import Fraction

from snf_core.analysis import Analysis
from snf_core.design import Design
from snf_core.methods.likelihood.method import LikelihoodMethod
from snf_core.methods.likelihood.node_effects.method import NodeEffectsMethod


def bound_method(
    analysis: Analysis, design: Design, alpha: Fraction
) -> LikelihoodMethod | NodeEffectsMethod:
    method = NodeEffectsMethod if analysis.model.node_effects else LikelihoodMethod
    return method(analysis, design, analysis.deciding_law(), alpha)
