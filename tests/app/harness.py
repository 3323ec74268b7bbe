"""Pages without a browser: `app = open_page("design", space)`, then Streamlit's AppTest."""

from pathlib import Path

from streamlit.testing.v1 import AppTest

from snf_app.workspace import Workspace

ROOT = Path(__file__).parents[2]


def open_page(name, space=None):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.session_state["workspace"] = space or Workspace()
    return settled(app.switch_page(f"pages/{name}.py"))


def settled(app):
    """Run the page, and again until its background work is done. It must raise nothing."""
    while True:
        jobs = app.session_state["workspace"].jobs
        for job in list(jobs.values()):
            assert job.wait(120)
        before = dict(jobs)
        app.run()
        assert not app.exception, app.exception
        if jobs == before:
            return app
