"""What a notebook user sees: help, examples that run, and short displays."""

import doctest
import inspect
import re

import pytest

import snf_core as snf
from snf_app import cli
from snf_core.catalog import SHOCKS
from snf_core.catalog.restrictions import UnknownLaw
from snf_core.examples import EXAMPLES

MEMBERS = {
    "Analysis": "updated load save",
    "Model": "test test_that critical_value null_draws cell_scores envelopes confidence_set",
    "ConfidenceSet": "summary tidy",
    "figures": " ".join(snf.figures.__all__),
}
PUBLIC = {name: getattr(snf, name) for name in snf.__all__ if name != "figures"} | {
    f"{owner}.{name}": getattr(getattr(snf, owner), name)
    for owner, names in MEMBERS.items()
    for name in names.split()
}
# Users get these from a function, or catch them.
NEVER_CALLED = {"Network", "ConfidenceSet", "Estimate", "Cancelled"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Where `snf simulate --out demo` and `snf run --out results` have been run."""
    home = tmp_path_factory.mktemp("notebook")
    analysis = snf.simulate(200, seed=1).save(home / "demo")
    with pytest.raises(SystemExit) as stopped:
        cli.main(["run", str(analysis), "--no-checks", "--out", str(home / "results")])
    assert not stopped.value.code
    return home


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_explains_its_parameters_and_its_example_runs(name, folder, monkeypatch):
    monkeypatch.chdir(folder)
    named, text = PUBLIC[name], inspect.getdoc(PUBLIC[name])
    if name not in NEVER_CALLED:
        signature = inspect.signature(named)
        for parameter in signature.parameters.keys() - {"self", "format"}:
            assert parameter in text.partition("Parameters\n")[2], parameter
        if not inspect.isclass(named) and signature.return_annotation is not None:
            assert "Returns\n" in text
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed


def test_displays_are_short_and_keep_users_text_as_text():
    drawn = snf.simulate(200, seed=1)
    renamed = {"beta": drawn.analysis.covariates["beta"].replace(label="<b>")}
    result = snf.run(drawn.analysis.replace(covariates=renamed, grid={}), drawn.network)
    for shown in (drawn.network, drawn.analysis, result, snf.Model(drawn.analysis, drawn.network)):
        assert len(repr(shown)) < 140 and "\n" not in repr(shown)
    assert result.headline in repr(result)
    assert "<td>&lt;b&gt;</td>" in result._repr_html_()


def test_a_notebook_calls_every_coefficient_by_its_label():
    """Plain names too, which the command's sentences keep. The second model is rejected."""
    drawn = snf.simulate(60, seed=1)
    analysis = snf.Analysis(
        covariates={"zeta": drawn.analysis.covariates["beta"]},
        strategic={"kappa": drawn.analysis.strategic["gamma"]},
        test={"method": "combined"},
        estimate={"hidden_groups": 0},
    )
    result, estimate = snf.run(analysis, drawn.network), snf.estimate(analysis, drawn.network)
    karate = snf.Analysis.load(EXAMPLES["karate"].path)
    rejected = snf.run(karate.replace(strategic={"kappa": {"term": "common_friends"}}))
    assert rejected.empty and "kappa" in rejected.summary() and "kappa" in result.summary()
    typed = {"at": {"zeta": -1, "kappa": 8}, "scales": [1], "methods": ["envelopes"]}
    for shown in (
        result,
        rejected,
        estimate,
        snf.check(analysis, drawn.network, only="node_effects"),
        snf.table(result, estimate, rejected, columns=["certified", "estimate", "logit"]),
        snf.power(analysis, drawn.network, replications=1, **typed),
    ):
        html = shown._repr_html_()
        assert "Common friends" in html, shown
        assert re.findall(r".{0,40}(?:zeta|kappa|same_faction|>intercept<)", html) == []


def test_a_project_opens_with_the_results_that_it_was_saved_with(folder):
    project = snf.open_project(folder / "results" / "project.snf")
    assert project.results[0].intervals == snf.run(folder / "demo" / "analysis.toml").intervals
    assert len(repr(project)) < 600
    with pytest.raises(snf.SNFError, match=r"Cannot read .* Check the path"):
        snf.open_project(folder / "absent.snf")
    with pytest.raises(snf.SNFError, match="not an SNF Explorer project"):
        snf.open_project(folder / "demo" / "analysis.toml")


def test_a_restriction_without_a_test_of_its_own_does_not_borrow_one(monkeypatch):
    class Unimodal(UnknownLaw):
        def law_text(self, name):
            return "a unimodal law"

    monkeypatch.setitem(SHOCKS, "unimodal", Unimodal("Unimodal", "One hump."))
    drawn = snf.simulate(50, seed=1)
    with pytest.raises(NotImplementedError, match="unimodal"):
        snf.run(drawn.analysis.with_test("errors", "unimodal"), drawn.network)
