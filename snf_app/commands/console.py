"""What every command prints: results on standard output, all else on standard error.

Nothing here reads text as rich markup, so names from users' files appear as typed.
"""

import json
import math
import re
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich import progress as bars
from rich.console import Console
from rich.table import Table
from rich.text import Text

from snf_core.support.progress import Listener, Progress, watching

AnalysisArgument = Annotated[Path, typer.Argument(metavar="FILE.toml", help="The analysis file.")]
JsonOption = Annotated[
    bool, typer.Option("--json", help="Print one JSON object instead of tables.")
]

MISTAKE = 2
INTERRUPTED = 130
SECONDS_BETWEEN_LOG_LINES = 3
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def _printable(text: object) -> str:
    """Spell out control characters, which a terminal would obey."""
    return _CONTROL_CHARACTERS.sub(lambda found: f"\\x{ord(found[0]):02x}", str(text))


def say(text: str = "") -> None:
    """Print part of the result."""
    print(_printable(text))


def tell(text: str) -> None:
    """Print a message that is no part of the result."""
    print(_printable(text), file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table. Cells fold in a narrow terminal, and are never cut short."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in columns:
        table.add_column(Text(_printable(column)), overflow="fold")
    for row in rows:
        table.add_row(*(Text(_printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 1000).print(table)


def print_json(values: Mapping[str, Any]) -> None:
    print(json_text(values), end="")


def json_text(values: Mapping[str, Any]) -> str:
    """One strict JSON object. JSON has no infinity or NaN, so those become null."""
    return json.dumps(_strict(values), indent=2, allow_nan=False) + "\n"


def _strict(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@contextmanager
def showing_progress() -> Iterator[Listener]:
    """Show the progress of the enclosed work on standard error: a bar, or lines in a log.

    The core's stages report by themselves. The listener is yielded for calls that take one.
    """
    with _bar() if sys.stderr.isatty() else _log() as listener, watching(listener):
        yield listener


@contextmanager
def _bar() -> Iterator[Listener]:
    display = bars.Progress(
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    task = display.add_task("Starting", total=1)

    def show(progress: Progress) -> None:
        stage = _printable(progress.stage)
        if stage != display.tasks[0].description:
            display.reset(task, description=stage)
        display.update(task, completed=progress.fraction)

    with display:
        yield show


@contextmanager
def _log() -> Iterator[Listener]:
    """Quick work prints nothing, so a mistake's message stands alone. Compiling is always said."""
    from snf_core.support.compiling import COMPILING

    last_line, compiled = time.monotonic(), False

    def show(progress: Progress) -> None:
        nonlocal last_line, compiled
        if progress.stage == COMPILING:
            if not compiled:
                tell(COMPILING)
            compiled = True
        elif time.monotonic() - last_line >= SECONDS_BETWEEN_LOG_LINES:
            tell(f"{progress.stage}: {progress.fraction:.0%}")
            last_line = time.monotonic()

    yield show


@contextmanager
def stopping_on_interrupt() -> Iterator[threading.Event]:
    """Yield an event that the first Ctrl-C sets. A second Ctrl-C interrupts as usual."""
    cancel = threading.Event()

    def stop(*_: object) -> None:
        cancel.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    previous = signal.signal(signal.SIGINT, stop)
    try:
        yield cancel
    finally:
        signal.signal(signal.SIGINT, previous)
