"""Intervals with node effects, against a twin with a dummy for each node."""

import itertools

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

import snf_core as snf
from snf_core.methods.likelihood.node_effects import bound
from snf_core.support import cache, limits
from tests.breaking import broken, forecaster_sees_the_link
from tests.methods.likelihood import cases, naive
from tests.methods.rewiring.test_rewiring import with_popularity

N = 24
KIND = np.arange(N) % 3
X = np.random.default_rng(0).normal(size=N)


def model_of(on, covariates=cases.SAME, **options):
    plain = cases.model(on, covariates, **options)
    return snf.Model(plain.analysis.updated(model={"node_effects": True}), on)


def small(seed=0, membership=None, kind=KIND, **columns):
    links = with_popularity(N, seed, -1.2 + (KIND[:, None] == KIND))
    if membership is not None:
        links = [(i, j) for i, j in links if membership[i] == membership[j]]
    return cases.network(links, membership, kind=kind, **columns)


def dummies(on):
    """Each tested dyad's (same kind, common friends), its nodes' dummies, and its link."""
    links, kind = np.zeros((N, N)), on.attributes["kind"].to_numpy()
    links[tuple(on.edges.T)] = links[tuple(on.edges.T[::-1])] = 1
    pairs = [
        (i, j)
        for i, j in itertools.combinations(range(N), 2)
        if on.network_of_node[i] == on.network_of_node[j] and not np.isnan(kind[i] + kind[j])
    ]
    terms = np.array([(kind[i] == kind[j], links[i] @ links[j]) for i, j in pairs], float)
    return terms, np.eye(N)[np.array(pairs)].sum(axis=1), np.array([links[p] for p in pairs]) > 0


def slow_profile(on, errors, theta):
    (terms, nodes, linked), law = dummies(on), naive.LAWS[errors]
    sign = np.where(linked, 1, -1)

    def loss(effects):
        x = sign * (terms @ theta + nodes @ effects)
        return -law.logcdf(x).sum(), -(sign * np.exp(law.logpdf(x) - law.logcdf(x))) @ nodes

    return -optimize.minimize(loss, np.zeros(N), jac=True, method="BFGS", tol=1e-10).fun


@pytest.mark.parametrize("errors", ["logistic", "normal", "laplace"])
@pytest.mark.parametrize(
    "case", ["plain", "two networks", "a skipped node", "an isolate and a hub"]
)
def test_the_profile_matches_its_twin(errors, case):
    on = small(
        membership=np.arange(N) % 2 if case == "two networks" else None,
        kind=np.where((np.arange(N) == 5) & (case == "a skipped node"), np.nan, KIND),
    )
    if case == "an isolate and a hub":
        others = [(i, j) for i, j in on.edges.tolist() if i > 1]
        on = cases.network([*others, *((1, j) for j in range(2, N))], kind=KIND)
    model = model_of(on, errors=errors, missing="skip")
    for theta in ([0, 0], [1, 0.3], [-2, -1], [30, 4]):
        found = model.test({"same": theta[0], "gamma": theta[1]}).log_bound
        assert found == pytest.approx(slow_profile(on, errors, np.array(theta)), abs=1e-5)


def test_the_ends_are_where_the_profile_of_statsmodels_falls_to_the_level():
    on = small(1)
    result, (terms, nodes, linked) = model_of(on).confidence_set(), dummies(on)
    family = sm.families.Binomial()
    whole = sm.GLM(linked, np.hstack([terms, nodes]), family).fit(tol=1e-12)
    assert result.likelihood.log_bound == pytest.approx(whole.llf, abs=1e-6)
    for k, interval in enumerate(result.intervals.values()):
        for end in interval.bounds:
            rest = np.column_stack([terms[:, 1 - k], nodes])
            profile = sm.GLM(linked, rest, family, offset=end * terms[:, k]).fit(tol=1e-12).llf
            assert -0.02 < profile - result.likelihood.level < 1e-6


@pytest.mark.parametrize("errors", ["normal", "laplace"])
def test_the_ends_of_other_laws_are_attained(errors):
    result = model_of(small(1), errors=errors).confidence_set()
    for end in (end for i in result.intervals.values() for end in (i.lower, i.upper)):
        value = slow_profile(small(1), errors, np.array(list(end.nearest.values())))
        assert end.settled and value == pytest.approx(result.likelihood.level, abs=1e-4)


def test_the_interval_covers_with_node_effects_a_strategic_effect_and_isolates(simulations):
    kind, alpha, count = np.arange(40) % 2, 0.1, simulations(quick=10, thorough=20)
    index = -3.2 + (kind[:, None] == kind)
    drawn = [cases.network(with_popularity(40, s, index, 0.25), kind=kind) for s in range(count)]

    def misses(networks):
        found = (model_of(on, alpha=alpha).confidence_set().intervals for on in networks)
        bounds = [own["gamma"].bounds if own else (np.nan, np.nan) for own in found]
        assert not np.isinf(bounds).any()
        return sum(not low <= 0.25 <= high for low, high in bounds)

    assert sum((on.degrees == 0).sum() for on in drawn) > count
    assert misses(drawn) <= (allowed := stats.binom.ppf(0.99, count, alpha))
    with broken(forecaster_sees_the_link):
        assert misses(drawn[: int(allowed) + 2]) > allowed


@pytest.mark.parametrize(
    ("terms", "absorbed"), [(["sum"], ("sum",)), (["min", "max"], ("min", "max")), (["min"], ())]
)
def test_absorbed_covariates_are_named_and_change_no_other_interval(terms, absorbed):
    on = small(x=X)
    model = model_of(on, cases.SAME | {term: {"term": term, "of": "x"} for term in terms})
    result = model.confidence_set()
    assert result.facts.absorbed == absorbed and "intercept" not in result.intervals
    assert all(result.intervals[name].width == np.inf for name in absorbed)
    assert all(name in result.notes[-2] for name in ("absorb", "intercept", *absorbed))
    for end in (result.intervals["gamma"].lower, result.intervals["gamma"].upper):
        assert end.settled and model.test(end.nearest).log_bound > result.likelihood.level - 1e-6
    checks = snf.check(model.analysis, on, only="node_effects")
    assert checks.absorbed == absorbed and not set(absorbed) & set(checks.node_effects)
    if terms != ["min"]:
        # min + max is the sum, so one of the two holds all that the two of them can add.
        fewer = {"min": {"term": "min", "of": "x"}} if len(terms) > 1 else {}
        highest = model_of(on, cases.SAME | fewer).confidence_set().likelihood.log_bound
        assert result.likelihood.log_bound == pytest.approx(highest)


def test_units_offsets_and_threads_change_nothing(monkeypatch):
    monkeypatch.setattr(bound, "DYADS_A_TASK", 50)
    found = []
    for threads, x in (("1", X), ("3", X), ("1", 1.7e9 + 1e7 * X)):
        monkeypatch.setenv("SNF_THREADS", threads)
        cache.forget()
        model = model_of(small(x=x), {"low": {"term": "min", "of": "x"}})
        found.append(model.confidence_set().intervals["gamma"].bounds)
    assert found[0] == found[1] == pytest.approx(found[2], rel=1e-4)


def test_an_unfinished_fit_bounds_nothing(monkeypatch):
    monkeypatch.setattr(bound, "NEWTON_STEPS", 1)
    cache.forget()
    result = model_of(small(2)).confidence_set()
    cache.forget()
    assert result.intervals["gamma"].bounds == (-np.inf, np.inf) and not result.no_effect.rejected


def test_kinds_that_never_link_leave_an_end_unbounded():
    on = cases.network([(i, j) for i, j in small().edges if KIND[i] == KIND[j]], kind=KIND)
    assert model_of(on).confidence_set().intervals["same"].upper.bound == np.inf


@pytest.mark.parametrize(
    ("tables", "reason"),
    [
        ({"test": {"method": "envelopes"}}, 'method = "likelihood"'),
        ({"test": {"method": "combined"}}, 'method = "likelihood"'),
        ({"test": {"errors": "uniform"}}, "smooth law"),
        ({"strategic": {"gamma": {"term": "eigenvector"}}}, "would absorb it"),
    ],
)
def test_what_cannot_have_node_effects_is_refused(tables, reason):
    with pytest.raises(snf.SNFError, match=reason):
        model_of(small()).analysis.updated(**tables)


def test_the_envelopes_a_grid_and_too_many_pairs_are_refused(monkeypatch):
    model = model_of(small())
    with pytest.raises(snf.SNFError, match="assume that there are no node effects"):
        model.cell_scores({"same": 0, "gamma": 0})
    monkeypatch.setattr(limits, "NODE_EFFECT_PAIRS", 100)
    with pytest.raises(snf.SNFError, match="276 pairs are past their limit of 100"):
        model.confidence_set()


@pytest.mark.parametrize("linked", [False, True])
def test_a_dummy_for_a_few_nodes_costs_the_other_intervals_nothing(linked):
    """Only the pairs among those nodes bear on it, and unless one is linked it runs off."""
    on = small(1, rare=(np.arange(N) < 3) * 1.0)
    links = [(i, j) for i, j in on.edges.tolist() if j > 2] + [(0, 1)] * linked
    on = cases.network(links, kind=KIND, rare=on.attributes["rare"])
    model = model_of(on, cases.SAME | {"rare": {"term": "max", "of": "rare"}})
    found, plain = (each.confidence_set().intervals for each in (model, model_of(on)))
    for name, interval in plain.items():
        assert found[name].lower.settled and found[name].upper.settled
        assert np.ptp(found[name].bounds) < 1.3 * np.ptp(interval.bounds) < np.inf
    assert (found["rare"].bounds[1] == np.inf) != linked

    terms, nodes, links = dummies(on)
    terms = np.column_stack([terms, nodes[:, :3].max(axis=1)])
    slow = sm.GLM(links, nodes, sm.families.Binomial(), terms @ [0.5, 0.2, 1.5]).fit(tol=1e-12).llf
    theta = dict(zip([*plain, "rare"], [0.5, 0.2, 1.5], strict=True))
    assert model.test(theta).log_bound == pytest.approx(slow, abs=1e-6)
