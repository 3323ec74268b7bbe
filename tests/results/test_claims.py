"""Each sentence that claims something, where it is true and where it would be false."""

import os
import signal
from dataclasses import replace
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import snf_core as snf
from replication.claims import worlds
from snf_app.cli import main
from snf_app.commands.run import result_json
from snf_core import checks as checking
from snf_core import exports
from snf_core.exports import result_file
from snf_core.exports.paper_table import paper_table_csv, paper_table_latex
from snf_core.methods.likelihood import forecast
from snf_core.network.isolates import isolates_caution
from snf_core.results import Checks, End, Interval, comparison, tables, wording
from snf_core.results.check_findings import Fit, Rewiring
from tests.cases import network_of
from tests.latex import compiled
from tests.methods.likelihood import cases
from tests.reading.helpers import read

SPARSE = partial(worlds.two_kinds, n=300, base=-5.9)
KIND = np.arange(60) % 2


def found(analysis, network, **tables):
    return snf.Model(analysis.updated(**tables), network).confidence_set(grid=False)


def everywhere(result):
    """Each text in which a result leaves the program."""
    table = comparison.paper_table([result], ["Run"])
    stored = result_file.decode(*result_file.encode(result))
    return [
        " ".join(result.notes),
        " ".join(stored.notes),
        result.summary(),
        result._repr_html_(),
        exports.methods_paragraph(result),
        exports.html_report(result, dict.fromkeys(["intervals", "projections", "rewiring"], b"")),
        *([] if result.empty else [exports.intervals_csv(result).decode("utf-8-sig")]),
        exports.intervals_latex(result),
        paper_table_latex(table),
        paper_table_csv(table).decode("utf-8-sig"),
    ]


def between(low, high):
    return Interval.between(*(End(end, end, {}, (), True) for end in (low, high)))


@pytest.fixture(scope="module")
def plain():
    return found(*worlds.drawn(partial(worlds.two_kinds, n=60, base=-2.5), 0))


@pytest.fixture(scope="module")
def two_signs():
    result = found(*worlds.drawn(partial(worlds.two_kinds, n=40, base=-2), 0, reciprocity=1))
    signed = dict.fromkeys(result.analysis.strategic, between(0.1, 2))
    return replace(result, intervals=result.intervals | signed, cautions=())


def checked(result, rejected, with_effects, observed=9.0):
    names = tuple(result.analysis.strategic)
    test = Rewiring(
        names[0], observed, 5, (4.0, 6.0) * 50, 0.04 if rejected else 0.5, rejected, 0.5, ()
    )
    intervals = with_effects and dict(zip(names, (between(*i) for i in with_effects), strict=True))
    return replace(result, checks=Checks(0.05, 0, names, Fit(False, 1, ()), test, intervals))


SIGNED, OPEN, OTHER_WAY = (0.2, 3), (-1, 3), (-3, -0.2)


@pytest.mark.parametrize(
    ("rejected", "with_effects", "doubt"),
    [
        (True, (SIGNED, SIGNED), ""),
        (False, (SIGNED, SIGNED), ""),
        (True, (SIGNED, OPEN), "popularity explains the sign of gamma."),
        (True, (OPEN, SIGNED), "popularity explains the sign of reciprocity."),
        (True, None, "popularity explains the signs of reciprocity and gamma."),
        (True, (SIGNED, OTHER_WAY), "points the other way for gamma."),
        (False, (OPEN, OPEN), "popularity alone could explain this."),
    ],
)
def test_each_of_two_signs_is_judged_by_itself(two_signs, rejected, with_effects, doubt):
    added = checked(two_signs, rejected, with_effects).headline.removeprefix(two_signs.headline)
    assert added.endswith(doubt) and bool(added) == bool(doubt)


def test_popularity_is_no_doubt_about_a_result_that_allows_for_it(two_signs):
    analysis = two_signs.analysis.updated(model={"node_effects": True})
    assert "But" not in checked(replace(two_signs, analysis=analysis), False, None).headline


@pytest.mark.parametrize(
    ("rejected", "interval", "advice"),
    [
        (True, OPEN, "the finding of the sharper test given degrees stands"),
        (False, SIGNED, "this finding stands, since the test given degrees can miss"),
        (True, SIGNED, None),
        (False, OPEN, None),
    ],
)
def test_the_reader_is_told_what_to_believe_only_when_checks_differ(
    plain, rejected, interval, advice
):
    said = checked(plain, rejected, [interval]).checks.summary().lower()
    assert advice in said if advice else "stands" not in said


def test_a_test_that_gives_no_sign_is_not_set_above_the_intervals(two_signs):
    said = checked(two_signs, True, (OPEN, OPEN)).summary()
    assert "neither check shows which term has one" in said and "stands" not in said
    assert "neither check" not in checked(two_signs, True, (OPEN, SIGNED)).summary()


@pytest.mark.parametrize(("signed", "other"), [("gamma", "reciprocity"), ("reciprocity", "gamma")])
def test_the_evidence_for_a_sign_comes_first(two_signs, signed, other):
    result = replace(two_signs, intervals=two_signs.intervals | {other: between(*OPEN)})
    assert result.headline.index(f"{signed} lies") < result.headline.index(f"{other} lies")


def test_a_check_names_the_verdict_that_another_order_could_turn(two_signs):
    checks = checked(two_signs, True, (OPEN, OPEN)).checks
    for close, said in (
        ({"turning": ("fit",)}, "whether the model is rejected."),
        ({"turning": ("node_effects",)}, "whether the model with node effects is rejected."),
        ({"turning_signs": ("gamma",)}, "whether this interval of gamma excludes 0."),
    ):
        summary = replace(checks, **close).summary()
        assert f"could change {said}" in summary and summary.count("whether") == 1
    assert "Another order" not in checks.summary()


def test_checks_alone_call_a_term_as_their_result_does():
    analysis, network = worlds.drawn(partial(worlds.two_kinds, n=30, base=-1.5), 0)
    analysis = analysis.replace(strategic={"my_term": {"term": "common_friends"}})
    said = snf.check(analysis, network, only="node_effects").summary()
    assert "“Common friends” lies in" in said and "My term" not in said


def test_a_p_value_is_said_to_use_no_draws_only_when_none_can_have_given_it(plain):
    def said(method, p_value, **test):
        analysis = plain.analysis.updated(test={"draws": 999, **test})
        no_effect = replace(plain.no_effect, p_value=p_value, rejected=True)
        facts = replace(plain.facts, method=method)
        result = replace(plain, analysis=analysis, facts=facts, no_effect=no_effect)
        return "uses no draws" in wording.no_effect_text(result)

    assert said("likelihood", 1e-9) and said("combined", 1e-9) and said("combined", 0.00105)
    assert not (said("combined", 0.001 / 0.9) or said("combined", 0.0015))
    assert not (said("envelopes", 0.001) or said("likelihood", 0.03))
    for p_value, below in ((1e-6, True), (0.03, False)):
        checks = replace(checked(plain, True, None).checks, fit=Fit(True, p_value, ()))
        assert ("uses no draws" in checks.summary()) == below


@pytest.mark.parametrize(
    ("own_ends", "said"), [((2.5, 2.3), True), ((2.5, 2.0), False), ((2.0, 2.5), False)]
)
def test_an_end_is_said_to_beat_both_methods_only_when_it_does(plain, own_ends, said):
    parts = {
        method: replace(plain.likelihood, intervals={"gamma": between(0.1, high)})
        for method, high in zip(("envelopes", "likelihood"), own_ends, strict=True)
    }
    result = replace(plain, intervals={"gamma": between(0.1, 2)}, parts=parts)
    assert ("tighter than either" in tables.holding(result, "gamma", "upper").methods) == said
    assert "tighter" not in tables.holding(result, "gamma", "lower").methods


def test_a_walk_that_hardly_moves_is_no_test_anywhere(plain):
    made = checked(plain, False, None)
    test = replace(made.checks.rewiring, moved=0.02)
    stuck = replace(made, checks=replace(made.checks, rewiring=test))
    for result, said in ((stuck, True), (made, False)):
        table = paper_table_csv(comparison.paper_table([result], [""])).decode()
        for text in (result.summary(), exports.methods_paragraph(result), table):
            assert ("could not be made" in text) == said
        assert ("p = 0.5" in table) != said
        assert ("Pelican" in exports.methods_paragraph(result)) != said


def test_a_p_value_is_called_the_least_only_when_it_is(plain):
    drawn, least = snf.simulate(150, 1), "the least that 39 draws allow"
    result = found(drawn.analysis, drawn.network, test={"draws": 39})
    assert result.no_effect.p_value == 1 / 40 and least in result.summary()
    assert "least p that 39 draws allow" in " ".join(
        comparison.paper_table([result], full=True).notes
    )
    larger = replace(result, no_effect=replace(result.no_effect, p_value=2 / 40))
    by_bound = found(drawn.analysis, drawn.network, test={"method": "likelihood", "draws": 39})
    assert "draws allow" not in larger.summary() + by_bound.summary()
    checks = checked(plain, True, None).checks
    at_least = replace(checks, rewiring=replace(checks.rewiring, p_value=2 / 101))
    assert "the least that 100 draws" in at_least.summary() and "least" not in checks.summary()


@pytest.mark.parametrize("choose", [worlds.without_isolates, worlds.largest_component])
@pytest.mark.parametrize("left", [0, 1, 4])
def test_too_few_isolates_are_noticed_even_if_some_are_left(choose, left):
    whole = worlds.drawn(SPARSE, 0)[1]
    keep = whole.ids.isin([*choose(whole).ids, *whole.ids[whole.degrees == 0][:left]])
    assert "left out" in isolates_caution(whole.keeping(keep)).brief


@pytest.mark.parametrize("game", [{}, {"popularity": 1}, {"gamma": 1}, {"reciprocity": 6}])
@pytest.mark.parametrize("base", [-7, -5.5, -4.5, -3])
def test_whole_networks_are_seldom_doubted_for_their_isolates(base, game):
    make = partial(worlds.two_kinds, base=base)
    drawn = (worlds.drawn(make, seed, **game)[1] for seed in range(25))
    assert sum(isolates_caution(network) is not None for network in drawn) <= 1


@pytest.mark.parametrize(
    ("make", "choose", "said"),
    [
        (SPARSE, worlds.without_isolates, "nodes without links would be likely"),
        (partial(worlds.two_kinds, n=120, base=-2.5), worlds.half_unrecorded, "friendless"),
    ],
)
def test_a_doubt_about_the_nodes_reaches_the_headline_and_every_export(make, choose, said):
    analysis, whole = worlds.drawn(make, 0)
    doubted, sound = found(analysis, choose(whole)), found(analysis, whole)
    assert all(said in text for text in everywhere(doubted)) and " But " in doubted.headline
    assert not any(said in text for text in everywhere(sound)) and " But " not in sound.headline
    assert "nodes that were not chosen by their links" in sound.assumptions
    assert "If the assumptions below hold" in exports.methods_paragraph(sound)
    marked = replace(sound, cautions=doubted.cautions)
    assert b"Caution" in exports.figure_image(marked, "intervals")
    assert b"Caution" not in exports.figure_image(sound, "intervals")


def test_a_warning_from_reading_reaches_every_export():
    network = snf.read_network(nx.to_pandas_edgelist(nx.gnp_random_graph(30, 0.3, seed=0)))
    network = replace(network, attributes=network.attributes.assign(kind=KIND[:30]))
    result = cases.model(network).confidence_set(grid=False)
    assert all("there is no node table" in text for text in everywhere(result))
    assert result.summary().count("there is no node table") == 1


def for_a_paper(result):
    table = comparison.paper_table([result], ["Run"], full=True)
    return [
        exports.methods_paragraph(result),
        exports.intervals_latex(result),
        " ".join(table.notes),
    ]


def test_a_paper_gets_each_doubt_as_a_fact_and_the_user_gets_the_advice():
    links = nx.to_pandas_edgelist(nx.gnp_random_graph(30, 0.3, seed=0))
    nodes = pd.DataFrame({"id": range(60), "kind": ["Boy", "Girl", "boy"] * 20})
    result = checked(
        cases.model(snf.read_network(links, nodes)).confidence_set(grid=False), 0, None
    )
    checks = replace(
        result.checks,
        rewiring=replace(result.checks.rewiring, moved=0.02),
        inapplicable={"node_effects": "It is past the limit. Use at most 9 draws."},
    )
    result = replace(result, checks=checks)
    facts = ["differ only in case", "friendless", "could not be made", "past the limit."]
    advice = ["spellings =", "Are they", "Say who answered", "the key for", "Fewer cov", "Use at"]
    assert all(words in result.summary() for words in (*facts, *advice))
    for text in for_a_paper(result):
        assert all(words in text for words in facts)
        assert not [words for words in advice if words in text]
    stored = result_file.decode(*result_file.encode(result))
    assert for_a_paper(stored) == for_a_paper(result)


@pytest.mark.parametrize(
    ("tables", "used"),
    [
        ({}, False),
        ({"covariates": {"same": {"term": "same", "of": "sex"}}}, True),
        ({"covariates": {"same": {"term": "same", "of": 3}}}, True),
        ({"cells": {"types": ["kind", "sex"]}}, True),
        ({"attributes": {"boy": {"formula": "sex == 'Boy'"}}}, True),
        ({"pairs": {"alike": {"formula": "i.sex == 'Boy'"}}}, True),
    ],
)
def test_a_doubt_about_an_attribute_reaches_only_an_analysis_that_uses_it(tables, used):
    links = nx.to_pandas_edgelist(nx.gnp_random_graph(60, 0.3, seed=0))
    nodes = pd.DataFrame({"id": range(60), "kind": KIND, "sex": ["Boy", "Girl", "boy"] * 20})
    network = snf.read_network(links, nodes)
    model = snf.Model(cases.model(network).analysis.replace(**tables), network)
    assert "differ only in case" in network.report.warnings[0]
    assert bool(model.warnings) == bool(model.cautions) == used


def test_every_export_says_which_relation_was_read():
    arcs = (nx.gnp_random_graph(30, 0.3, seed=seed).edges for seed in (0, 1))
    text = "*Vertices 30\n" + "".join(
        f'*Edges :{k} "{name}"\n' + "".join(f"{i + 1} {j + 1}\n" for i, j in rows)
        for k, name, rows in zip((1, 2), ("advice", "cowork"), arcs, strict=True)
    )
    network = read(text, relation=2)
    network = replace(network, attributes=network.attributes.assign(kind=KIND[:30]))
    result = cases.model(network).confidence_set(grid=False)
    report = exports.html_report(result, dict.fromkeys(["intervals", "projections"], b""))
    said = [*for_a_paper(result), report, result.summary(), str(result_json(result))]
    assert all("cowork" in text and "advice" not in text for text in said)


def test_the_schools_friendship_survey_with_its_roster_is_doubted(real_data):
    folder = real_data / "thiers13"
    roster = folder / "HighSchool2013_metadata.txt"
    survey = snf.read_network(folder / "HighSchool2013_friendship_network.csv.gz", roster)
    assert any("195 of the 329 nodes have no link" in said for said in survey.report.warnings)
    assert (
        isolates_caution(snf.read_network(folder / "HighSchool2013_proximity_net.csv.gz", roster))
        is None
    )


def test_nodes_that_lack_an_attribute_are_compared_with_those_of_their_own_network():
    def cautions(network, absent):
        kind = np.where(absent, np.nan, np.arange(network.nodes) % 2)
        model = cases.model(
            replace(network, attributes=pd.DataFrame({"kind": kind})), missing="skip"
        )
        return " ".join(caution.text for caution in model.cautions)

    network = worlds.drawn(partial(worlds.two_kinds, base=-2), 0, popularity=0.7)[1]
    few = network.degrees < np.median(network.degrees)
    means = (network.degrees[side].mean() for side in (~few, few))
    assert f"have {next(means):.3g} links on average, and the" in cautions(network, few)
    assert f"without have {next(means):.3g}." in cautions(network, few)
    assert not cautions(network, np.arange(150) % 3 == 0)
    villages = nx.disjoint_union(*(nx.gnp_random_graph(100, p, seed=0) for p in (0.1, 0.5)))
    nx.set_node_attributes(villages, {node: node // 100 for node in villages}, "village")
    mostly_in_one = (np.arange(200) % 10 < 7) & (np.arange(200) < 110)
    assert not cautions(network_of(villages, "village"), mostly_in_one)


def test_networks_from_the_model_are_widened_in_silence():
    make = partial(worlds.two_kinds, n=80, base=-2.9)
    results = [found(*worlds.drawn(make, seed)) for seed in range(12)]
    assert sum(result.likelihood.widened for result in results) >= 4
    for result in results:
        assert not result.likelihood.lacks and "close to rejecting" not in result.summary()
        assert "nearly empty" not in exports.methods_paragraph(result)
    checks = snf.check(*worlds.drawn(make, 0), only="fit")
    assert "comes close" not in checks.summary() and not checks.fit.lacks


def test_equal_degrees_never_lack_popularity():
    for graph in (nx.caveman_graph(4, 15), nx.random_regular_graph(3, 60, seed=0)):
        for kind in (KIND, np.arange(60) // 15):
            model = cases.model(cases.network(graph.edges, kind=kind))
            assert "popularity" not in model.confidence_set(grid=False).likelihood.lacks


def test_a_forecaster_that_beats_the_model_a_little_is_a_caution(plain, monkeypatch):
    honest = forecast._averaged

    def better(*given):
        return replace(honest(*given), value=plain.likelihood.log_bound + 1)

    monkeypatch.setattr(forecast, "_averaged", better)
    monkeypatch.setattr(forecast, "remembered", lambda stage, key, compute: compute())
    result = found(*worlds.drawn(partial(worlds.two_kinds, n=60, base=-2.5), 0))
    assert all("close to rejecting the model" in text for text in everywhere(result))
    assert "may lack" not in result.summary()


@pytest.mark.parametrize(("method", "share"), [("likelihood", 1), ("combined", 0.1)])
def test_a_verdict_is_said_to_turn_on_the_order_where_seeds_disagree_and_not_far_off(method, share):
    make = partial(worlds.two_kinds, n=70, base=-2.6)
    close = worlds.drawn(make, 1, gamma=0.7)
    p_values = [found(*close, test={"seed": seed}).no_effect.p_value for seed in range(4)]
    # At this level the bound rejects in some orders, and not in others.
    test = {"method": method, "constrained": False, "alpha": np.median(p_values).item() / share}
    for seed in range(4):
        result = found(*close, test=test | {"seed": seed})
        assert "another order" in result.headline
    assert [c.about for c in result.cautions if "order" in c.text] == [("gamma",)]
    assert all("could change whether gamma has a sign" in text for text in everywhere(result))
    strong = snf.simulate(150, 1)
    far_off = [
        found(*on, test=test) for on in (worlds.drawn(make, 0), (strong.analysis, strong.network))
    ]
    assert [result.intervals["gamma"].sign for result in far_off] == [None, "positive"]
    assert not any("another order" in result.summary().lower() for result in far_off)


def test_a_forecaster_has_a_version_in_settings_results_and_keys(plain, monkeypatch):
    assert plain.analysis.test.forecaster == plain.likelihood.forecaster == 1
    assert "forecaster = 1" in plain.analysis.to_toml()
    assert "'forecaster': 1" in exports.python_script(plain)
    with pytest.raises(snf.SNFError, match="no forecaster 2"):
        plain.analysis.updated(test={"forecaster": 2})
    monkeypatch.setattr("snf_core.analysis.procedure.FORECASTERS", (1, 2))
    analysis, network = worlds.drawn(partial(worlds.two_kinds, n=20, base=-1), 0)
    honest, asked = forecast._averaged, []
    monkeypatch.setattr(forecast, "_averaged", lambda *given: asked.append(1) or honest(*given))
    for version in (1, 2, 2):
        snf.check(analysis.updated(test={"forecaster": version}), network, only="fit")
    assert len(asked) == 2


def test_ranges_are_printed_only_for_a_grid_that_the_user_set():
    drawn = snf.simulate(60, 1)
    analysis = drawn.analysis.updated(test={"draws": 39, "constrained": False})
    given, partly, automatic = (
        snf.run(analysis.replace(grid=grid), drawn.network)
        for grid in (analysis.grid, {"gamma": analysis.grid["gamma"]}, {})
    )
    assert "accepted on the grid" in given.summary()
    assert "are the numbers to compare" in given.summary()
    assert "can be far too narrow" in partly.summary() and "not set" in partly.summary()
    assert "are the numbers to compare" not in partly.summary()
    assert "grid" not in automatic.summary() + exports.methods_paragraph(automatic)
    assert automatic.tidy()["grid_lower"].notna().all()


def separated(links, covariates=cases.SAME, **columns):
    model = cases.model(cases.network(links, kind=KIND, **columns), covariates)
    return " ".join(model.confidence_set(grid=False).notes)


def test_a_perfect_predictor_is_named_and_more_data_is_not_advised():
    links = list(nx.gnp_random_graph(60, 0.3, seed=0).edges)
    within = separated([(i, j) for i, j in links if KIND[i] == KIND[j]])
    assert 'No link joins two nodes that differ in "kind"' in within
    assert 'network = "kind"' in within and "more data" not in within
    kin = [(i, i + 1) for i in range(0, 60, 2)]
    family = {"kin": {"term": "same", "of": "family"}}
    always = separated({*links, *kin}, family, family=np.arange(60) // 2)
    assert "All of the 30 pairs whose kin is above 0 are linked" in always
    assert "network =" not in always
    assert "separation" not in separated(
        {*links, *kin[1:]} - {kin[0]}, family, family=np.arange(60) // 2
    )


def test_terms_that_separate_only_together_are_named_and_collinear_ones_are_not():
    random = np.random.default_rng(0)
    a, b = random.integers(3, size=(2, 60))
    pairs = np.column_stack(np.triu_indices(60, 1))
    score = np.ptp(a[pairs], axis=1) - np.ptp(b[pairs], axis=1)
    links = pairs[(score > 0) | ((score == 0) & (random.random(len(pairs)) < 0.5))]
    gaps = {name: {"term": "absdiff", "of": name} for name in "ab"}
    assert "Together, a and b predict" in separated(links.tolist(), gaps, a=a, b=b)
    twice = {"count": {"term": "common_friends"}, "share": {"term": "common_friends_share"}}
    network = cases.network(nx.gnp_random_graph(60, 0.3, seed=0).edges, kind=KIND)
    result = cases.model(network, strategic=twice).confidence_set(grid=False)
    assert result.intervals["count"].width == np.inf and not result.separations


def test_the_links_without_an_effect_stand_beside_those_of_the_tested_pairs():
    graph = nx.gnp_random_graph(200, 0.01, seed=0)
    graph.add_edges_from(nx.gnp_random_graph(50, 0.3, seed=0).edges)
    kind = np.where(np.arange(200) < 50, np.arange(200) % 2, np.nan)
    model = cases.model(cases.network(graph.edges, kind=kind), missing="skip", method="envelopes")
    said = model.with_effects(model.confidence_set(grid=False)).summary()
    observed = graph.subgraph(range(50)).number_of_edges()
    assert (
        f"({observed} observed among the tested pairs)" in said
        and "Some pairs lack a covariate" in said
    )


def test_no_export_calls_anything_ours(plain):
    drawn = snf.simulate(60, 1, consent=True)
    result = found(drawn.analysis, drawn.network, test={"method": "combined", "draws": 39})
    rejected = found(*worlds.drawn(worlds.two_kinds, 0, popularity=1.25))
    assert rejected.empty and "Some pairs lack" not in plain.assumptions
    for text in (*everywhere(result), *everywhere(rejected)):
        assert not {"our", "ours"} & set(text.lower().replace("(", " ").replace(")", " ").split())


def test_the_likelihood_bound_needs_no_draws_and_no_remedy_passes_the_limit():
    analysis, network = worlds.drawn(partial(worlds.two_kinds, n=40, base=-2), 0)
    assert found(analysis, network, test={"alpha": 1e-7}).complete
    for alpha in (1e-4, 1e-7):
        with pytest.raises(snf.SNFError, match="too few") as refusal:
            analysis.updated(test={"alpha": alpha, "method": "combined"})
        assert ("past the limit" in str(refusal.value)) == (alpha < 1e-5)
        for remedy in refusal.value.remedies:
            changes = {key.removeprefix("test."): value for key, value in remedy.settings.items()}
            analysis.updated(test={"alpha": alpha, "method": "combined"} | changes)


def test_a_formula_without_a_finite_value_is_named_in_its_own_error_only():
    on = cases.network([(0, 1)], x=np.arange(60.0), y=np.where(KIND, np.nan, np.arange(60)))
    attributes = {"logged": {"formula": "log(x)"}, "plain": {"formula": "y + 1"}}
    for column, named in (("logged", True), ("plain", False)):
        covariates = {"gap": {"term": "absdiff", "of": column}}
        with pytest.raises(snf.SNFError, match="is missing for") as error:
            snf.run(snf.Analysis(attributes=attributes, covariates=covariates), on)
        assert ('formula of "logged" has no finite value for 1 node' in str(error.value)) == named


def test_ctrl_c_during_the_checks_is_no_success(tmp_path, monkeypatch):
    path = snf.simulate(40, 1).save(tmp_path)
    analysis = snf.Analysis.load(path)
    analysis.replace(grid={}).updated(test={"method": "likelihood", "draws": 39}).save(path)
    monkeypatch.setitem(
        checking._MAKERS, "rewiring", lambda _: signal.raise_signal(signal.SIGINT) or {}
    )
    with pytest.raises(SystemExit, match="130"):
        main(["run", os.fspath(path), "--checks"])


def test_a_covariate_that_is_labelled_intercept_keeps_its_own_row(plain):
    label = plain.analysis.covariates["same"].replace(label="Intercept")
    result = replace(plain, analysis=plain.analysis.replace(covariates={"same": label}))
    rows = comparison.paper_table([result], [""]).blocks[1]
    assert [row[0] for row in rows] == ["Common friends", "Intercept (2)", "Intercept"]


@pytest.mark.parametrize("runs", [1, 2, 3, 4, 7])
def test_latex_tables_fit_a_plain_article_whatever_they_hold(runs, tmp_path):
    drawn = snf.simulate(40, 1)
    result = found(drawn.analysis, drawn.network, test={"method": "combined", "draws": 39})
    label = "Households_of_the_same_WARD_and_MOMENTUM who share a well or a MAMMOTH WOMAN"
    wide = dict(
        zip(
            result.intervals,
            [between(-1.234e-8, -1.2e-9), between(-12345.6, -12344), between(-0.00123, -0.0012)],
            strict=True,
        )
    )
    result = replace(
        result,
        analysis=result.analysis.updated(
            covariates={"beta": {"term": "absdiff", "of": "z", "label": label}}
        ),
        intervals=wide,
        parts={name: replace(part, intervals=wide) for name, part in result.parts.items()},
    )
    table = comparison.paper_table([result] * runs, [label] * runs)
    assert "Output written" in compiled(
        exports.intervals_latex(result) + paper_table_latex(table), tmp_path
    )
