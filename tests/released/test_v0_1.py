"""What release 0.1.0 wrote or promised. If a test here fails, mend the code and never the files."""

import json
import runpy
import shutil
import sys
from pathlib import Path

import pytest

import snf_core as snf

FROZEN = Path(__file__).with_name("v0_1")


def printed_by(program, monkeypatch, capsys, *arguments):
    monkeypatch.setattr(sys, "argv", [str(program), *map(str, arguments)])
    runpy.run_path(str(program), run_name="__main__")
    return capsys.readouterr().out


def leaves(value):
    if isinstance(value, dict):
        value = list(value.items())
    if isinstance(value, list | tuple):
        return [leaf for item in value for leaf in leaves(item)]
    return [value]


@pytest.mark.parametrize("script", sorted(FROZEN.glob("scripts/*.py")), ids=lambda path: path.stem)
def test_an_exported_script_finds_its_recorded_intervals(script, monkeypatch, capsys):
    assert printed_by(script, monkeypatch, capsys).endswith("These are the recorded intervals.\n")


def test_every_public_name_gives_what_it_gave(monkeypatch, capsys, tmp_path):
    found = json.loads(printed_by(FROZEN / "public_names.py", monkeypatch, capsys, tmp_path))
    recorded = json.loads((FROZEN / "public_names.json").read_text(encoding="utf-8"))
    assert leaves(found) == pytest.approx(leaves(recorded), abs=1e-9)


@pytest.mark.parametrize("lost", [None, "n40-0001.json"])
def test_a_study_folder_opens_and_resumes(lost, tmp_path):
    folder = shutil.copytree(FROZEN / "study", tmp_path / "study")
    if lost:
        (folder / "replications" / lost).unlink()
    steps = []
    result = snf.run_study(snf.Study.load(FROZEN / "study.toml"), folder, progress=steps.append)
    assert steps[0].fraction == (0.5 if lost else 1)
    assert result.to_csv() == (FROZEN / "study_results.csv").read_text(encoding="utf-8")
