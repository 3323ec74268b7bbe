"""What survey data brings: many villages to read, and many terms that vary within cells."""

import os
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import snf_core as snf
from benchmarks import inputs
from benchmarks.measure import Row, process, seconds

VILLAGES = 75
_READ = "import sys, snf_core; snf_core.read_network(sys.argv[1])"
_READ_WITH_PANDAS = """
import sys, zipfile, pandas as pd
archive = zipfile.ZipFile(sys.argv[1])
for name in archive.namelist():
    pd.read_csv(archive.open(name), header=None).to_numpy().nonzero()
"""


def _zipped_matrices() -> Path:
    inputs.FOLDER.mkdir(exist_ok=True)
    path, random = inputs.FOLDER / "villages.zip", np.random.default_rng(0)
    if not path.exists():
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for village in range(1, VILLAGES + 1):
                upper = np.triu(random.random((862 + village,) * 2) < 0.01, 1)
                text = pd.DataFrame((upper | upper.T).astype(int)).to_csv(header=False, index=False)
                archive.writestr(f"adj_vilno_{village}.csv", text)
    return path


def villages() -> Iterator[Row]:
    path = _zipped_matrices()
    ours, plain = (process("-c", program, path) for program in (_READ, _READ_WITH_PANDAS))
    yield Row(
        f"Read a zip of {VILLAGES} matrices of about 900 nodes", str(ours), f"pandas: {plain}"
    )


def _with_two_numbers(n: int) -> snf.Network:
    random = np.random.default_rng(n)
    a, b, (i, j) = random.normal(size=n), random.uniform(size=n), np.triu_indices(n, 1)
    linked = -1 - np.abs(a[i] - a[j]) + (b[i] + b[j]) / 2 > random.logistic(size=len(i))
    links = pd.DataFrame({"source": i[linked], "target": j[linked]})
    return snf.read_network(links, pd.DataFrame({"id": range(n), "a": a, "b": b}))


def many_terms() -> Iterator[Row]:
    covariates = {"gap": {"term": "absdiff", "of": "a"}, "total": {"term": "sum", "of": "b"}}
    for n in (60, 100, 150):
        run = partial(snf.run, snf.Analysis(covariates=covariates), _with_two_numbers(n))
        with patch.dict(os.environ, SNF_THREADS="1"):
            serial = f"One thread: {seconds(run, 2):.1f} s"
        yield Row(
            f"Three terms that vary within cells, n = {n}", f"{seconds(run, 2):.1f} s", serial
        )
