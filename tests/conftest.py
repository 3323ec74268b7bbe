import gc
import os
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

from tests import wine

# The tests already fill the cores. Those that are about threads set their own number.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
if "PYTEST_XDIST_WORKER" in os.environ:
    os.environ.setdefault("SNF_THREADS", "1")

# No test may see or touch the work that a developer has kept.
_HOME = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
os.environ["SNF_HOME"] = _HOME.name

# A file's tests share one process, for its fixtures. So do these, for one server and one cache.
ONE_PROCESS_EACH = ("tests/app/", "tests/browser/")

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


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        file = item.nodeid.partition("::")[0]
        folder = next((each for each in ONE_PROCESS_EACH if file.startswith(each)), None)
        item.add_marker(pytest.mark.xdist_group(folder or file))
    if config.getoption("--thorough"):
        items[:] = [item for item in items if "simulations" in item.fixturenames]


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
