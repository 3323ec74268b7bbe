"""Work that goes on in a thread while pages come and go. Nothing here or in a job calls `st.*`."""

import logging
import threading
import time
from collections.abc import Callable, Hashable, Mapping
from typing import Any, Generic, Literal, TypeVar

from snf_core.support.errors import Cancelled, SNFError
from snf_core.support.progress import Progress, watching

T = TypeVar("T")

# Compiling cannot be interrupted, so a job that outlasts this after Cancel is left to end alone.
CANCEL_SECONDS = 0.6


class Job(Generic[T]):
    """Runs `work(job)` in the background, from the moment that it is made.

    Whatever the work reports as its progress arrives in `progress` and `bounds`, and
    `cancel` stops it there. Work that wants them by hand has `job.report` and `job.stop`, and may
    leave anything in `job.partial` for the page to show meanwhile. `key` says what was asked for.
    """

    def __init__(self, work: Callable[["Job[T]"], T], key: Hashable = None) -> None:
        self.key = key
        self.stop = threading.Event()
        self.progress = Progress("Starting", 0.0)
        self.bounds: Mapping[str, tuple[float, float]] | None = None
        self.partial: Any = None
        self.result: T | None = None
        self.error: SNFError | None = None
        self._outcome: Literal["done", "cancelled", "failed"] | None = None
        self._ended = threading.Event()
        self._began = time.monotonic()
        self._stage_began = (self._began, 0.0)
        self._give_up_at = float("inf")
        threading.Thread(target=self._run, args=(work,), name="snf-job", daemon=True).start()

    @property
    def state(self) -> Literal["running", "done", "cancelled", "failed"]:
        """Work that answers Cancel with a partial result is "done"."""
        if self._outcome is not None:
            return self._outcome
        return "cancelled" if time.monotonic() >= self._give_up_at else "running"

    @property
    def running(self) -> bool:
        return self.state == "running"

    @property
    def seconds_left(self) -> float | None:
        """What is left of this stage at its pace so far; None until there is a pace."""
        began, first = self._stage_began
        spent, fraction = time.monotonic() - began, self.progress.fraction
        if spent < 1 or fraction - first < 0.01:
            return None
        return spent * (1 - fraction) / (fraction - first)

    def report(self, progress: Progress) -> None:
        if progress.stage != self.progress.stage or progress.fraction < self.progress.fraction:
            self._stage_began = (time.monotonic(), progress.fraction)
        self.progress = progress
        self.bounds = progress.bounds or self.bounds

    def cancel(self) -> None:
        self._give_up_at = min(self._give_up_at, time.monotonic() + CANCEL_SECONDS)
        self.stop.set()

    def wait(self, seconds: float | None = None) -> bool:
        """Whether the work ended within `seconds`."""
        return self._ended.wait(seconds)

    def ends_within(self, seconds: float) -> bool:
        """Wait until the job is that old, and say whether it ended by then."""
        return self.wait(max(self._began + seconds - time.monotonic(), 0))

    def _run(self, work: Callable[["Job[T]"], T]) -> None:
        try:
            with watching(self.report, self.stop):
                self.result = work(self)
            self._outcome = "done"
        except Cancelled:
            self._outcome = "cancelled"
        except Exception as error:
            self.error, self._outcome = _explained(error), "failed"
        finally:
            self._ended.set()


def _explained(error: Exception) -> SNFError:
    if isinstance(error, SNFError):
        return error
    if isinstance(error, MemoryError):
        return SNFError("The computer ran out of memory. Use coarser cells, bins or grid steps.")
    logging.getLogger(__name__).error("A background job failed", exc_info=error)
    return SNFError(
        f"SNF Explorer met a fault of its own ({type(error).__name__}: {error}). Your work is "
        "kept. Please report it, with the details that the terminal shows."
    )
