"""Timing, peak memory, and the row that each benchmark prints."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

from snf_core.support import cache

ROOT = Path(__file__).parents[1]


class Row(NamedTuple):
    work: str
    ours: str
    baseline: str
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        verdict = {True: " (met)", False: " (MISSED)", None: ""}[self.met]
        return f"| {self.work} | {self.ours} | {self.baseline} | {self.target}{verdict} |"


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best of a few runs, each with no counting or simulation remembered."""
    times = []
    for _ in range(repeats):
        cache.forget()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.megabytes:,.0f} MB"


# A child's peak memory starts from its parent's, so a small go-between starts the real one.
_GO_BETWEEN = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def process(*arguments: object, environment: Mapping[str, str] | None = None) -> Cost:
    """The wall time and peak memory of a new Python process. It needs Linux or macOS."""
    done = subprocess.run(
        [sys.executable, "-c", _GO_BETWEEN, sys.executable, *map(str, arguments)],
        cwd=ROOT,
        env=os.environ | dict(environment or {}),
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode:
        raise RuntimeError(done.stderr)
    elapsed, peak = map(float, done.stdout.split())
    return Cost(elapsed, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024))


def snf_run(analysis_file: Path, environment: Mapping[str, str] | None = None) -> Cost:
    return process("-m", "snf_app", "run", analysis_file, "--json", environment=environment)
