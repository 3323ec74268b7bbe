"""Keeping a workspace on this computer, as a project file that follows every change.

Nothing is written until the user asks, because the data may be confidential.
"""

import os
import secrets
import threading
import time
import weakref
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_data_path

from snf_app.projects import as_project, open_project
from snf_app.workspace import Workspace
from snf_core import exports
from snf_core.analysis.labels import network_label
from snf_core.support.errors import SNFError

WATCH_SECONDS = 0.5

_keepers: weakref.WeakKeyDictionary[Workspace, "Keeper"] = weakref.WeakKeyDictionary()


def folder() -> Path:
    return Path(os.environ.get("SNF_HOME") or user_data_path("snf-explorer", False)) / "kept"


class Keeper:
    """Writes the workspace to `path` whenever it has changed. `problem` says why it could not."""

    def __init__(self, space: Workspace, path: Path) -> None:
        self.path, self._space = path, weakref.ref(space)
        self.problem: str | None = None
        self._written: object = None
        self._stopped, self._lock = threading.Event(), threading.Lock()

    def watch(self) -> None:
        pause = WATCH_SECONDS
        while not self._stopped.wait(pause) and self._space() is not None:
            began = time.monotonic()
            self.write()
            # Large files are written less often, so that they leave the cores to the user.
            pause = max(WATCH_SECONDS, 3 * (time.monotonic() - began))

    def write(self) -> None:
        with self._lock:
            space = self._space()
            if space is None or space.is_empty or self._stopped.is_set():
                return
            if (state := space.state) == self._written:
                return
            try:
                _replace(self.path, as_project(space).to_bytes())
            except (OSError, SNFError) as error:
                self.problem = getattr(error, "strerror", None) or str(error)
            else:
                self.problem, self._written, space.saved = None, state, state

    def stop(self) -> None:
        with self._lock:
            self._stopped.set()


def _replace(path: Path, content: bytes) -> None:
    """A stop at any moment leaves the old file or the new one, which only its owner can read."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    partial = path.with_suffix(".partial")
    with open(partial, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    partial.replace(path)


def keeper_of(space: Workspace) -> Keeper | None:
    return _keepers.get(space)


def start(space: Workspace, path: Path | None = None) -> None:
    if space not in _keepers:
        keeper = _keepers[space] = Keeper(space, path or folder() / f"{secrets.token_hex(8)}.snf")
        keeper.write()
        threading.Thread(target=keeper.watch, name="snf-keeper", daemon=True).start()


def stop(space: Workspace) -> None:
    """Stop keeping, and delete what was kept."""
    if keeper := _keepers.pop(space, None):
        keeper.stop()
        space.saved = ()
        delete(keeper.path)


def write_all() -> None:
    for keeper in list(_keepers.values()):
        keeper.write()


def delete(path: Path) -> None:
    try:
        for file in (path, path.with_suffix(".partial")):
            file.unlink(missing_ok=True)
    except OSError as error:
        raise SNFError(f"Cannot delete {path}: {error.strerror}. Delete it by hand.") from None


class Kept(NamedTuple):
    path: Path
    when: datetime
    what: str


def on_offer() -> list[Kept]:
    """The work that is on this computer, the latest first."""
    found = []
    for path in folder().glob("*.snf"):
        try:
            when = datetime.fromtimestamp(path.stat().st_mtime)
        except OSError:
            continue
        what = "a file that cannot be read"
        if seen := exports.project.glance(path):
            what = f"{network_label(seen[0].data)}, with {seen[1]} result{'s' * (seen[1] != 1)}"
        found.append(Kept(path, when, what))
    return sorted(found, key=lambda kept: kept.when, reverse=True)


def reopen(space: Workspace, path: Path) -> None:
    """Go on with kept work. A closed tab that was still keeping it gives it up."""
    for other, keeper in list(_keepers.items()):
        if keeper.path == path:
            keeper.write()
            keeper.stop()
            del _keepers[other]
    open_project(space, exports.project.open_project(path))
    start(space, path)
