"""The guarantee, in whichever equilibrium."""

import math

import numpy as np
import pytest
from scipy.stats import binom

from snf_core.methods.likelihood import forecast
from tests.likelihood import cases, naive

N, NETWORKS, ALPHA = 14, 60, 0.5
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
    forecaster, errors, method, monkeypatch
):
    cases.use(forecaster, monkeypatch, first_batch=12)
    monkeypatch.setattr(forecast, "MOST_ORDERS", 1)
    scale = 0.3 if errors == "uniform" else 1
    theta = {"intercept": -2.6 * scale, "same": 0.5 * scale, "gamma": 0.55 * scale}
    index = theta["intercept"] + theta["same"] * (KIND[:, None] == KIND)
    rejected, differ = np.zeros((NETWORKS, 2), bool), 0
    for seed in range(NETWORKS):
        shocks = cases.symmetric_shocks(N, seed, errors)
        both = [cases.stable_links(index, theta["gamma"], shocks, high) for high in (False, True)]
        differ += both[0] != both[1]
        for which, links in enumerate(both):
            on = cases.network(links, kind=KIND)
            model = cases.model(on, errors=errors, method=method, alpha=ALPHA)
            rejected[seed, which] = not model.test(theta).accepted
    assert differ > NETWORKS / 2
    # The worse selection takes an equilibrium that rejects whenever there is one.
    assert rejected.any(axis=1).sum() <= binom.ppf(0.999, NETWORKS, ALPHA)


@pytest.mark.parametrize("forecaster", cases.FORECASTERS)
def test_the_inequality_behind_it_holds_exactly_on_four_nodes(forecaster, monkeypatch):
    """A network is stable with chance L, so no selection rejects more often than the sum of L."""
    cases.use(forecaster, monkeypatch)
    monkeypatch.setattr(forecast, "MOST_ORDERS", 1)
    models = [cases.model(cases.network(g, kind=KIND[:4]), alpha=0.3) for g in naive.graphs(4)]
    for theta in ([-2, 1, 0], [-3, 0, 4], [0, 0, -2], [1, 2, 0.5]):
        tests = [m.test(dict(zip(m.coefficients, theta, strict=True))) for m in models]
        stable = [math.exp(test.log_bound) for test in tests]
        assert 0 < sum(p for p, t in zip(stable, tests, strict=True) if not t.accepted) <= 0.3
        if theta[2] >= 0:
            assert sum(stable) >= 1 - 1e-12
