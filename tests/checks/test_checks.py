"""The checks together: their patterns, their words, and every place that carries them."""

import json
import threading
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import snf_core as snf
from snf_core import checks as checking
from snf_core import exports
from snf_core.checks import patterns
from snf_core.examples import EXAMPLES
from snf_core.results.check_findings import Fit
from tests.app.harness import example_space, open_page, settled, text_of
from tests.cases import network_of, random_graph
from tests.methods.likelihood import cases
from tests.methods.rewiring.test_rewiring import with_popularity

PATH = EXAMPLES["popularity"].path


@pytest.fixture(scope="module")
def trapped():
    return replace(snf.run(PATH), checks=snf.check(PATH))


def test_the_example_falls_into_the_trap_and_the_checks_expose_it(trapped):
    checks = trapped.checks
    assert trapped.intervals["common_friends"].sign == "positive"
    assert checks.fit.rejected and checks.fit.lacks == ("popularity",)
    assert not checks.rewiring.rejected and checks.node_effects["common_friends"].sign is None
    assert trapped.headline.endswith(
        "But the model fails its test of fit, so this has no guarantee."
    )


def test_the_headline_is_qualified_by_whichever_check_speaks_against_it(trapped):
    def ending(**changes):
        checks = replace(trapped.checks, fit=Fit(False, 1.0, ()), **changes)
        return replace(trapped, checks=checks).headline.partition("]. ")[2]

    test = trapped.checks.rewiring
    assert "popularity alone could explain" in ending()
    assert "other way" in ending(rewiring=replace(test, rejected=True, null_mean=1e9))
    assert "cannot rule out" in ending(rewiring=None) == ending(rewiring=replace(test, moved=0.01))
    assert ending(rewiring=replace(test, rejected=True, null_mean=0)) == ""


def test_a_true_effect_survives_the_checks():
    analysis = snf.Analysis.load(EXAMPLES["friendship"].path).updated(test={"draws": 99})
    checks = snf.check(analysis, only=["fit", "rewiring"])
    assert not checks.fit.rejected and checks.rewiring.rejected and checks.node_effects is None
    assert "evidence of a positive strategic effect" in checks.summary()


def test_every_export_carries_them_and_a_project_keeps_them_whole(trapped):
    line = "Allowing for popularity, there is no evidence of a strategic effect"
    for text in (exports.html_report, exports.methods_paragraph, exports.intervals_latex):
        assert line in text(trapped) and line not in text(replace(trapped, checks=None))
    assert "999 rewired networks" in exports.methods_paragraph(trapped)
    project = replace(exports.Project.gather(trapped.analysis), results=(trapped,))
    reopened = exports.Project.from_bytes(project.to_bytes()).results[0]
    assert reopened.checks == trapped.checks and reopened.summary() == trapped.summary()


def test_an_unknown_law_gets_a_reason_for_each_check():
    checks = snf.check(snf.Analysis.load(PATH).with_test("errors", "unrestricted"))
    assert (checks.fit, checks.rewiring, checks.node_effects) == (None, None, None)
    assert len(checks.notes) == 3 and all("does not apply" in note for note in checks.notes)


def test_a_stop_keeps_what_was_finished_and_quick_checks_leave_the_slow(monkeypatch):
    drawn, stop = snf.simulate(60, 7), threading.Event()
    analysis = drawn.analysis.updated(test={"draws": 99})

    def watch(progress):
        if progress.stage.startswith("Rewiring"):
            stop.set()

    checks = snf.check(analysis, drawn.network, progress=watch, cancel=stop)
    assert checks.fit and checks.pending == ("rewiring", "patterns", "node_effects")
    monkeypatch.setattr(checking, "QUICK_NODE_EFFECT_PAIRS", 10)
    quick = checking.all_checks(snf.Model(analysis, drawn.network), quick=True)
    assert quick.pending == ("node_effects",) and "was not run" in quick.notes[-1]


@pytest.mark.parametrize("seed", range(4))
def test_the_counts_match_networkx(seed):
    graph = nx.disjoint_union(random_graph(seed, 70), nx.path_graph(20))
    network = network_of(graph)
    found = patterns.counts_of(network, network.edges, np.arange(90))
    common = [len(nx.common_neighbors(graph, *link)) for link in graph.edges]
    steps = nx.floyd_warshall_numpy(graph)[~np.eye(90, dtype=bool)]
    assert found.degrees.tolist() == nx.degree_histogram(graph)
    assert found.common_friends.tolist() == np.bincount(common).tolist()
    near = np.where(steps <= patterns.FARTHEST, steps, 0).astype(int)
    assert found.distances.tolist() == np.bincount(near).tolist()


def test_the_plain_logit_draws_each_kind_of_pair_at_its_rate_and_within_networks():
    kind, village = np.arange(60) % 3, np.arange(60) % 2
    links = [
        (i, j)
        for i, j in with_popularity(60, 0, -2 + 2 * (kind[:, None] == kind))
        if (i + j) % 2 == 0
    ]
    model = cases.model(cases.network(links, village, kind=kind))
    drawn = np.vstack([*map(patterns._plain_logit(model.design, model.analysis), range(300))])
    assert (np.diff(village[drawn]) == 0).all()
    expected, got = (np.bincount(np.diff(kind[of]).ravel() == 0) for of in (np.array(links), drawn))
    assert got / 300 == pytest.approx(expected, rel=0.03)


def test_popularity_shows_in_the_patterns(trapped):
    degrees = trapped.checks.patterns.degrees
    assert degrees.rewired.low == degrees.rewired.high == degrees.observed
    assert sum(degrees.observed) == pytest.approx(1)
    assert degrees.observed[0] > degrees.logit.high[0]


def test_the_simulator_and_studies_draw_node_effects_and_keep_the_shocks(tmp_path):
    plain, spread = (
        snf.simulate(150, 1, gamma=0, node_effects=sd, keep_shocks=True) for sd in (0, 2)
    )
    assert (plain.shocks == spread.shocks).all()
    assert spread.network.degrees.std() > 3 * plain.network.degrees.std()
    study = snf.Study(sizes=[30], replications=1)
    other = study.replace(game={"node_effects": 2})
    assert not snf.run_study(study, tmp_path).networks.equals(snf.run_study(other).networks)
    with pytest.raises(snf.SNFError, match="another game"):
        snf.run_study(other, tmp_path)


def test_the_command_gives_the_librarys_numbers(trapped, capsys):
    from snf_app.cli import main

    def printed(*options):
        with pytest.raises(SystemExit, match="0"):
            main(["check", str(PATH), "--json", *options])
        return json.loads(capsys.readouterr().out)

    found, checks = printed(), trapped.checks
    assert found["fit"]["rejected"] and found["fit"]["p_value"] == checks.fit.p_value
    for key in ("observed", "null_mean", "p_value"):
        assert found["rewiring"][key] == getattr(checks.rewiring, key)
    assert found["node_effects"] == {n: list(i.bounds) for n, i in checks.node_effects.items()}
    assert printed("--only", "fit,rewiring")["node_effects"] is None


def test_the_app_starts_them_by_itself_and_qualifies_the_headline(trapped):
    space = example_space("popularity")
    space.start_run().wait(120)
    app = open_page("inversion", space)
    assert space.run.result.checks == trapped.checks
    assert "fails its test of fit" in app.subheader[0].value
    assert all(note in text_of(app) for note in trapped.checks.notes)
    assert len(open_page("checks", space).get("plotly_chart")) == 4


def test_the_app_runs_the_slow_checks_on_request(monkeypatch):
    monkeypatch.setattr(checking, "QUICK_NODE_EFFECT_PAIRS", 10)
    space = example_space("karate")
    space.start_run().wait(120)
    app = open_page("checks", space)
    assert "Not run yet" in text_of(app)
    app.button[0].click().run()
    assert "With an effect for each node" in text_of(settled(app))


def test_every_page_takes_a_model_with_node_effects():
    space = example_space("karate")
    app = open_page("test", space)
    app.selectbox(key="test.method").select("likelihood").run()
    settled(app).toggle(key="model.node_effects").set_value(True).run()
    space.start_run().wait(120)
    assert "aᵢ + aⱼ" in space.run.result.facts.equation and space.run.result.grid is None
    for page in ("design", "inversion", "checks", "envelopes", "compare", "export"):
        assert not open_page(page, space).error
    assert "maximised over them" in exports.html_report(space.run.result)
    settled(app).selectbox(key="test.method").select("combined").run()
    assert not space.analysis.model.node_effects
