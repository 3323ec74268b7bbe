import gc
import os
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from xdist.scheduler import LoadFileScheduling

from tests import wine

# The tests already fill the cores. Those that are about threads set their own number.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
if "PYTEST_XDIST_WORKER" in os.environ:
    os.environ.setdefault("SNF_THREADS", "1")

# No test may see or touch the work that a developer has kept.
_HOME = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
os.environ["SNF_HOME"] = _HOME.name

# The files of these folders stay in one process, to share one server and one cache of results.
KEPT_TOGETHER = ("tests/app/", "tests/browser/")

if wine.UNDER_WINE:
    wine.mend_readings_of_memory()

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    # Shrinking a kernel's failure compiles it again and again, for minutes.
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="Run only the long simulations.")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--thorough"):
        items[:] = [item for item in items if "simulations" in item.fixturenames]


class ByFileOrFolder(LoadFileScheduling):
    def _split_scope(self, nodeid):
        return next(filter(nodeid.startswith, KEPT_TOGETHER), super()._split_scope(nodeid))


def pytest_xdist_make_scheduler(config, log):
    return ByFileOrFolder(config, log) if config.getoption("dist") == "loadfile" else None


def pytest_collection_finish():
    """The collector would walk through all the imported libraries again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture
def simulations(pytestconfig):
    """`simulations(quick=200, thorough=2000)` is how many networks a test of a rate draws."""
    return lambda quick, thorough: thorough if pytestconfig.getoption("--thorough") else quick


@pytest.fixture(scope="session")
def real_data():
    """The folder of published networks, which are not ours to ship."""
    folder = os.environ.get("SNF_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("SNF_DATA does not name the folder with the published networks")
    return Path(folder).resolve()


_MAIN = sys.modules["__main__"]


@pytest.fixture(autouse=True)
def _own_main_module():
    """Streamlit's test runner leaves the app as `__main__`, which a spawned process would run."""
    sys.modules["__main__"] = _MAIN
