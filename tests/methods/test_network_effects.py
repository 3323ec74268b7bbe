"""An intercept for each network, beside twins that fit one dummy a network."""

import itertools
import math
from unittest.mock import Mock

import networkx as nx
import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

import snf_core as snf
from snf_core import Analysis, Model, SNFError, exports
from snf_core.catalog import SHOCKS
from snf_core.design import build_design
from snf_core.exports import result_file
from snf_core.methods.likelihood import forecast, maximum
from snf_core.methods.likelihood.atoms import log_bound
from tests import cases as graphs
from tests import naive
from tests.breaking import (
    broken,
    forecaster_sees_the_link,
    links_and_other_pairs_are_swapped,
    times_accepted,
)
from tests.methods.likelihood import cases
from tests.methods.likelihood import naive as twins

THETA = {"same": 0.8, "gamma": 0.3}
INTERCEPTS = -4.0, -2.8, -1.6
SAME = {"same": {"term": "same", "of": "kind"}}


def villages(seed, size=24, greatest=False, intercepts=INTERCEPTS, gamma=THETA["gamma"]):
    graph, kind = nx.Graph(), np.arange(size) % 3
    for village, intercept in enumerate(intercepts):
        first = village * size
        for place in range(size):
            graph.add_node(
                first + place, kind=int(kind[place]), village=village, size=village + 0.5
            )
        index = intercept + THETA["same"] * (kind[:, None] == kind)
        shocks = cases.symmetric_shocks(size, [seed, village])
        links = cases.stable_links(index, gamma, shocks, greatest)
        graph.add_edges_from((first + i, first + j) for i, j in links)
    return graph


def analysis(effects=True, covariates=SAME, **test):
    test = {"method": "likelihood", "draws": 199} | test
    return Analysis(covariates=covariates, model={"network_effects": effects}, test=test)


def model(graph, **test):
    return Model(analysis(**test), graphs.network_of(graph, "village"))


def rows_of(graph):
    """Each dyad's village, the kinds at its ends, its terms and its link."""
    for i, j in itertools.combinations(graph, 2):
        one, other = graph.nodes[i], graph.nodes[j]
        if one["village"] == other["village"]:
            terms = one["kind"] == other["kind"], len(list(nx.common_neighbors(graph, i, j)))
            kinds = tuple(sorted((one["kind"], other["kind"])))
            yield one["village"], kinds, terms, graph.has_edge(i, j)


def by_village(graph, theta):
    for _, rows in itertools.groupby(rows_of(graph), lambda row: row[0]):
        _, kinds, terms, linked = zip(*rows, strict=True)
        yield kinds, np.array(terms, float) @ theta, np.array(linked)


@pytest.mark.parametrize("errors", ["logistic", "normal", "laplace"])
def test_the_bound_is_the_highest_over_every_networks_intercept(errors):
    graph, law = villages(0, intercepts=(*INTERCEPTS, -30)), twins.LAWS[errors]
    fitted = model(graph, errors=errors)

    def best(index, linked):
        def loss(a):
            return -law.logcdf(a + index[linked]).sum() - law.logsf(a + index[~linked]).sum()

        return -optimize.minimize_scalar(loss, bounds=(-150, 150), options={"xatol": 1e-10}).fun

    for theta in ([0.8, 0.3], [-3, 2], [12, -4]):
        expected = sum(best(*own[1:]) for own in by_village(graph, theta) if own[2].any())
        found = fitted.test(dict(zip(THETA, theta, strict=True))).log_bound
        assert found == pytest.approx(expected, abs=1e-6)


def test_the_logit_is_that_with_dummies_and_the_ends_lie_on_the_level():
    graph = villages(1, intercepts=(-3.2, -2.8, -2.4))
    fitted = model(graph)
    result = fitted.confidence_set()
    village, _, terms, linked = map(list, zip(*rows_of(graph), strict=True))
    logit = sm.Logit(np.array(linked) * 1.0, np.column_stack([terms, np.eye(3)[village]]))
    expected = logit.fit(disp=0)
    assert list(result.intervals) == list(result.logit) == ["same", "gamma"]
    assert (
        pytest.approx(np.array([expected.params[:2], expected.bse[:2]]), rel=1e-5)
        == np.array([*result.logit.values()]).T
    )
    for k, interval in enumerate(result.intervals.values()):
        for bound in interval.bounds:
            others, offset = np.delete(logit.exog, k, axis=1), bound * logit.exog[:, k]
            held = sm.GLM(logit.endog, others, sm.families.Binomial(), offset=offset).fit()
            assert held.llf == pytest.approx(result.likelihood.level, abs=1e-2)
    assert result.grid.accepted and "networks' intercepts" in exports.methods_paragraph(result)
    assert result_file.decode(*result_file.encode(result)).intervals == result.intervals
    assert "differ only in their intercepts" in result.assumptions
    assert "intercepts" not in model(graph, effects=False).confidence_set(grid=False).assumptions


def test_a_maximum_that_lies_infinitely_far_out_does_not_use_up_the_effort(monkeypatch):
    fitted = model(villages(15, greatest=True))
    bound = log_bound(fitted.design, fitted.analysis, fitted.analysis.deciding_law())
    monkeypatch.setattr(maximum, "maximize", solver := Mock(wraps=maximum.maximize))
    top = maximum.maximum(bound, np.ones(2, bool), 600)
    assert solver.call_count < 10
    assert bound.value(10 * top.theta) <= top.ceiling


@pytest.mark.parametrize("aggregator", ["berk_jones", "max"])
def test_the_envelopes_statistic_is_the_least_over_every_networks_intercept(aggregator):
    graph = villages(2, size=14)
    fitted = model(graph, method="envelopes", aggregator=aggregator)
    fitted = Model(fitted.analysis.updated(cells={"types": ["kind"], "floor": 1}), fitted.network)

    def least(kinds, index, linked):
        cells = [np.array([own == cell for own in kinds]) for cell in set(kinds)]

        def score(a):
            shifted = [(index[cell] + a, linked[cell]) for cell in cells]
            return naive.known_statistic(shifted, aggregator, naive.LAWS["logistic"])

        low, high = -25.0, 25.0
        for _ in range(5):
            tried = np.linspace(low, high, 21)
            best = int(np.argmin([*map(score, tried)]))
            low, high = tried[max(best - 1, 0)], tried[min(best + 1, 20)]
        return score(tried[best])

    for theta in ([0.8, 0.3], [-4, 0], [3, -2]):
        found = fitted.test(dict(zip(THETA, theta, strict=True))).statistic
        expected = max(least(*own) for own in by_village(graph, theta))
        assert found <= expected + 1e-9 and found == pytest.approx(expected, rel=2e-3, abs=1e-3)


@pytest.mark.parametrize(
    "test", [{}, {"thresholds": graphs.GRID}, {"method": "combined"}], ids=graphs.label
)
def test_no_accepted_theta_lies_outside_the_intervals(test):
    fitted = model(villages(3, size=30), **{"method": "envelopes"} | test)
    result = fitted.confidence_set(grid=False)
    same = result.intervals["same"]
    assert math.isfinite(same.width) and same.lower.settled and same.upper.settled
    for name, interval in result.intervals.items():
        for side, end in ((-1, interval.lower), (1, interval.upper)):
            assert fitted.test(end.nearest).accepted
            (other,) = set(THETA) - {name}
            for shift in np.linspace(-1, 1, 9) if math.isfinite(end.bound) else ():
                beyond = {name: end.bound + side * 1e-4, other: end.nearest[other] + shift}
                assert not fitted.test(beyond).accepted
    scores = fitted.cell_scores(THETA)
    assert scores["score"].max() == fitted.test_by_envelopes(THETA).statistic
    assert all("network = " in name for name in scores["cell"])


@pytest.mark.parametrize("test", [{}, {"thresholds": graphs.GRID}], ids=graphs.label)
def test_an_automatic_grid_is_small_and_has_the_verdicts_of_single_tests(test):
    fitted = model(villages(3, size=30), method="envelopes", **test)
    grid = fitted.confidence_set().grid
    assert 30 <= grid.accepted < grid.points < 1000
    points = list(itertools.product(*grid.axes.values()))
    inside = np.isin(np.arange(len(points)), grid.positions)
    on_the_edge = np.flatnonzero(inside[1:] != inside[:-1])[::2]
    assert len(on_the_edge) >= 5
    for place in (*on_the_edge, *on_the_edge + 1):
        assert fitted.test(dict(zip(THETA, points[place], strict=True))).accepted == inside[place]


@pytest.mark.parametrize("method", ["likelihood", "envelopes"])
def test_the_true_theta_is_covered_in_either_extreme_equilibrium(method, monkeypatch, simulations):
    monkeypatch.setattr(forecast, "MOST_ORDERS", 1)
    count = simulations(quick=12, thorough=48)
    networks = [graphs.network_of(villages(s, greatest=s % 2), "village") for s in range(count)]
    models = [(analysis(method=method), network) for network in networks]
    assert times_accepted(models, THETA) >= (needed := count - stats.binom.ppf(0.99, count, 0.05))
    fault = (
        forecaster_sees_the_link if method == "likelihood" else links_and_other_pairs_are_swapped
    )
    with broken(fault):
        assert times_accepted(models, THETA) < needed


@pytest.mark.parametrize("method", ["likelihood", "envelopes", "combined"])
def test_one_intercept_takes_unequal_networks_for_an_effect_and_several_do_not(method):
    network = graphs.network_of(villages(0, 40, intercepts=(-4, -2.5, -1), gamma=0), "village")
    one, several = (
        Model(analysis(each, method=method), network).confidence_set(grid=False)
        for each in (False, True)
    )
    assert not several.no_effect.rejected and not several.empty
    assert one.no_effect.rejected or method == "envelopes"


def test_q_sums_to_one(monkeypatch):
    cases.use("one at a time", monkeypatch)
    monkeypatch.setattr(forecast, "MOST_ORDERS", 1)
    membership, chances = np.repeat([0, 1], 3), []
    for first, second in itertools.product(twins.graphs(3), repeat=2):
        links = [*first, *((i + 3, j + 3) for i, j in second)]
        design = build_design(cases.network(links, membership, kind=[0, 0, 1] * 2), analysis())
        chances.append(forecast.forecast(design, analysis(), SHOCKS["logistic"].law(None)).value)
    assert math.fsum(np.exp(chances)) == pytest.approx(1, abs=1e-12)
    assert len(set(np.round(chances, 9))) > 30


def test_the_checks_allow_for_the_intercepts():
    graph = villages(4, 40, intercepts=(-4, -2.5, -1), gamma=0)
    network = graphs.network_of(graph, "village")
    checks = snf.check(analysis(), network)
    assert not checks.fit.rejected and not checks.inapplicable
    assert list(checks.node_effects) == ["same", "gamma"]
    pooled = snf.check(analysis(False), network, only="patterns").patterns.degrees
    own, seen = checks.patterns.degrees, np.array(pooled.observed)
    assert np.abs(seen - own.logit.middle).sum() < 0.5 * np.abs(seen - pooled.logit.middle).sum()


def test_what_cannot_have_them_is_refused_with_the_way_out():
    graph = villages(0)
    with pytest.raises(SNFError, match=r"needs a known law.*network_effects = false"):
        analysis(method="envelopes", errors="unrestricted")
    with pytest.raises(SNFError, match=r"smooth law.*envelopes"):
        analysis(errors="uniform")
    with pytest.raises(SNFError, match="these nodes form one"):
        Model(analysis(), graphs.network_of(graph)).confidence_set()
    absorbed = analysis(covariates=SAME | {"size": {"term": "sum", "of": "size"}})
    with pytest.raises(SNFError, match='"size" is constant within each network'):
        Model(absorbed, graphs.network_of(graph, "village")).confidence_set()
    assert not analysis().with_test("errors", "symmetric").model.network_effects
