"""The link equation as text."""

from snf_core.analysis import INTERCEPT, Analysis, Covariate
from snf_core.catalog import COVARIATE_TERMS, STRATEGIC_TERMS


def equation(analysis: Analysis, directed: bool = False) -> str:
    """Such as "i and j link when intercept + D · 1{classᵢ ≠ classⱼ} + gamma · CFᵢⱼ ≥ εᵢⱼ"."""
    terms = [INTERCEPT] if INTERCEPT in analysis.coefficients else []
    terms += ["aᵢ + bⱼ" if directed else "aᵢ + aⱼ"] * analysis.model.node_effects
    terms += [f"{name} · {_formula(covariate)}" for name, covariate in analysis.covariates.items()]
    for name, strategic in analysis.strategic.items():
        factors = [name, STRATEGIC_TERMS[strategic.term].formula.replace("{0}", str(strategic.of))]
        if strategic.times is not None:
            factors.append(_formula(analysis.covariates[strategic.times]))
        terms.append(" · ".join(factors))
    index = " + ".join(terms)
    if analysis.model.consent:
        return f"i and j link when δᵢⱼ ≥ εᵢⱼ and δⱼᵢ ≥ εⱼᵢ, where δᵢⱼ = {index}"
    return f"{'i names j' if directed else 'i and j link'} when {index} ≥ εᵢⱼ"


def _formula(covariate: Covariate) -> str:
    names = (f"column {of}" if isinstance(of, int) else of for of in covariate.inputs)
    text = COVARIATE_TERMS[covariate.term].formula.format(", ".join(names))
    if covariate.center:
        return f"({text} {'−' if covariate.center > 0 else '+'} {abs(covariate.center):g})"
    return text
