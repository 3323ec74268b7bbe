import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

from snf_core import __version__

ROOT = Path(__file__).parents[2]
OPEN_AN_EXAMPLE = """
from streamlit.testing.v1 import AppTest
from snf_app.launcher import app_script
from snf_core.examples import EXAMPLES

app = AppTest.from_file(str(app_script()), default_timeout=120).run()
assert not app.exception, app.exception
example = EXAMPLES["positive"].path
app.session_state["workspace"].load_example(example)
assert not app.switch_page("pages/export.py").run().exception
print(app_script(), example, sep="\\n")
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = str(tmp_path_factory.mktemp("wheel"))
    (path,) = WheelBuilder(str(ROOT)).build(directory=folder, versions=["standard"])
    with zipfile.ZipFile(path) as archive:
        yield archive


def test_the_wheel_adds_only_our_two_packages(wheel):
    tops = {name.split("/")[0] for name in wheel.namelist()}
    assert tops == {"snf_app", "snf_core", f"snf_explorer-{__version__}.dist-info"}
    assert not [name for name in wheel.namelist() if "__pycache__" in name]


def test_the_wheel_carries_the_app_the_theme_and_the_examples(wheel):
    app = [ROOT / "app.py", ROOT / ".streamlit/config.toml", *ROOT.glob("pages/*.py")]
    examples = [file for file in ROOT.glob("sample_data/**/*") if file.is_file()]
    for folder, files in (("snf_app/bundled", app), ("snf_core", examples)):
        for file in files:
            assert wheel.read(f"{folder}/{file.relative_to(ROOT).as_posix()}") == file.read_bytes()


def test_the_wheel_requires_what_requirements_txt_lists(wheel):
    metadata = wheel.read(f"snf_explorer-{__version__}.dist-info/METADATA").decode().splitlines()
    required = [line.split()[1] for line in metadata if line.startswith("Requires-Dist")]
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    listed = {line for line in lines if not line.startswith("#")}
    assert {name for name in required if not name.endswith(";")} == listed


def test_the_unpacked_wheel_opens_an_example_away_from_the_checkout(wheel, tmp_path):
    site = tmp_path / "site"
    wheel.extractall(site)
    ran = subprocess.run(
        [sys.executable, "-c", OPEN_AN_EXAMPLE],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    assert ran.returncode == 0, ran.stderr
    assert [Path(path).is_relative_to(site.resolve()) for path in ran.stdout.splitlines()] == [
        True
    ] * 2
