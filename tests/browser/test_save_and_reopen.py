import io
import shutil

import pandas as pd

from snf_core.analysis import Analysis
from snf_core.exports import Project
from tests.exports.cases import write_case


def test_a_project_saved_in_one_browser_reopens_whole_in_another(new_user, tmp_path):
    author = new_user()
    author.run_example()
    author.sees("With an effect for each node")
    author.go("Export")
    intervals = author.download("Intervals (CSV)").read_bytes()
    grid = author.download("Accepted grid (CSV)").read_bytes()
    assert author.download("Intervals (PNG)").read_bytes().startswith(b"\x89PNG")
    author.sees("Unsaved work")
    project = shutil.copy(author.download("Save project"), tmp_path / "work.snf")
    author.sees("No changes since the project was saved")
    (result,) = Project.from_bytes(project.read_bytes()).results
    assert len(pd.read_csv(io.BytesIO(grid))) == result.grid.accepted > 0

    colleague = new_user()
    colleague.open("export")
    colleague.upload(project)
    colleague.click("Open")
    colleague.sees("Opened the project, with 1 result.")
    colleague.sees("Result is current")
    assert colleague.download("Intervals (CSV)").read_bytes() == intervals
    assert colleague.download("Accepted grid (CSV)").read_bytes() == grid
    report = shutil.copy(colleague.download("Report (HTML)"), tmp_path / "report.html")
    colleague.go("Inversion")
    colleague.sees(result.headline)

    reader = new_user()
    reader.page.goto(report.as_uri())
    reader.sees(result.headline)
    assert reader.page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 3
    assert [url for url in reader.requests if not url.startswith(("file:", "data:"))] == []


def test_an_analysis_file_opened_first_waits_for_its_data(user, tmp_path):
    file = write_case(tmp_path, "gap", n=60)
    analysis = Analysis.load(file).updated(data={"exclude_nodes": ["1", "2"]})
    analysis.save(file)
    user.open("export")
    user.upload(file)
    user.click("Open")
    user.sees("Now load")
    user.go("Data")
    user.upload([analysis.data.edges, analysis.data.nodes])
    user.sees("58 nodes")
    user.go("Export")
    assert Analysis.from_toml(user.download("Current analysis").read_text("utf-8")) == (
        Analysis.from_toml(file.read_text("utf-8"))
    )
