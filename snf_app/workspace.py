"""Everything that one browser is working on. Pages get theirs from `snf_app.state.workspace`."""

import itertools
import threading
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from snf_app import warm_up
from snf_app.edits.defaults import (
    FIRST_METHOD,
    fits,
    is_default,
    keeping_method_valid,
    preferring,
    with_default_design,
)
from snf_app.edits.formation import with_formation
from snf_app.jobs import Job
from snf_core.analysis import Analysis, Data
from snf_core.checks import checks_in_turn
from snf_core.examples import EXAMPLES
from snf_core.model import Model
from snf_core.network import Network
from snf_core.reading import Upload, load_network
from snf_core.results import ConfidenceSet
from snf_core.support.errors import SNFError

T = TypeVar("T")

RUNS_KEPT = 12
RUN, CHECKS = "run", "checks"
PENDING_FILES = "data pending inputs"
# The checks fill every core, so they wait until a new result has been drawn.
CHECKS_WAIT_SECONDS = 1.0


@dataclass(frozen=True, eq=False)
class Run:
    """A finished or stopped run, with the data that it came from. `number` counts from 1.

    Its result is replaced as each check comes in, but its `identity` stays.
    """

    number: int
    result: ConfidenceSet
    network: Network
    uploads: Mapping[str, Upload]
    identity: object = field(default_factory=object)

    @property
    def analysis(self) -> Analysis:
        return self.result.analysis

    @property
    def model(self) -> Model:
        return Model(self.analysis, self.network)


class Workspace:
    """The state that outlives page switches and reloads.

    `analysis` is the one place for settings: assign to it, or bind a widget with
    `snf_app.widgets.setting`. The paths in `analysis.data` are keys of `uploads`. Change the data
    only through `set_data`, `load` and `load_example`. `theta` and `cell` are what the user is
    looking at. `choices` is for any other choice of a page, under a key that starts with its name.
    `loads` counts the times that an example or a project replaced everything. `saved` is the
    `state` that was last saved, and `refused` the `key` of settings that cannot be run.
    """

    def __init__(self) -> None:
        self._analysis = Analysis()
        self.uploads: Mapping[str, Upload] = {}
        self.network: Network | None = None
        self.runs: tuple[Run, ...] = ()
        self.theta: dict[str, float] | None = None
        self.cell: str | None = None
        self.choices: dict[str, Any] = {}
        self.jobs: dict[str, Job[Any]] = {}
        self.loads = 0
        self._suggested: Analysis | None = None
        self._page_jobs: set[str] = set()
        self._numbers = itertools.count(1)
        self._lock = threading.RLock()
        self.saved = self.state
        self.refused: Hashable = None

    @property
    def analysis(self) -> Analysis:
        return self._analysis

    @analysis.setter
    def analysis(self, new: Analysis) -> None:
        """A new label changes no number, so the run of these settings takes it too."""
        old, self._analysis = self._analysis, new
        if new != old and new.key == old.key and (run := self.run) and not self.is_stale(run):
            self.amend(run, analysis=new)

    @property
    def state(self) -> tuple[object, ...]:
        """All that a project would hold."""
        return self.analysis, dict(self.uploads), tuple(run.result for run in self.runs)

    @property
    def is_empty(self) -> bool:
        return not (self.uploads or self.runs or self.analysis.covariates)

    @property
    def unsaved(self) -> bool:
        return not self.is_empty and self.state != self.saved

    @property
    def files_pending(self) -> bool:
        """Whether the Data page has files or options that have not become the network."""
        pending = self.choices.get(PENDING_FILES)
        return pending is not None and pending.loads == self.loads

    def set_data(self, data: Data, uploads: Mapping[str, Upload], network: Network | None) -> None:
        """Take new files or reading options; `network` is None while they cannot be read.

        The user's design stays if the network has its columns. Otherwise a default one is made.
        """
        analysis = self.analysis
        if data.directed != analysis.data.directed:
            analysis = keeping_method_valid(
                analysis, lambda old: with_formation(old, old.model.consent, data.directed)
            )
        analysis = analysis.replace(data=data)
        if network is not None and (self.design_is_default or not fits(analysis, network)):
            suggested = with_default_design(analysis, network)
            if self._suggested is None:
                suggested = preferring(FIRST_METHOD, suggested)
            if suggested.covariates or self.design_is_default:
                analysis = self._suggested = suggested
                self.theta = self.cell = None
        self.analysis, self.uploads, self.network = analysis, dict(uploads), network

    @property
    def design_is_default(self) -> bool:
        """Whether the covariates are still the ones that the app picked."""
        return is_default(self.analysis, self._suggested)

    def load(
        self,
        analysis: Analysis,
        uploads: Mapping[str, Upload],
        network: Network | None = None,
        results: Iterable[ConfidenceSet] = (),
    ) -> None:
        """Replace data and settings, as an example or a project does. An `SNFError` loses nothing.

        `results` are runs on this network. Earlier runs stay, to be compared.
        """
        network = network or load_network(analysis.data, uploads)
        self._drop_jobs(RUN, CHECKS)
        self.analysis, self.uploads, self.network = analysis, dict(uploads), network
        self.theta = self.cell = self._suggested = None
        self.loads += 1
        for result in results:
            self.add_run(result, network, uploads)

    def load_example(self, path: Path) -> None:
        """Load an analysis file of ours, with its data as uploads so that it can be saved."""
        analysis = Analysis.load(path)
        files = map(Path, analysis.data.files)
        uploads = {file.name: Upload(file.name, file.read_bytes()) for file in files}
        title = next((example.title for example in EXAMPLES.values() if example.path == path), None)
        analysis = analysis.with_paths(lambda path: Path(path).name).updated(data={"label": title})
        self.load(analysis, uploads)

    @property
    def model(self) -> Model:
        """The current settings on the current network. It is cheap to make, and its work cached."""
        if self.network is None:
            raise SNFError("No network is loaded. Load one on the Data page.")
        return Model(self.analysis, self.network)

    @property
    def key(self) -> tuple[str, str | None]:
        """Changes whenever the settings or the data do."""
        return self.analysis.key, self.network.key if self.network else None

    def start(
        self,
        name: str,
        work: Callable[[Job[T]], T],
        key: Hashable = None,
        *,
        for_page: bool = False,
    ) -> Job[T]:
        """Start `work` as `jobs[name]`, and cancel the job that had this name.

        Work `for_page` only serves what is on screen, so it gives way when the user moves on.
        """
        with self._lock:
            if earlier := self.jobs.get(name):
                earlier.cancel()
            job = self.jobs[name] = Job(work, key)
            if for_page:
                self._page_jobs.add(name)
        return job

    def drop_page_jobs(self) -> None:
        with self._lock:
            self._drop_jobs(
                *(n for n in self._page_jobs & self.jobs.keys() if self.jobs[n].running)
            )

    def _drop_jobs(self, *names: str) -> None:
        for name in names:
            if job := self.jobs.pop(name, None):
                job.cancel()

    def start_run(self) -> Job[Run]:
        """Find the confidence set in the background. It joins `runs`, and its checks follow."""
        model, uploads = self.model, self.uploads

        def work(job: Job[Run]) -> Run:
            result = model.confidence_set(job.report, job.stop)
            if self.key == (model.analysis.key, model.network.key):
                result = replace(result, analysis=self.analysis)
            run = self.add_run(result, model.network, uploads)
            if not job.stop.is_set():
                self.checking(run)
            return run

        warm_up.give_way()
        self._drop_jobs(CHECKS)
        return self.start(RUN, work, self.key)

    def checking(self, run: Run) -> Job[None] | None:
        """The job of a run's checks, if any. It is started here for a run that has none."""
        with self._lock:
            job = self.jobs.get(CHECKS)
            if job and job.key is run.identity:
                return job
            wanted = run.result.complete and run.result.checks is None and not self.is_stale(run)
            return self.start_checks(run, quick=True) if wanted else None

    def start_checks(self, run: Run, *, quick: bool = False) -> Job[None]:
        def work(job: Job[None]) -> None:
            job.stop.wait(CHECKS_WAIT_SECONDS * quick)
            self.check(run, quick=quick)

        return self.start(CHECKS, work, run.identity)

    def check(self, run: Run, *, quick: bool) -> None:
        """Make a run's checks in this thread. Each joins its result as it comes in."""
        for checks in checks_in_turn(run.model, quick=quick):
            with self._lock:
                known = self.latest(run).result.checks
                if known is None or len(checks.pending) < len(known.pending):
                    self.amend(run, checks=checks)

    def amend(self, run: Run, **changes: Any) -> None:
        """Replace these fields of a run's result."""
        with self._lock:
            run = self.latest(run)
            amended = replace(run, result=replace(run.result, **changes))
            self.runs = tuple(amended if r is run else r for r in self.runs)

    def latest(self, run: Run) -> Run:
        """The same run, with the checks that have come in since."""
        return next((r for r in self.runs if r.identity is run.identity), run)

    @property
    def run_job(self) -> Job[Run] | None:
        """The job of the last run that was started, running or not."""
        return self.jobs.get(RUN)

    def add_run(
        self, result: ConfidenceSet, network: Network, uploads: Mapping[str, Upload]
    ) -> Run:
        """Keep a result, in place of an earlier one of the same settings that is no better."""
        with self._lock:
            twin = self.run_of(result.analysis, network)
            if twin and twin.result.complete and not result.complete:
                return twin
            if twin:
                checks, label = (
                    result.checks or twin.result.checks,
                    result.label or twin.result.label,
                )
                result = replace(result, checks=checks, label=label)
            run = Run(twin.number if twin else next(self._numbers), result, network, uploads)
            self.runs = (*(r for r in self.runs if r is not twin), run)[-RUNS_KEPT:]
        return run

    def run_of(self, analysis: Analysis, network: Network) -> Run | None:
        same = (analysis.key, network.key)
        return next((r for r in self.runs if (r.analysis.key, r.network.key) == same), None)

    def remove_run(self, run: Run) -> None:
        with self._lock:
            self.runs = tuple(r for r in self.runs if r.identity is not run.identity)

    @property
    def run(self) -> Run | None:
        """The run to show: that of the current settings, or else the last one on these files."""
        latest_first = self.runs[::-1]
        fresh = (run for run in latest_first if not self.is_stale(run))
        older = (run for run in latest_first if run.uploads == self.uploads)
        return next(itertools.chain(fresh, older), None)

    def is_stale(self, run: Run) -> bool:
        """Whether the settings or the data have changed since this run."""
        return (run.analysis.key, run.network.key) != self.key

    def restore(self, run: Run) -> None:
        """Go back to the settings and data of a run."""
        self.load(run.analysis, run.uploads, run.network)

    def cancel_jobs(self) -> None:
        for job in list(self.jobs.values()):
            job.cancel()
