"""What a user waits for, timed in Chromium against a server that has just started."""

import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

from benchmarks.measure import ROOT, Row

REPEATS = 3
# The time that a person takes to read the start page and choose, and the time of one who does not.
READING_SECONDS, HASTY_SECONDS = 10, 1
# What shows that each step is over. The checks are free to follow.
RESULT = ".st-key-headline"
FINISHED = ".st-key-figure-projection .main-svg", "a:has-text('Take the result away')"
DATA = ".st-key-figure-network .main-svg", ".st-key-figure-common-friends .main-svg"
DESIGN = ("a:has-text('Next: choose the test')",)
TARGETS = {"to the result": 2, "to the finished page": 3, "Data page": 1.5, "Design page": 1.5}
_BARE_APP = """
import streamlit as st
if st.button("Run this example"):
    st.plotly_chart({"data": [{"y": [1, 3, 2]}]})
"""


@contextmanager
def _served(command: list[str]) -> Iterator[str]:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    arguments = [sys.executable, "-m", *(part.format(port=port) for part in command)]
    server = subprocess.Popen(arguments, cwd=ROOT, **quiet)
    try:
        while server.poll() is None:
            with socket.socket() as client:
                if client.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.05)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.kill()
        server.wait()


@contextmanager
def _opened(command: list[str], reading: float) -> Iterator[Page]:
    with sync_playwright() as playwright, _served(command) as address:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(120_000)
        page.goto(address)
        page.get_by_role("button", name="Run this example").first.wait_for()
        time.sleep(reading)
        yield page
        browser.close()


def _until(page: Page, start: float, *selectors: str) -> float:
    for selector in selectors:
        plain = selector.partition(":has-text")[0]
        text = selector.partition("'")[2].partition("'")[0]
        page.wait_for_function(
            "([css, text]) => [...document.querySelectorAll(css)]"
            ".some(found => found.textContent.includes(text))",
            arg=[plain, text],
            polling=30,
        )
    return time.perf_counter() - start


def _click(page: Page, role: str, name: str) -> float:
    target = page.get_by_role(role, name=name).first
    target.hover()
    start = time.perf_counter()
    target.click()
    return start


def first_visit(reading: float) -> list[float]:
    """The seconds for each of `TARGETS`."""
    with _opened(["snf_app", "app", "--no-browser", "--port={port}"], reading) as page:
        start = _click(page, "button", "Run this example")
        times = [_until(page, start, RESULT), _until(page, start, *FINISHED)]
        page.get_by_text("Checking…").last.wait_for(state="detached")
        for name, signs in (("Data", DATA), ("Design", DESIGN)):
            time.sleep(1)
            times.append(_until(page, _click(page, "link", name), *signs))
        return times


def _bare_streamlit() -> float:
    with tempfile.TemporaryDirectory() as folder:
        script = f"{folder}/bare.py"
        Path(script).write_text(_BARE_APP, encoding="utf-8")
        command = ["streamlit", "run", script, "--server.port={port}", "--server.headless=true"]
        with _opened(command, READING_SECONDS) as page:
            return _until(page, _click(page, "button", "Run this example"), ".main-svg")


def browser_waits() -> Iterator[Row]:
    bare = f"A Streamlit page with one button and one small figure: {_bare_streamlit():.1f} s"
    read, hasty = (
        [median(times) for times in zip(*map(first_visit, [reading] * REPEATS), strict=True)]
        for reading in (READING_SECONDS, HASTY_SECONDS)
    )
    for (step, target), usual, at_once in zip(TARGETS.items(), read, hasty, strict=True):
        title = step if step[0].isupper() else f"From the click on the first example {step}"
        said = f"{usual:.1f} s; in haste {at_once:.1f} s"
        yield Row(title, said, bare, f"{target} s", usual <= target)
