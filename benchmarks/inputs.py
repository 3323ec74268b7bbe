"""The networks that the benchmarks use. Large files are written once, to a temporary folder."""

import os
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

import snf_core as snf
from benchmarks.measure import ROOT

FOLDER = Path(tempfile.gettempdir()) / "snf-benchmarks"
CONTINUOUS = snf.Analysis(
    covariates={"beta": {"term": "absdiff", "of": "z"}},
    strategic={"gamma": {"term": "common_friends_share"}},
)


class NoData(Exception):
    """The published networks, or a program to compare with, are not at hand."""


def published() -> Path:
    if not os.environ.get("SNF_DATA"):
        raise NoData("SNF_DATA does not name the folder with the published networks")
    return Path(os.environ["SNF_DATA"]).resolve()


def paper(name: str) -> snf.Analysis:
    folder = published() / ("twitch" if name.startswith("twitch") else "thiers13")
    text = (ROOT / "sample_data" / "paper" / f"{name}.toml").read_text(encoding="utf-8")
    analysis = snf.Analysis.from_toml(text)
    files = {key: str(folder / getattr(analysis.data, key)) for key in ("edges", "nodes")}
    return analysis.updated(data=files)


def saved(name: str, analysis: snf.Analysis) -> Path:
    FOLDER.mkdir(exist_ok=True)
    analysis.save(FOLDER / f"{name}.toml")
    return FOLDER / f"{name}.toml"


def _write(name: str, edges: np.ndarray, z: np.ndarray) -> None:
    FOLDER.mkdir(exist_ok=True)
    csv.write_csv(pa.table({"id": np.arange(len(z)), "z": z}), FOLDER / f"{name}_nodes.csv")
    links = pa.table({"source": edges[:, 0], "target": edges[:, 1]})
    csv.write_csv(links, FOLDER / f"{name}_edges.csv")


def _files(name: str) -> dict[str, str]:
    return {key: str(FOLDER / f"{name}_{key}.csv") for key in ("edges", "nodes")}


def dense(n: int) -> snf.Analysis:
    """The paper's simulation design as CSV files, with the default test and no grid."""
    files = _files(f"dense{n}")
    if not Path(files["edges"]).exists():
        network = snf.simulate(n, 1).network
        _write(f"dense{n}", network.edges, network.attributes["z"].to_numpy())
    return CONTINUOUS.updated(data=files)


def sparse(n: int) -> snf.Analysis:
    """A network with mean degree 20 and homophily among ten types, as CSV files."""
    files = _files(f"sparse{n}")
    if not Path(files["edges"]).exists():
        generator = np.random.default_rng(1)
        z = generator.integers(0, 10, n)
        pairs = generator.integers(0, n, (25 * n, 2))
        keep = generator.random(len(pairs)) < np.exp(-0.3 * np.abs(np.diff(z[pairs])[:, 0]))
        _write(f"sparse{n}", pairs[keep & (pairs[:, 0] != pairs[:, 1])][: 10 * n], z)
    return CONTINUOUS.updated(data=files, strategic={"gamma": {"term": "common_friends"}})


@cache
def continuous(n: int, seed: int = 0) -> snf.Network:
    """The paper's design with z continuous on [−10, 10] and γ = 14: the least stable network."""
    generator = np.random.default_rng(seed)
    z = generator.uniform(-10, 10, n)
    shocks = np.triu(generator.logistic(size=(n, n)), 1)
    surplus = 0.6 - np.abs(z[:, None] - z) - shocks - shocks.T
    np.fill_diagonal(surplus, -np.inf)
    links = np.zeros((n, n), np.float32)
    while not np.array_equal(links, wanted := surplus + 14 * (links @ links) / (n - 2) >= 0):
        links = wanted.astype(np.float32)
    edges = pd.DataFrame(np.argwhere(np.triu(links)), columns=["source", "target"])
    return snf.read_network(edges, pd.DataFrame({"id": np.arange(n), "z": z}))
