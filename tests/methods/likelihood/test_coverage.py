"""The guarantee, in whichever equilibrium."""

import math

import numpy as np
import pytest
from scipy.stats import binom

from snf_core.methods.likelihood import forecast
from tests.breaking import broken, forecaster_sees_the_link, forecasts_add_up_to_more_than_one
from tests.methods.likelihood import cases, naive

N, ALPHA = 14, 0.05
KIND = np.arange(N) % 2


@pytest.mark.parametrize(
    ("forecaster", "errors", "method"),
    [
        ("one at a time", "logistic", "likelihood"),
        ("by rows", "logistic", "likelihood"),
        ("one at a time", "uniform", "combined"),
    ],
)
def test_coverage_holds_in_both_extreme_equilibria_and_in_the_worse_of_them(
    forecaster, errors, method, monkeypatch, simulations
):
    count = simulations(quick=24, thorough=120)
    cases.use(forecaster, monkeypatch, first_batch=12)
    monkeypatch.setattr(forecast, "MOST_ORDERS", 1)
    scale = 0.3 if errors == "uniform" else 1
    theta = {"intercept": -2.6 * scale, "same": 0.5 * scale, "gamma": 0.55 * scale}
    index = theta["intercept"] + theta["same"] * (KIND[:, None] == KIND)
    shocks = [cases.symmetric_shocks(N, seed, errors) for seed in range(count)]
    extremes = [
        [cases.stable_links(index, theta["gamma"], own, high) for high in (False, True)]
        for own in shocks
    ]

    def rejects(links):
        on = cases.network(links, kind=KIND)
        return not cases.model(on, errors=errors, method=method, alpha=ALPHA).test(theta).accepted

    def rejections(networks):
        """The worse selection takes an equilibrium that rejects whenever there is one."""
        return sum(any(map(rejects, both)) for both in networks)

    assert sum(least != greatest for least, greatest in extremes) > count / 2
    assert rejections(extremes) <= (allowed := binom.ppf(0.99, count, ALPHA))
    with broken(forecaster_sees_the_link):
        assert rejections(extremes[: count // 2]) > allowed


@pytest.mark.parametrize("forecaster", cases.FORECASTERS)
def test_the_inequality_behind_it_holds_exactly_on_four_nodes(forecaster, monkeypatch):
    """A network is stable with chance L, so no selection rejects more often than the sum of L."""
    cases.use(forecaster, monkeypatch)
    monkeypatch.setattr(forecast, "MOST_ORDERS", 1)
    thetas = [-2, 1, 0], [-3, 0, 4], [0, 0, -2], [1, 2, 0.5]

    def chances():
        """For each θ, of a stable network that rejects it, and of any stable network."""
        models = [cases.model(cases.network(g, kind=KIND[:4]), alpha=0.3) for g in naive.graphs(4)]
        for theta in thetas:
            tests = [m.test(dict(zip(m.coefficients, theta, strict=True))) for m in models]
            stable = [math.exp(test.log_bound) for test in tests]
            yield sum(p for p, t in zip(stable, tests, strict=True) if not t.accepted), sum(stable)

    for theta, (rejecting, stable) in zip(thetas, chances(), strict=True):
        assert 0 < rejecting <= 0.3 and (theta[2] < 0 or stable >= 1 - 1e-12)
    with broken(forecasts_add_up_to_more_than_one):
        assert any(rejecting > 0.3 for rejecting, _ in chances())
