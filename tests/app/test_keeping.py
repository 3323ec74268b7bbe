import os
import stat

import pytest

from snf_app import keeping
from snf_app.workspace import Workspace
from tests.app.harness import example_space, open_page, settled, text_of


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("SNF_HOME", str(tmp_path))
    monkeypatch.setattr(keeping, "_keepers", type(keeping._keepers)())
    return tmp_path


def test_nothing_is_written_until_asked_and_turning_it_off_deletes(home):
    app = open_page("test", example_space("karate"))
    assert "Unsaved work" in text_of(app) and not list(home.iterdir())
    app = settled(app.toggle(key="keep").set_value(True).run())
    (file,) = keeping.folder().iterdir()
    assert "All work is saved" in text_of(app)
    assert os.name == "nt" or stat.S_IMODE(file.stat().st_mode) == 0o600
    app = settled(app.toggle(key="keep").set_value(False).run())
    assert not file.exists() and "Unsaved work" in text_of(app)


def test_kept_work_is_offered_whole_and_goes_on_being_kept():
    space = example_space("karate")
    keeping.start(space)
    space.analysis = space.analysis.updated(test={"alpha": 0.1})
    assert space.unsaved
    keeping.write_all()
    assert not space.unsaved
    other = Workspace()
    app = open_page("start", other)
    assert "Zachary's karate club, with 0 results" in text_of(app)
    app.button(key="kept-0-open").click().run()
    assert (other.key, other.uploads) == (space.key, space.uploads)
    assert keeping.keeper_of(other) and not keeping.keeper_of(space)
    assert len(keeping.on_offer()) == 1


def test_a_damaged_file_is_explained_and_can_be_deleted():
    keeping.folder().mkdir()
    (keeping.folder() / "a.snf").write_bytes(b"PK cut off")
    app = open_page("start")
    assert "damaged" in app.button(key="kept-0-open").click().run().error[0].value
    app.button(key="kept-0-delete").click().run()
    assert not keeping.on_offer()


def test_work_that_cannot_be_written_is_not_called_saved(home):
    (home / "kept").write_text("in the way")
    space = example_space("karate")
    keeping.start(space)
    assert space.unsaved and "Not saved" in text_of(open_page("test", space))
    keeping.keeper_of(space).stop()
