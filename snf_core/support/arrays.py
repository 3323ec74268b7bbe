"""Array type names, and the two array chores that every stage shares."""

import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from snf_core.support.progress import stop_if_cancelled

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def content_key(*parts: object) -> str:
    """SHA-256 of the whole content of arrays, and of the repr of anything else."""
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray) and part.dtype != object:
            digest.update(f"{part.dtype}{part.shape}".encode())
            digest.update(np.ascontiguousarray(part).reshape(-1).view(np.uint8).data)
        else:
            plain = part.tolist() if isinstance(part, np.ndarray) else part
            digest.update(repr(plain).encode("utf-8", "backslashreplace"))
        digest.update(b"\0")
    return digest.hexdigest()


def distinct_rows(columns: Sequence[NDArray[Any]]) -> tuple[Ints, Ints]:
    """Number the distinct rows in sorted order: (each row's number, one row for each number)."""
    code: Ints = np.zeros(len(columns[0]), np.int64)
    count = 1
    for column in columns:
        stop_if_cancelled()
        rank, distinct = _ranks(column)
        if count * distinct >= 2**62:
            code, count = _ranks(code)
        code, count = code * distinct + rank, count * distinct
    code, count = _ranks(code)
    example = np.empty(count, np.int64)
    example[code] = np.arange(len(code))
    return code, example


def _ranks(values: NDArray[Any]) -> tuple[Ints, int]:
    rank, distinct = pd.factorize(values, sort=True, use_na_sentinel=False)
    return rank.astype(np.int64, copy=False), len(distinct)
