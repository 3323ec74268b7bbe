import pytest

from snf_core.study import Study
from snf_core.study.plan import PRESETS
from snf_core.support.errors import SNFError


def test_truth_and_grid_follow_each_normalisation():
    study = Study(game={"beta": -2, "intercept": 1}, procedures=list(PRESETS))
    assert study.truth("parametric") == {"intercept": 1, "beta": -2, "gamma": 16}
    assert study.truth("symmetric") == {"intercept": 0.5, "beta": -1, "gamma": 8}
    assert study.truth("unrestricted_weighted") == {"beta": -1, "gamma": 8}
    for name in PRESETS:
        grid = study.analysis(name).grid
        assert all(value in grid[key].values() for key, value in study.truth(name).items())


def test_the_known_law_is_the_true_one_unless_a_procedure_says_otherwise():
    procedures = {"true": {}, "probit": {"test": {"errors": "normal"}}}
    study = Study(game={"errors": "student_t", "df": 3}, procedures=procedures)
    assert study.analysis("true").df_values == (3,)
    assert study.truth("true")["df"] == 3
    assert study.analysis("probit").test.thresholds == study.analysis("true").test.thresholds
    assert "df" not in study.truth("probit")


def test_a_preset_keeps_its_label_only_while_it_is_unchanged():
    assert Study(procedures="symmetric").label("symmetric") == "Symmetric"
    assert Study(procedures={"parametric": {"test": {"alpha": 0.1}}}).label("parametric") == (
        "parametric"
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sizes": []}, "sizes"),
        ({"sizes": [2]}, "3 or more"),
        ({"sizes": [10**6]}, "limit of 20,000"),
        ({"replications": 0}, "replications"),
        ({"replications": 10**9}, "at most"),
        ({"certified": 21}, "more than the 20"),
        ({"procedures": ["symetric"]}, 'Did you mean "symmetric"'),
        ({"procedures": {"mine": {"test": {"alpah": 0.1}}}}, 'procedure "mine".*"alpha"'),
        ({"procedures": {"mine": {"test": {"errors": "cauchy"}}}}, "Unknown errors"),
        ({"procedures": {"mine": {"test": {"seed": 1}}}}, "own seed"),
        ({"procedures": {"mine": {"test": {"errors": "student_t"}}}}, "game draws them"),
        ({"procedures": ["symmetric"], "game": {"beta": 0}}, "cannot truly be 0"),
        ({"format": 2}, "format"),
    ],
)
def test_mistakes_are_refused_before_anything_runs(settings, message):
    with pytest.raises(SNFError, match=message):
        Study(**settings)


def test_a_study_file(tmp_path):
    file = tmp_path / "study.toml"
    file.write_text('sizes = [200, 100]\nprocedures = ["symmetric"]\n[game]\ngamma = 4\n')
    assert Study.load(file) == Study(sizes=[100, 200], procedures="symmetric", game={"gamma": 4})
    file.write_text("sizes = ")
    with pytest.raises(SNFError, match="not valid"):
        Study.load(file)
    with pytest.raises(SNFError, match="Cannot read"):
        Study.load(tmp_path / "absent.toml")
