"""run.py in a folder of its own, with real environments. Only pip, which downloads, is replaced."""

import ast
import importlib.util
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def script(tmp_path, monkeypatch):
    for name in ("run.py", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    spec = importlib.util.spec_from_file_location("run", tmp_path / "run.py")
    script = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(script)
    script.installs, script.started, script.pip_exit = [], [], 0

    def call(command, **_):
        if "install" not in command:
            return 0
        script.installs.append(command[-1])
        return script.pip_exit

    monkeypatch.setattr(subprocess, "call", call)
    monkeypatch.setattr(script, "hand_over", lambda *command: script.started.append(command))
    monkeypatch.chdir(tmp_path)
    return script


def test_it_installs_once_and_again_only_when_more_is_needed(script):
    for arguments in ([], ["--port", "9"], ["test", "-x"], ["snf", "run", "a.toml"]):
        script.main(arguments)
    assert script.installs == [".", ".[dev]"]
    assert script.started == [
        ("snf_app", ["app"]),
        ("snf_app", ["app", "--port", "9"]),
        ("pytest", [*script.PARALLEL, "-x"]),
        ("snf_app", ["run", "a.toml"]),
    ]


def test_new_requirements_are_installed_into_the_same_environment(script):
    script.main(["install"])
    (script.VENV / "added by the user").touch()
    (script.ROOT / "requirements.txt").write_text("numpy>=3\n")
    script.main([])
    assert script.installs == [".[dev]", ".[dev]"]
    assert (script.VENV / "added by the user").exists()


def test_a_failed_first_install_is_started_afresh(script):
    script.pip_exit = 1
    with pytest.raises(SystemExit, match="installation failed"):
        script.main([])
    (script.VENV / "half a package").touch()
    script.pip_exit = 0
    script.main([])
    assert script.installs == [".", "."] and len(script.started) == 1
    assert not (script.VENV / "half a package").exists()


@pytest.mark.parametrize("lost", ["python", "pyvenv.cfg"])
def test_a_broken_environment_is_made_again(script, lost):
    script.main([])
    (script.PYTHON if lost == "python" else script.VENV / lost).unlink()
    script.main([])
    assert script.installs == [".", "."] and script.environment_works()


def test_an_unknown_action_installs_nothing(script):
    with pytest.raises(SystemExit) as stopped:
        script.main(["tset"])
    assert stopped.value.code == 2 and not script.VENV.exists()


def test_an_old_python_gets_a_plain_message(script, monkeypatch):
    ast.parse((ROOT / "run.py").read_text(), feature_version=(3, 7))
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=r"needs Python 3\.11"):
        patch.setattr(sys, "version_info", (3, 10, 0))
        script.__spec__.loader.exec_module(script)


def test_an_intel_mac_is_told_before_anything_is_made(script, monkeypatch):
    monkeypatch.setattr(script.platform, "machine", lambda: "x86_64")
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="Intel Macs"):
        patch.setattr(sys, "platform", "darwin")
        script.main([])
    assert not script.VENV.exists()
