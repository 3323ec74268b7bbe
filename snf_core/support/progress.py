"""Progress and cancellation, carried to every stage of the work in the calling thread."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from snf_core.support.errors import Cancelled


@dataclass(frozen=True)
class Progress:
    """Where a run stands.

    `fraction` is the share of this stage that is done. `bounds` holds the valid, still wide,
    intervals certified so far, once there are any.
    """

    stage: str
    fraction: float
    bounds: Mapping[str, tuple[float, float]] | None = None


Listener = Callable[[Progress], None]

_watcher: ContextVar[tuple[Listener | None, threading.Event | None]] = ContextVar(
    "watcher", default=(None, None)
)


@contextmanager
def watching(progress: Listener | None, cancel: threading.Event | None = None) -> Iterator[None]:
    """Send the progress of the enclosed work to `progress`, and stop it when `cancel` is set."""
    outer_progress, outer_cancel = _watcher.get()
    token = _watcher.set((progress or outer_progress, cancel or outer_cancel))
    try:
        yield
    finally:
        _watcher.reset(token)


def report(
    stage: str, fraction: float, bounds: Mapping[str, tuple[float, float]] | None = None
) -> None:
    """Tell the listener where the work stands; raise `Cancelled` if it should stop."""
    listener, _ = _watcher.get()
    if listener is not None:
        listener(Progress(stage, min(fraction, 1.0), bounds))
    stop_if_cancelled()


def stop_if_cancelled() -> None:
    _, cancel = _watcher.get()
    if cancel is not None and cancel.is_set():
        raise Cancelled
