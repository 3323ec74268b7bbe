"""Which terms and tests go with each way in which a link can form."""

from collections.abc import Mapping

from snf_core.analysis.procedure import Test
from snf_core.analysis.terms import Covariate, Strategic
from snf_core.catalog import COVARIATE_TERMS, STRATEGIC_TERMS
from snf_core.support.errors import SNFError

_ONE_SIDE_DECIDES = (
    "A directed link is one node's choice, so it needs no consent. Turn off consent, or directed."
)


def with_direction(covariates: Mapping[str, Covariate]) -> list[str]:
    return [name for name, each in covariates.items() if COVARIATE_TERMS[each.term].has_direction]


def check_consent(
    covariates: Mapping[str, Covariate],
    strategic: Mapping[str, Strategic],
    test: Test,
    directed: bool,
) -> None:
    if directed:
        raise SNFError(_ONE_SIDE_DECIDES, option="model.consent")
    if reason := test.restriction.no_consent:
        raise SNFError(f"{reason} Assume something else of the shocks.", option="test.errors")
    if not (sided := with_direction(covariates)):
        return
    differ = f'With consent, "{sided[0]}" gives the two sides of a pair different indices'
    if not test.restriction.sets_scale:
        raise SNFError(
            f"{differ}, and only a known law makes one chance of the two. Assume a known law, or "
            "use a term that is the same both ways.",
            option="test.errors",
        )
    if test.constrained:
        raise SNFError(
            f'{differ}, and the constrained null does not hold then. Remove "constrained".',
            option="test.constrained",
        )
    for name, term in strategic.items():
        if term.times in sided:
            raise SNFError(
                f'With consent a strategic term must be the same for both sides, and "{name}" '
                f'times "{term.times}" is not. Multiply it by another covariate.',
                option=f"strategic.{name}.times",
            )


def check_direction(
    covariates: Mapping[str, Covariate],
    strategic: Mapping[str, Strategic],
    consent: bool,
    directed: bool,
) -> None:
    """Refuse terms that do not suit the network, which may have been read apart from the model."""
    if directed and consent:
        raise SNFError(_ONE_SIDE_DECIDES, option="model.consent")
    if (sided := with_direction(covariates)) and not (directed or consent):
        raise SNFError(
            f'"{sided[0]}" differs between the two sides of a pair, but here a pair has one index. '
            'Set consent = true in [model] or directed = true in [data], or use the term "sum".',
            option="covariates",
        )
    for name, term in strategic.items():
        if not STRATEGIC_TERMS[term.term].suits(directed):
            others = ", ".join(key for key, each in STRATEGIC_TERMS.items() if each.suits(directed))
            kinds = ("undirected", "directed") if directed else ("directed", "undirected")
            raise SNFError(
                f'The term "{term.term}" of "{name}" is for {kinds[0]} links, and these are '
                f"{kinds[1]}. Use one of {others}; or set directed = {str(not directed).lower()}.",
                option="strategic",
            )
