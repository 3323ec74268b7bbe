"""Where replications run: here, in worker processes, or on a Dask cluster.

Workers only compute. The caller saves what they return, so they need no shared disk.
"""

import itertools
import multiprocessing
import os
import pickle
import pkgutil
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextvars import copy_context
from dataclasses import dataclass
from typing import Any

from snf_core.study.plan import Study
from snf_core.study.replicate import Replication, Task, replicate
from snf_core.support.compiling import COMPILING, thread_count
from snf_core.support.errors import SNFError
from snf_core.support.progress import Progress, report, stop_if_cancelled, watching
from snf_core.support.release import __version__

Finished = Generator[Replication, None, None]

# Enough to keep a large cluster busy, and few enough that a long study is not queued at once.
TASKS_AHEAD = 2000
CONNECT_SECONDS = 10
NO_WORKERS = "Waiting for a worker to join the Dask scheduler"
RESUME = "Run the same study again to resume it."


def run_here(study: Study, tasks: Sequence[Task]) -> Finished:
    outside = copy_context()

    def only_compiling(progress: Progress) -> None:
        if progress.stage == COMPILING:
            outside.run(report, COMPILING, 0.0)

    for task in tasks:
        with watching(only_compiling):
            finished = replicate(study, task)
        yield finished


def run_in_processes(study: Study, tasks: Sequence[Task], workers: int) -> Finished:
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    threads = max(1, thread_count() // workers)
    pool = ProcessPoolExecutor(workers, context, _start_worker, (lifeline, threads))
    try:
        yield from _as_finished(lambda task: pool.submit(replicate, study, task), tasks)
    except BrokenProcessPool:
        raise SNFError(
            f"A worker process died, perhaps for lack of memory. Use fewer workers. {RESUME}"
        ) from None
    finally:
        held.close()
        pool.shutdown(cancel_futures=True)
        lifeline.close()


def _start_worker(lifeline: Any, threads: int) -> None:
    """The worker ends when the caller's end of the pipe closes, even if the caller is killed."""

    def leave_with_caller() -> None:
        try:
            lifeline.poll(None)
        finally:
            os._exit(0)

    os.environ["SNF_THREADS"] = str(threads)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave_with_caller, daemon=True).start()


def run_on_cluster(study: Study, tasks: Sequence[Task], address: str) -> Finished:
    """The scheduler gives a lost worker's replications to the others."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise SNFError('A scheduler needs Dask: pip install "snf-explorer[dask]".') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise SNFError(
            f"No Dask scheduler answers at {address}. Use the address that `dask scheduler` prints."
        ) from None
    with client:
        pool = client.get_executor(pure=False)
        try:
            _check_workers(client)
            yield from _as_finished(
                lambda task: pool.submit(pickle.loads, pickle.dumps(_Parcel(study, task))),
                tasks,
                _idle_notice(client),
            )
        except (KilledWorker, CancelledError, OSError):
            raise SNFError(
                "The cluster lost its scheduler, or workers kept dying. Check their logs and "
                f"their memory. {RESUME}"
            ) from None
        except ImportError as error:
            raise _unfit(f"A Dask worker cannot import SNF Explorer ({error})") from None


@dataclass
class _Parcel:
    """Unpickling it runs the replication.

    Dask sees only bytes, so the scheduler needs no SNF Explorer, and a worker that joins without
    it fails the task with an `ImportError`. Dask's own unpickling would hang or crash on either.
    """

    study: Study
    task: Task

    def __reduce__(self) -> tuple[Any, ...]:
        return _remote, (__version__, pickle.dumps((self.study, self.task)))


def _remote(release: str, work: bytes) -> Replication:
    if release != __version__:
        raise _unfit(f"A Dask worker has SNF Explorer {__version__}", release)
    return replicate(*pickle.loads(work))


def _check_workers(client: Any) -> None:
    """Refuse at once, and by address, rather than when a task happens to reach a bad worker."""
    try:
        releases = client.run(
            pkgutil.resolve_name,
            "snf_core:__version__",
            on_error="return",
            callback_timeout=CONNECT_SECONDS,
        )
    except TimeoutError:  # A worker that is busy or gone is the scheduler's business.
        return
    # A stray folder named snf_core imports, but has no version.
    faults = [
        f"{address} has release {found}" if isinstance(found, str) else f"{address} lacks it"
        for address, found in sorted(releases.items())
        if isinstance(found, str | ImportError | AttributeError) and found != __version__
    ]
    if faults:
        raise _unfit(
            f"SNF Explorer cannot run on {len(faults)} of {len(releases)} Dask workers "
            f"({', '.join(faults[:3])})"
        )


def _unfit(cause: str, release: str = __version__) -> SNFError:
    return SNFError(
        f"{cause}. Install SNF Explorer {release} in the Python of every worker, and restart "
        f"the workers. {RESUME}"
    )


def _idle_notice(client: Any) -> Callable[[], None]:
    """Tasks are sent even with no worker, since an adaptive cluster starts workers only then."""
    was_idle = False

    def notice() -> None:
        nonlocal was_idle
        idle = not client.scheduler_info(n_workers=1).get("workers")
        if idle or was_idle:
            report(NO_WORKERS if idle else "A worker has joined", 0.0)
        was_idle = idle

    return notice


def _as_finished(
    submit: Callable[[Task], Future[Replication]],
    tasks: Sequence[Task],
    meanwhile: Callable[[], None] = lambda: None,
) -> Finished:
    waiting = iter(tasks)
    running: set[Future[Replication]] = set()
    while True:
        running.update(map(submit, itertools.islice(waiting, TASKS_AHEAD - len(running))))
        if not running:
            return
        done, running = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
        if not done:
            meanwhile()
        for future in done:
            yield future.result()
        stop_if_cancelled()
