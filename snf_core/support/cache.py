"""Work remembered by the SHA-256 of its inputs, within a fixed amount of memory."""

import dataclasses
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

Value = TypeVar("Value")

MEMORY = 1_000_000_000
ENTRIES = 200

_lock = threading.Lock()
_entries: OrderedDict[tuple[str, str], tuple[Any, int]] = OrderedDict()


def remembered(stage: str, key: str, compute: Callable[[], Value]) -> Value:
    """The value of `compute()`, reused while it is among the most recently used."""
    with _lock:
        if (stage, key) in _entries:
            _entries.move_to_end((stage, key))
            return _entries[stage, key][0]
    # Outside the lock: two callers may repeat work, but neither waits for the other.
    value = compute()
    with _lock:
        _entries[stage, key] = (value, _bytes_in(value))
        held = sum(size for _, size in _entries.values())
        while len(_entries) > 1 and (held > MEMORY or len(_entries) > ENTRIES):
            held -= _entries.popitem(last=False)[1][1]
    return value


def forget() -> None:
    with _lock:
        _entries.clear()


def _bytes_in(value: Any) -> int:
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, tuple):
        return sum(map(_bytes_in, value))
    if dataclasses.is_dataclass(value):
        return sum(_bytes_in(getattr(value, field.name)) for field in dataclasses.fields(value))
    return 0
