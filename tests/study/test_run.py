import itertools
import json
import threading

import numpy as np
import pandas as pd
import pytest

from snf_core.model import Model
from snf_core.simulation import simulate
from snf_core.study import Study, run, run_study
from snf_core.study.replicate import Projection, replicate, seeds
from snf_core.study.run import STAGE
from snf_core.support.errors import SNFError
from tests.simulation.naive import adjacency_of
from tests.study.small import COARSE, saved, small_study


@pytest.fixture(scope="module")
def expected():
    return run_study(small_study())


@pytest.fixture
def tasks_run(monkeypatch):
    tasks = []
    monkeypatch.setattr(run, "replicate", lambda s, t: tasks.append(t) or replicate(s, t))
    return tasks


def test_a_replication_is_what_the_library_gives_for_its_seeds():
    axes = {"intercept": (-0.4, 1.6, 1), "beta": (-1.5, -0.5, 0.5), "gamma": (-8, 48, 8)}
    grid = {name: dict(zip(("from", "to", "step"), a, strict=True)) for name, a in axes.items()}
    study = Study(sizes=[150], replications=1, certified=1, procedures={"few": {"grid": grid}})
    (found,) = run_study(study).replications
    network_seed, null_seed = seeds(0, 150, 1)
    drawn = simulate(150, network_seed)
    model = Model(drawn.analysis.updated(test={"seed": null_seed}, grid=grid), drawn.network)
    points = itertools.product(*(np.arange(a, b + 0.01, step) for a, b, step in axes.values()))
    accepted = [p for p in points if model.test(dict(zip(axes, p, strict=True))).accepted]
    intervals = model.confidence_set(grid=False).intervals
    on_grid, certified = (outcome.projections for outcome in found.outcomes)
    for name, values in zip(axes, np.transpose(accepted), strict=True):
        assert (on_grid[name].lower, on_grid[name].upper) == pytest.approx(
            (values.min(), values.max())
        )
        assert (certified[name].lower, certified[name].upper) == intervals[name].bounds

    adjacency, pairs = adjacency_of(drawn.network), np.triu_indices(150, 1)
    x = (adjacency @ adjacency)[pairs] / 148
    summary = [adjacency[pairs].mean(), x.mean(), x.std(), x.max()]
    assert list(dict(found.network).values()) == pytest.approx(summary)


def test_the_papers_design_is_covered_and_finds_the_sign(simulations):
    procedures, count = (
        ["parametric", "symmetric", "unrestricted"],
        simulations(quick=1, thorough=10),
    )
    study = Study(sizes=[400], replications=count, procedures=procedures)
    rows = run_study(study).table.query("coefficient == 'gamma'").set_index("procedure")
    assert rows["coverage"].tolist() == [1, 1, 1]
    assert rows.loc["parametric", "sign_rate"] == 1
    assert rows["median_width"].idxmin() == "parametric"


@pytest.mark.parametrize(("n", "rate"), [(12, 0), (200, 1)])
def test_a_grid_that_ends_short_of_zero_shows_a_sign_only_if_the_far_side_is_rejected(n, rate):
    coarse = {"gamma": {"from": 14, "to": 40, "step": 2}}
    procedure = {"test": {"draws": 39}, "grid": coarse}
    study = Study(sizes=[n], replications=2, procedures={"own": procedure})
    found = run_study(study)
    row = found.table.query("coefficient == 'gamma'").iloc[0]
    assert (row["edge_lower"], row["sign_rate"]) == (1, rate)


def test_a_stored_sign_at_such_an_edge_does_not_count():
    stored = Projection(lower=6, upper=74, sign=1, at_edge=(True, True))
    assert stored.proved_sign == 0
    assert stored.model_copy(update={"at_edge": (False, True)}).proved_sign == 1


def test_a_wrong_law_shows_as_lost_coverage():
    wrong = {"test": {"errors": "uniform", "draws": 99}}
    table = run_study(small_study(sizes=[100], certified=3, procedures={"wrong": wrong})).table
    assert table.query("method == 'grid'")["coverage"].tolist() == [0, 0, 0]


def test_a_replication_depends_on_its_size_and_number_alone(expected):
    other = run_study(small_study(sizes=[55, 70], replications=2))
    assert [r for r in other.replications if r.n == 70] == list(expected.replications[3:5])
    assert len({r.network.density for r in expected.replications}) == 6
    assert not run_study(small_study(seed=1)).networks.equals(expected.networks)


def test_a_cancelled_study_resumes_without_repeating_work(tmp_path, expected, tasks_run):
    cancel = threading.Event()

    def stop_halfway(progress):
        if progress.stage == STAGE and progress.fraction >= 0.5:
            cancel.set()

    part = run_study(small_study(), tmp_path, progress=stop_halfway, cancel=cancel)
    assert not part.complete
    assert part.networks["replications"].tolist() == [2, 1]
    whole = run_study(small_study(), tmp_path)
    assert whole.complete
    assert len(tasks_run) == 6
    pd.testing.assert_frame_equal(whole.table, expected.table, check_exact=True)


def test_a_damaged_replication_is_run_again(tmp_path, expected, tasks_run):
    run_study(small_study(), tmp_path)
    first, second, third = saved(tmp_path)[:3]
    first.write_text(first.read_text()[:50])
    second.write_text(third.read_text())
    assert run_study(small_study(), tmp_path).replications == expected.replications
    assert len(tasks_run) == 8


def test_a_folder_grows_and_shrinks_with_the_study(tmp_path, expected, tasks_run):
    run_study(small_study(replications=2), tmp_path)
    tasks_run.clear()
    more = small_study(procedures={"other": {"test": {"draws": 39}}, "coarse": COARSE})
    grown = run_study(more, tmp_path)
    assert [len(task.parts) for task in tasks_run] == [1, 1, 1, 1, 2, 2]
    assert grown.table.equals(run_study(more).table)
    assert run_study(small_study(), tmp_path).table.equals(expected.table)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 1}, "another seed"),
        ({"game": {"equilibrium": "greatest"}}, "another game"),
        ({"procedures": {"coarse": {}}}, 'another procedure "coarse"'),
    ],
)
def test_the_folder_of_a_different_study_is_refused_and_left_alone(tmp_path, change, message):
    run_study(small_study(replications=1), tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.json")}
    with pytest.raises(SNFError, match=message):
        run_study(small_study(**change), tmp_path)
    assert before == {path: path.read_bytes() for path in tmp_path.rglob("*.json")}


def test_other_folders_are_refused(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(SNFError, match="no study"):
        run_study(small_study(), tmp_path)
    with pytest.raises(SNFError, match="Cannot use"):
        run_study(small_study(), tmp_path / "results.csv")
    folder = tmp_path / "study"
    run_study(small_study(replications=1), folder)
    manifest = json.loads((folder / "study.json").read_text())
    for text, message in [("[", "damaged"), (json.dumps(manifest | {"format": 2}), "format")]:
        (folder / "study.json").write_text(text)
        with pytest.raises(SNFError, match=message):
            run_study(small_study(), folder)


def test_worker_processes_give_the_same_numbers(expected):
    assert run_study(small_study(), workers=2).replications == expected.replications


def test_an_error_names_its_replication():
    with pytest.raises(SNFError, match="In replication 1 at n = 40"):
        run_study(small_study(procedures={"bad": {"cells": {"types": ["height"]}}}))
