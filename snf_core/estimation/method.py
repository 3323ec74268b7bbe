"""From a model to its estimate, and from that to what it implies."""

from dataclasses import replace

from snf_core.analysis.estimate import Scenario
from snf_core.analysis.validation import check_quantity_names
from snf_core.catalog.laws import Law
from snf_core.counting.effects import chance_under
from snf_core.estimation import conditions, ladder, sizes
from snf_core.estimation.changes import check_scenario
from snf_core.estimation.fitted import Fitted
from snf_core.estimation.parameters import Parameters
from snf_core.estimation.patterns import fitted_patterns
from snf_core.estimation.population import population_of
from snf_core.estimation.scenarios import Simulated
from snf_core.estimation.search import Search
from snf_core.estimation.summaries import Summaries
from snf_core.model import Model
from snf_core.results import Findings, estimate_wording
from snf_core.results.estimate import Estimate
from snf_core.results.estimate_findings import EstimateFindings
from snf_core.support.errors import SNFError
from snf_core.support.progress import report


def check_quickly(model: Model) -> None:
    conditions.check_settings(model.analysis, model.network.directed)
    conditions.check_size(model.network)


def estimated(
    model: Model, certified: Findings | None = None, *, whole: bool = True
) -> EstimateFindings:
    """`certified` is the model's confidence set, if that is at hand.

    Unless the `whole` is wanted, only the coefficients and the test of fit are, which are the same.
    """
    check_quickly(model)
    conditions.check_links(model, certified)
    summaries, options, seed = _summaries(model), model.analysis.estimate, model.analysis.test.seed
    numbers, fits = ladder.groups_to_fit(summaries), []
    numbers = numbers if whole else numbers[1:] or numbers
    for place, groups in enumerate(numbers):
        stage = f"Fitting {groups or 'no'} hidden groups ({place + 1} of {len(numbers)})"
        parameters = Parameters(summaries, _law(model), options.popularity, groups)
        fits.append(Search(summaries, parameters, seed, stage).fit())
    found = ladder.joined(summaries, fits, model.network.nodes)
    if not (whole and found.converged):
        return found
    own = fitted(model, found, summaries)
    effects = sizes.effects(own, chance_under(_law(model)))
    return replace(found, patterns=fitted_patterns(own), effects=effects)


def fitted(model: Model, estimate: EstimateFindings, summaries: Summaries | None = None) -> Fitted:
    summaries, popularity = summaries or _summaries(model), estimate.options.popularity
    groups = (rung.groups for rung in estimate.rungs if rung.counted)
    each = {k: Parameters(summaries, _law(model), popularity, k) for k in groups}
    return Fitted(estimate, summaries, each)


def with_quantities(model: Model, estimate: EstimateFindings) -> EstimateFindings:
    """With those of the model's analysis that it lacks."""
    lacking = [f for f in model.analysis.quantities.values() if f not in estimate.by_formula]
    if not (lacking and estimate.converged):
        return estimate
    own = fitted(model, estimate)
    found = {formula: sizes.quantity(own, formula) for formula in lacking}
    return replace(estimate, by_formula=estimate.by_formula | found)


def with_scenario(model: Model, estimate: EstimateFindings, scenario: Scenario) -> EstimateFindings:
    if not estimate.converged or estimate.what_if(scenario):
        return estimate
    found = Simulated(fitted(model, estimate), scenario).what_if()
    return replace(estimate, what_ifs=(*estimate.what_ifs, found))


def whole_estimate(model: Model, certified: Findings | None = None) -> Estimate:
    """With every quantity and scenario of the analysis, whose mistakes are found first."""
    check_quickly(model)
    check_quantity_names(model.analysis)
    warnings, scenarios = warnings_of(model), model.analysis.scenarios
    for name, scenario in scenarios.items():
        population = population_of(model.network, model.analysis)
        try:
            check_scenario(population, scenario)
        except SNFError as error:
            raise type(error)(error.cause, option="scenarios", where=f"scenarios.{name}") from None
    found = with_quantities(model, estimated(model, certified))
    for scenario in scenarios.values():
        found = with_scenario(model, found, scenario)
    return Estimate(**vars(found), analysis=model.analysis, warnings=warnings)


def warnings_of(model: Model) -> tuple[str, ...]:
    return tuple(map(estimate_wording.as_it_applies, model.data_warnings))


def _summaries(model: Model) -> Summaries:
    report("Summarising the network", 0)
    return Summaries(population_of(model.network, model.analysis))


def _law(model: Model) -> Law:
    return model.analysis.deciding_law(next(iter(model.analysis.df_values), None), model.law)
