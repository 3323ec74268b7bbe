"""One server and one Chromium for all the browser tests.

Ask for `user`, a `driver.User` in a browser session of its own, or call `new_user()` for more.
"""

import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import User
from tests.browser.server import SHARED, serving, stop_jobs

# The shell has no windows of its own, and takes a third less time.
CHROMIUM_NAMES = (
    "chromium-headless-shell",
    "chromium",
    "chromium-browser",
    "google-chrome",
    "chrome",
)
# A page lives for seconds, too few to repay the best compiler or a frequent collection of garbage.
SHORT_LIVED = (
    "--no-turbofan --no-flush-bytecode --single-threaded-gc "
    "--min-semi-space-size=64 --max-semi-space-size=64 --initial-old-space-size=512"
)


@pytest.fixture(scope="package")
def chromium():
    with sync_playwright() as playwright:
        found = [*map(shutil.which, CHROMIUM_NAMES), playwright.chromium.executable_path]
        path = next((path for path in found if path and Path(path).exists()), None)
        if path is None:
            pytest.skip("No Chromium: put one on PATH, or run `playwright install chromium`")
        options = ["--disable-gpu-compositing", "--process-per-site", f"--js-flags={SHORT_LIVED}"]
        browser = playwright.chromium.launch(executable_path=path, args=options)
        yield browser
        browser.close()


@pytest.fixture(scope="package")
def server(chromium, tmp_path_factory):
    """The address and the process of the shared server."""
    with serving(tmp_path_factory.mktemp("server"), SHARED) as started:
        yield started


@pytest.fixture(scope="package")
def idle_tabs(chromium):
    """Each keeps a profile's process alive, in which the app's scripts are already compiled."""
    return []


@pytest.fixture
def new_user(chromium, server, idle_tabs):
    """Makes users who share nothing: each has a profile with no cookies and nothing stored."""
    users = []

    def make(address=server[0]):
        if len(users) == len(idle_tabs):
            profile = chromium.new_context(viewport={"width": 1366, "height": 768})
            idle_tabs.append(profile.new_page())
            idle_tabs[-1].goto(f"{server[0]}/_stcore/health")
        idle = idle_tabs[len(users)]
        idle.context.clear_cookies()
        idle.evaluate("localStorage.clear()")
        users.append(User(idle.context.new_page(), address))
        return users[-1]

    yield make
    for user in users:
        user.page.close()
    stop_jobs(server[1])


@pytest.fixture
def user(new_user):
    return new_user()
