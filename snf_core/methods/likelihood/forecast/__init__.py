"""The distribution q over networks, as a forecaster.

The pairs are revealed in an order that the seed fixes, and q is the product of the chances that
each outcome was given before it was seen. Any forecaster is valid, and a better one gives a
narrower set. **The one way to break validity is to let a forecast see a pair not yet revealed**,
through a feature, a constant, the order or a choice among forecasters.

Exported scripts check their numbers, so whatever changes q needs a new version in `FORECASTERS`.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from snf_core.analysis import Analysis
from snf_core.catalog.laws import Law
from snf_core.design import Design
from snf_core.design.covariates import PairCovariates
from snf_core.methods.likelihood.forecast.features import Layout, layout_of
from snf_core.methods.likelihood.forecast.learner import Batch, Learner
from snf_core.methods.likelihood.forecast.mean_field import mean_field_batches
from snf_core.methods.likelihood.forecast.rows import pair_groups, row_batches
from snf_core.network import Network
from snf_core.network.pairs import row_by_row
from snf_core.support import limits
from snf_core.support.arrays import content_key, distinct_rows
from snf_core.support.cache import remembered
from snf_core.support.compiling import in_threads
from snf_core.support.errors import LimitError, SNFError
from snf_core.support.progress import report

STAGE = "Forecasting the links"
# Past this many pairs, the forecaster goes row by row if the covariates allow it.
PAIRS_FOR_ROWS = 2_000_000
# A small network is forecast in several orders, until they hold this many pairs in all.
PAIRS_IN_ALL_ORDERS = 120_000
MOST_ORDERS = 4
MOST_SKIPPED = 0.1
SAMPLED_NODES = 300


@dataclass(frozen=True)
class Forecast:
    """`value` is log q(Y), from so many `orders`. `experts` has what each alone would have made."""

    value: float
    experts: dict[str, float]
    orders: int
    text: str


def skipped_dyads(design: Design) -> int:
    return design.network.dyads - int(design.sizes.sum())


def check_network(network: Network, analysis: Analysis) -> None:
    """Refuse what `check_design` is sure to, without the work of a design."""
    if network.dyads > limits.FORECAST_PAIRS_ONE_BY_ONE:
        source = PairCovariates(network, analysis)
        _check_size(
            source.network, lambda: _sampled_values(source, analysis) > limits.FORECAST_GROUPS
        )


def _sampled_values(source: PairCovariates, analysis: Analysis) -> int:
    """How many combinations of values the tested pairs of a few hundred nodes have."""
    nodes = max((own[~source.used.skipped[own]] for own in source.network.members), key=len)
    nodes = nodes[:: max(len(nodes) // SAMPLED_NODES, 1)]
    ends = nodes[row_by_row(len(nodes), False)]
    values = np.array([source.values(each, *ends) for each in analysis.covariates.values()])
    values = values[:, np.isfinite(values).all(axis=0)]
    # Rounding merges whatever the design would take for equal.
    rounded = np.round(values / (np.abs(values).max(axis=1, keepdims=True, initial=0) + 1e-300), 6)
    return len(distinct_rows(list(rounded))[1]) if values.size else 0


def _check_size(network: Network, has_too_many_values: Callable[[], bool]) -> None:
    most = limits.FORECAST_PAIRS_ONE_BY_ONE if network.directed else limits.FORECAST_PAIRS
    if network.dyads > most:
        raise LimitError(
            f"The likelihood bound forecasts every pair, and {network.dyads:,} pairs are past its "
            f"limit of {most:,}."
        )
    if network.dyads > limits.FORECAST_PAIRS_ONE_BY_ONE and has_too_many_values():
        raise LimitError(
            f"Past {limits.FORECAST_PAIRS_ONE_BY_ONE:,} pairs, the likelihood bound needs "
            f"covariates with at most {limits.FORECAST_GROUPS:,} combinations of values."
        )


def check_design(design: Design) -> None:
    """Refuse a design for which the bound costs too much or says nothing. It reads no link."""
    dyads, skipped = design.network.dyads, skipped_dyads(design)
    _check_size(design.network, lambda: pair_groups(design) is None)
    if skipped > MOST_SKIPPED * dyads:
        raise SNFError(
            f"{skipped / dyads:.0%} of the pairs lack a covariate. Each such pair widens the "
            f"likelihood bound, which says next to nothing when they pass {MOST_SKIPPED:.0%}."
        )


def forecast(design: Design, analysis: Analysis, law: Law) -> Forecast:
    key = content_key(design.key, law.name, analysis.test.seed, analysis.test.forecaster)
    return remembered("forecast", key, lambda: _averaged(design, analysis, law))


def _averaged(design: Design, analysis: Analysis, law: Law) -> Forecast:
    """The mean of several distributions is a distribution."""
    layout, dyads = layout_of(design, analysis), design.network.dyads
    orders = min(max(PAIRS_IN_ALL_ORDERS // dyads, 1), MOST_ORDERS)
    # Row by row, pairs are tallied over all networks, so none learns an intercept of its own.
    most = (
        PAIRS_FOR_ROWS if design.partition.cell_home is None else limits.FORECAST_PAIRS_ONE_BY_ONE
    )
    by_rows = dyads > most and not layout.directed and pair_groups(design) is not None

    def run(order: int) -> Learner:
        learner = Learner(layout, law, dyads)
        for batch in batches(design, layout, learner, (analysis.test.seed, order), by_rows):
            learner.reveal(batch)
            if order == orders - 1:
                report(STAGE, learner.revealed / dyads)
        return learner

    report(STAGE, 0)
    learners = list(in_threads(run, range(orders)))
    values = [learner.log_forecast for learner in learners]
    value = float(np.logaddexp.reduce(values) - math.log(orders))
    experts = learners[int(np.argmax(values))].expert_scores()
    how = "a node at a time" if by_rows else "one at a time"
    text = "a random order" if orders == 1 else f"each of {orders} random orders"
    return Forecast(value, experts, orders, f"{how}, in {text}")


def batches(
    design: Design, layout: Layout, learner: Learner, key: tuple[int, int], by_rows: bool
) -> Iterator[Batch]:
    """Every pair once. The `learner` must have seen each batch before the next is asked for."""
    reveal = row_batches if by_rows else partial(mean_field_batches, learner=learner)
    return reveal(design, layout, key)
