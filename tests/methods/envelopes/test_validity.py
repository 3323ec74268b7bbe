"""The guarantee itself: size in a sharp design, coverage in equilibrium, and the sandwich."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

from snf_core import Analysis, Model, simulate
from snf_core.design import build_design
from tests import naive
from tests.breaking import (
    broken,
    links_and_other_pairs_are_swapped,
    strategic_terms_are_not_counted,
)
from tests.cases import GRID, PROCEDURES, label, network_of, random_graph
from tests.methods.envelopes.sharp import statistics_and_critical_value
from tests.methods.likelihood.cases import network

simulated = cache(simulate)
TRUTH = {"intercept": -0.5, "z": -0.5, "gamma": 0.0}


def sharp_tests(test, replications, draws):
    """Tests of the truth when γ = 0, Z is constant in cells and every index is on a threshold."""
    generator, n = np.random.default_rng(0), 120
    kind = np.arange(n) % 4
    first, second = np.triu_indices(n, 1)
    index = TRUTH["intercept"] + TRUTH["z"] * np.abs(kind[first] - kind[second])
    analysis = Analysis(
        covariates={"z": {"term": "absdiff", "of": "kind"}},
        strategic={"gamma": {"term": "any_common_friend"}},
        test=test | {"draws": draws, "alpha": 0.1},
    )
    pairs = np.column_stack([first, second])
    drawn = (pairs[generator.logistic(size=len(index)) <= index] for _ in range(replications))
    return statistics_and_critical_value(analysis, network([], kind=kind), drawn, TRUTH)


@pytest.mark.parametrize(
    "test",
    [{"thresholds": GRID}, {"thresholds": "exact", "aggregator": "studentized"}],
    ids=label,
)
def test_the_sharp_design_rejects_at_rate_alpha_and_notices_a_small_critical_value(
    test, simulations
):
    statistics, critical = sharp_tests(
        test, simulations(quick=500, thorough=1000), simulations(quick=4_999, thorough=19_999)
    )

    def consistent_with_alpha(critical):
        return (
            stats.binomtest(int((statistics > critical).sum()), len(statistics), 0.1).pvalue > 0.002
        )

    assert consistent_with_alpha(critical)
    assert not consistent_with_alpha(0.85 * critical)
    assert not consistent_with_alpha(1.2 * critical)


def coverage(test, equilibrium, errors, replications=8, gamma=8.0):
    accepted = []
    for seed in range(replications):
        drawn = simulated(60, seed, errors=errors, equilibrium=equilibrium, gamma=gamma)
        analysis = drawn.analysis.replace(test=test | {"draws": 99}, grid={})
        theta = {name: drawn.theta[name] for name in analysis.coefficients}
        # Coarser cells than the design's own leave room for a wrong test to reject.
        coarse = analysis.updated(cells={"types": [], "covariates": ["beta"], "floor": 30})
        accepted.append(Model(coarse, drawn.network).test(theta).accepted)
    return np.mean(accepted)


@pytest.mark.parametrize("equilibrium", ["least", "greatest"])
@pytest.mark.parametrize("test", [t for t in PROCEDURES if "df" not in t], ids=label)
def test_coverage_holds_in_both_extreme_equilibria(test, equilibrium):
    errors = test.get("errors") if test.get("errors") in naive.LAWS else "logistic"
    assert coverage(test, equilibrium, errors, gamma=20) >= 7 / 8
    # An unknown law takes up a strategic effect that falls with the gap, as this one does.
    known = Analysis(test=test).test.restriction.sets_scale
    fault = strategic_terms_are_not_counted if known else links_and_other_pairs_are_swapped
    with broken(fault):
        assert coverage(test, equilibrium, errors, 4, gamma=20) <= 2 / 4


@pytest.mark.parametrize("aggregator", ["max", "weighted"])
@pytest.mark.parametrize(
    ("errors", "law"),
    [
        ("unrestricted", stats.expon(-1, 2)),
        ("unrestricted", stats.randint(-3, 4)),
        ("symmetric", stats.cauchy()),
    ],
    ids=["skewed", "discrete", "heavy"],
)
def test_unknown_law_coverage_holds_under_odd_shocks(errors, law, aggregator):
    for equilibrium in ("least", "greatest"):
        assert coverage({"errors": errors, "aggregator": aggregator}, equilibrium, law, 20) >= 0.9
    with broken(links_and_other_pairs_are_swapped):
        assert coverage({"errors": errors, "aggregator": aggregator}, "least", law, 4) <= 1 / 4


@pytest.mark.parametrize("equilibrium", ["least", "greatest"])
@pytest.mark.parametrize("seed", range(2))
def test_the_sandwich_holds_at_the_truth_in_every_cell_and_at_every_c(seed, equilibrium):
    drawn = simulate(25, seed, equilibrium=equilibrium, keep_shocks=True)
    model = Model(drawn.analysis.updated(test={"draws": 19}), drawn.network)
    z = drawn.network.attributes["z"].to_numpy()
    first, second = np.triu_indices(len(z), 1)
    pairs = np.sort(np.column_stack([z[first], z[second]]), axis=1)
    cells = zip(model.design.cells["cell"], np.unique(pairs, axis=0), strict=True)
    for name, pair in cells:
        shocks = drawn.shocks[first, second][(pairs == pair).all(axis=1)]
        found = model.envelopes(drawn.theta, name)
        assert found.dyads == len(shocks)
        steps = np.concatenate([shocks, found.lower_at, found.upper_at])
        c = np.concatenate([steps - 1e-7, steps, steps + 1e-7])
        lower = np.append(0, found.lower)[np.searchsorted(found.lower_at, c, "right")]
        upper = np.append(found.upper, 1)[np.searchsorted(found.upper_at, c)]
        hidden = (shocks <= c[:, None]).mean(axis=1)
        assert (lower <= hidden + 1e-12).all()
        assert (hidden <= upper + 1e-12).all()


@pytest.mark.parametrize("test", [{}, {"thresholds": GRID}, {"errors": "unrestricted"}], ids=label)
@pytest.mark.parametrize("term", ["common_friends", "jaccard", "second_order_friends"])
def test_links_never_shape_the_cells_or_the_critical_value(test, term):
    graph = random_graph(1, 30)
    other = graph.copy()
    other.remove_edges_from(list(graph.edges)[1:])
    analysis = Analysis(
        covariates={"z": {"term": "absdiff", "of": "x"}},
        strategic={"gamma": {"term": term}},
        test=test | {"draws": 99},
    )
    models = [Model(analysis, network_of(g)) for g in (graph, other)]
    theta = {"intercept": -1, "z": -1, "gamma": 0.05}
    assert models[0].design.cells.equals(models[1].design.cells)
    assert models[0].null_draws(theta).tolist() == models[1].null_draws(theta).tolist()


def test_supports_are_the_a_priori_ones_and_nodes_without_links_count():
    graph = random_graph(1)
    graph.remove_edges_from(list(graph.edges)[1:])
    terms = ["common_friends", "common_friends_share", "jaccard", "second_order_friends"]
    analysis = Analysis(
        covariates={"z": {"term": "same", "of": "kind"}},
        strategic={term: {"term": term} for term in terms},
    )
    design = build_design(network_of(graph), analysis)
    assert design.sizes.sum() == 14 * 13 // 2
    assert (design.low[:, 1:] == 0).all()
    assert (design.high[:, 1:] == [12, 1, 1, 2]).all()


def test_an_index_between_thresholds_is_still_tested():
    drawn = simulate(200, 0)
    model = Model(drawn.analysis, drawn.network)
    assert not model.test({"intercept": 0.61, "beta": -1.0, "gamma": 0.0}).accepted
    found = model.envelopes({"intercept": 0.61, "beta": -1.0, "gamma": 0.0}, "z = 0 × z = 0")
    assert found.threshold_range == pytest.approx((0.6, 0.8))
