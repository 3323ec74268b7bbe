"""A scratch folder in which files are made before they are moved to their place."""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """A new folder in `parent`, removed afterwards. Raises `OSError` if it cannot be made.

    `tempfile` will not do on Windows. It takes a refusal for a clash of names and tries billions
    more, and files moved out of its private folders stay unreadable to other users.
    """
    scratch = parent / f".snf-{secrets.token_hex(6)}"
    scratch.mkdir()
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def check_writable(folder: Path) -> None:
    """Raise `OSError` unless files can be made here. Only trying tells, on Windows."""
    with scratch_folder(folder) as scratch:
        (scratch / "probe").touch()
