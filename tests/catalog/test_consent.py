"""Links that need the consent of both sides."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import snf_core as snf
from snf_core.catalog import SHOCKS
from snf_core.catalog.laws import larger_of_two
from snf_core.methods.likelihood import forecast
from tests import naive as plain
from tests.breaking import (
    broken,
    links_and_other_pairs_are_swapped,
    strategic_terms_are_not_counted,
    times_accepted,
)
from tests.cases import network_of, random_graph
from tests.methods.envelopes import naive
from tests.methods.envelopes.sharp import statistics_and_critical_value
from tests.methods.envelopes.test_certified import points_around
from tests.methods.likelihood import cases
from tests.methods.likelihood import test_node_effects as effects

COVARIATES = {
    "the same both ways": {"gap": {"term": "absdiff", "of": "kind"}},
    "the partner's": {"theirs": {"term": "partner", "of": "kind"}},
    "both, continuous": {
        "mine": {"term": "own", "of": "x"},
        "theirs": {"term": "partner", "of": "x"},
    },
}


def model_of(network, covariates, effort=1.0, **test):
    tables = {
        "model": {"consent": True},
        "cells": {"types": ["kind"], "floor": 1},
        "search": {"effort": effort},
    }
    return snf.Model(
        snf.Analysis(covariates=covariates, test={"draws": 99} | test, **tables), network
    )


@pytest.mark.parametrize("errors", plain.LAWS)
def test_the_law_of_the_larger_shock_is_the_square(errors):
    law, own, c = (
        larger_of_two(SHOCKS[errors].law(None)),
        plain.LAWS[errors],
        np.linspace(-0.95, 0.93, 9),
    )
    square, step = own.cdf(c) ** 2, 1e-6
    assert np.exp([law.log_cdf(c), law.log_survival(c)]) == pytest.approx(
        np.array([square, 1 - square])
    )
    assert law.quantile(square) == pytest.approx(c) == law.upper_quantile(1 - square)
    assert np.exp(law.density.log(c)) == pytest.approx(2 * own.cdf(c) * own.pdf(c))
    slope = (law.density.log(c + step) - law.density.log(c - step)) / (2 * step)
    assert law.density.log_slope(c) == pytest.approx(slope, abs=1e-6)


@pytest.mark.parametrize("covariates", COVARIATES.values(), ids=COVARIATES)
@pytest.mark.parametrize(("errors", "aggregator"), [("logistic", "berk_jones"), ("normal", "max")])
@settings(max_examples=8)
@given(
    seed=st.integers(0, 9),
    theta=st.lists(st.integers(-900, 900).map(lambda k: k / 997), min_size=4, max_size=4),
)
def test_the_statistic_matches_its_twin(covariates, errors, aggregator, seed, theta):
    graph, theta = random_graph(seed), theta[: len(covariates) + 2]
    model = model_of(network_of(graph), covariates, errors=errors, aggregator=aggregator)
    cells = naive.consent_cells(graph, covariates, theta, plain.LAWS[errors])
    expected, named = (
        naive.consent_statistic(cells, aggregator),
        dict(zip(model.coefficients, theta, strict=True)),
    )
    assert model.test(named).statistic == pytest.approx(expected, rel=1e-6, abs=1e-7)
    assert model.cell_scores(named)["score"].max() == pytest.approx(expected, rel=1e-6, abs=1e-7)


def drawn_with(seed, n, index, continuous=False):
    random, kind = np.random.default_rng(seed), np.arange(n) % 4
    x = kind + random.uniform(-0.3, 0.3, n) * continuous
    wishes = random.logistic(size=(n, n)) <= index(x[:, None], x)
    return cases.network(np.argwhere(np.triu(wishes & wishes.T, 1)), kind=kind, x=x)


def test_the_sharp_design_rejects_at_rate_alpha(simulations):
    """With γ = 0 and one threshold in each cell, at its own index, the inequalities are exact."""
    theta, kind = {"intercept": 0.5, "z": -0.5, "gamma": 0.0}, np.arange(120) % 2
    networks = simulations(quick=400, thorough=600)
    draws = simulations(quick=4_999, thorough=19_999)
    at = stats.logistic.ppf(stats.logistic.cdf(0.5) * stats.logistic.cdf(0))
    mixed_pairs_alone = {
        "cells": {"floor": 3600},
        "test": {"thresholds": {"from": at, "to": at, "step": 1}},
    }
    for term, z, tables in (
        ("absdiff", abs(kind[:, None] - kind), {}),
        ("partner", kind, mixed_pairs_alone),
    ):
        random, covariates = np.random.default_rng(0), {"z": {"term": term, "of": "kind"}}
        analysis = model_of(drawn_with(0, 8, np.add), covariates, alpha=0.1, draws=draws).analysis
        analysis = analysis.updated(strategic={"gamma": {"term": "any_common_friend"}}, **tables)
        wishes = (random.logistic(size=(120, 120)) <= 0.5 - 0.5 * z for _ in range(networks))
        drawn = (np.argwhere(np.triu(each & each.T, 1)) for each in wishes)
        nodes = cases.network([], kind=kind)
        statistics, critical = statistics_and_critical_value(analysis, nodes, drawn, theta)
        rejected = (statistics[:, None] > critical * np.array([1, 0.7])).sum(0)
        chances = [stats.binomtest(int(count), networks, 0.1).pvalue for count in rejected]
        assert chances[0] > 0.002 > chances[1]


@pytest.mark.parametrize(
    ("game", "test"),
    [
        ({}, {}),
        ({}, {"method": "combined"}),
        ({}, {"errors": "log_concave", "thresholds": "auto"}),
        ({"partner": 0.1}, {}),
    ],
)
def test_it_covers_in_both_extreme_equilibria(game, test, monkeypatch, simulations):
    monkeypatch.setattr(forecast, "MOST_ORDERS", simulations(quick=1, thorough=4))
    models, differ = [], 0
    for seed in range(6):
        both = [
            snf.simulate(
                70,
                seed,
                consent=True,
                intercept=1.5,
                gamma=25,
                equilibrium=e,
                keep_shocks=True,
                **game,
            )
            for e in ("least", "greatest")
        ]
        differ += both[0].network.links < both[1].network.links
        for drawn in both:
            links, z = np.zeros((70, 70)), drawn.network.attributes["z"].to_numpy()
            links[tuple(drawn.network.edges.T)] = 1
            links += links.T
            index = 1.5 - abs(z[:, None] - z) + game.get("partner", 0) * z + 25 * links @ links / 68
            assert (
                np.triu((index >= drawn.shocks) & (index >= drawn.shocks).T, 1) == np.triu(links)
            ).all()
            analysis = drawn.analysis.updated(
                test=test | {"draws": 99}, cells={"types": [], "covariates": ["beta"]}
            )
            models.append((analysis, drawn.network))
    assert times_accepted(models, drawn.theta) >= 11 and differ >= 2
    known = "errors" not in test
    with broken(strategic_terms_are_not_counted if known else links_and_other_pairs_are_swapped):
        assert times_accepted(models[:4], drawn.theta) <= 2


@pytest.mark.parametrize(
    ("covariates", "test"),
    [
        ("the same both ways", {}),
        ("the same both ways", {"method": "combined", "errors": "normal"}),
        ("the partner's", {}),
        (
            "the partner's",
            {"errors": "student_t", "df": 5, "thresholds": {"from": -9, "to": 9, "step": 0.25}},
        ),
        ("both, continuous", {}),
        ("both, continuous", {"errors": "laplace", "aggregator": "studentized"}),
    ],
)
def test_no_accepted_theta_lies_outside_the_bounds(covariates, test):
    value = (
        (lambda i, j: 1 - abs(i - j))
        if "same" in covariates
        else (lambda i, j: 1 - 0.8 * j + 0 * i)
    )
    model = model_of(
        drawn_with(1, 90, value, "continuous" in covariates), COVARIATES[covariates], 0.1, **test
    )
    result = model.confidence_set(grid=False)
    points = points_around(result, np.random.default_rng(0), 600)
    accepted = points[model.rejecting_cells(points)["accepted"]]
    assert len(accepted) > 5
    for name, interval in result.intervals.items():
        assert accepted[name].between(*interval.bounds).all() and interval.width < np.inf
        for end in (interval.lower, interval.upper):
            assert model.test(end.nearest).accepted and (
                end.settled or end.shortfall in ("effort", "cells")
            )


def test_the_grid_is_the_brute_force_one_when_the_sides_differ():
    model = model_of(
        drawn_with(1, 60, lambda i, j: 1 - 0.8 * j + 0 * i), COVARIATES["the partner's"]
    )
    axes = {"intercept": (-1, 3, 0.5), "theirs": (-2, 1, 0.25), "gamma": (-0.4, 0.4, 0.1)}
    grid = {
        name: dict(zip(("from", "to", "step"), ends, strict=True)) for name, ends in axes.items()
    }
    found = snf.Model(model.analysis.replace(grid=grid), model.network).accepted_grid()
    everything = pd.MultiIndex.from_product(found.axes.values(), names=list(axes)).to_frame(
        index=False
    )
    expected = everything[model.rejecting_cells(everything)["accepted"]]
    assert 0 < found.accepted < found.points and np.array_equal(found.table(), expected)


@pytest.mark.parametrize("errors", ["logistic", "normal", "laplace"])
def test_the_bound_with_and_without_node_effects_has_the_squared_law(errors):
    own, on, theta = plain.LAWS[errors], effects.small(), {"same": 0.7, "gamma": 0.1}
    terms, dummies, linked = effects.dummies(on)
    analysis = effects.model_of(on, errors=errors).analysis
    chance = own.cdf(terms @ [0.7, 0.1] - 0.2) ** 2
    model = snf.Model(analysis.replace(model={"consent": True}), on)
    expected = np.log(np.where(linked, chance, 1 - chance)).sum()
    assert model.test({"intercept": -0.2, **theta}).log_bound == pytest.approx(expected)

    def loss(a):
        chance = own.cdf(terms @ [0.7, 0.1] + dummies @ a) ** 2
        return -np.log(np.where(linked, chance, 1 - chance)).sum()

    found = snf.Model(analysis.updated(model={"consent": True}), on).test(theta).log_bound
    assert found == pytest.approx(
        -effects.optimize.minimize(loss, np.zeros(effects.N)).fun, abs=1e-3
    )


@pytest.mark.parametrize(
    ("tables", "reason"),
    [
        ({"test": {"errors": "symmetric"}}, "is not symmetric"),
        ({"test": {"errors": "unrestricted"}}, "only a known law"),
        ({"test": {"method": "combined"}}, "not concave"),
        ({"test": {"constrained": True}}, "constrained null does not hold"),
        (
            {"strategic": {"gamma": {"term": "jaccard", "times": "theirs"}}},
            "the same for both sides",
        ),
        ({"data": {"directed": True}}, "needs no consent"),
        ({"model": {"consent": False}}, "a pair has one index"),
    ],
)
def test_the_library_explains_what_is_not_valid(tables, reason):
    model = model_of(network_of(random_graph(0)), COVARIATES["the partner's"])
    with pytest.raises(snf.SNFError, match=reason):
        snf.run(model.analysis.updated(**tables), model.network)
