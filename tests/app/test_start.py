import pytest

from snf_app.workspace import Workspace
from snf_core.analysis import Analysis
from snf_core.examples import EXAMPLES
from tests.app.harness import open_page, settled, text_of


def test_one_click_loads_an_example_as_uploads_and_runs_it():
    space = Workspace()
    app = open_page("start", space)
    assert len(app.button) == len(EXAMPLES)
    app.button(key="run-misspecified").click().run()
    assert space.run_job.wait(120)
    assert space.run.result.empty
    assert space.analysis.covariates == Analysis.load(EXAMPLES["misspecified"].path).covariates
    assert set(space.run.uploads) == {space.analysis.data.edges, space.analysis.data.nodes}
    assert "Result is current" in text_of(settled(app))


@pytest.mark.parametrize("page", ["design", "test"])
def test_a_page_opened_too_early_links_to_the_missing_step(page):
    app = open_page(page)
    assert "needs a network" in app.info[0].value
    assert [link.proto.page for link in app.get("page_link")] == ["data", ""]
