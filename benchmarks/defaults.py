"""The measurements behind the default thresholds and cells."""

import time
from collections.abc import Iterator, Sequence

import numpy as np

import snf_core as snf
from benchmarks import inputs
from benchmarks.measure import Row
from snf_core.methods.envelopes import thresholds

NETWORKS = 3


def _width(analysis: snf.Analysis, networks: Sequence[snf.Network]) -> str:
    start = time.perf_counter()
    results = [snf.Model(analysis, network).confidence_set(grid=False) for network in networks]
    each = (time.perf_counter() - start) / len(networks)
    return f"{np.mean([result.intervals['gamma'].width for result in results]):.1f} in {each:.1f} s"


def default_thresholds() -> Iterator[Row]:
    """Mean certified width of γ: exact, against the automatic grid and the paper's."""
    usual, thresholds.EXACT_UP_TO = thresholds.EXACT_UP_TO, 0
    try:
        for n in (100, 400, 1600, 3200):
            networks = [snf.simulate(n, seed).network for seed in range(NETWORKS)]
            exact, fine, coarse = (
                _width(inputs.CONTINUOUS.replace(test={"thresholds": rule}), networks)
                for rule in ("exact", "auto", {"from": -36, "to": 36, "step": 0.2})
            )
            grids = f"step 1/16: {fine}; step 0.2: {coarse}"
            yield Row(f"Width of γ by thresholds, n = {n:,}", f"exact: {exact}", grids)
    finally:
        thresholds.EXACT_UP_TO = usual


def default_cells() -> Iterator[Row]:
    """Mean certified width of γ: the default cells and floor, against other choices."""
    networks = [inputs.continuous(300, seed) for seed in range(NETWORKS)]
    default, values, types = (
        _width(inputs.CONTINUOUS.replace(cells=cells), networks)
        for cells in ({}, {"covariates": ["beta"]}, {"types": ["z"], "bins": 5})
    )
    others = f"covariate bins: {values}; 5 node types: {types}"
    yield Row("Width of γ by cells, continuous, n = 300", f"default: {default}", others)
    networks = [snf.simulate(1600, seed).network for seed in range(NETWORKS)]
    default, high = (
        _width(inputs.CONTINUOUS.replace(cells=cells, test={"errors": "unrestricted"}), networks)
        for cells in ({}, {"floor": 4000})
    )
    yield Row(
        "Width of γ by floor, unrestricted, n = 1,600", f"default: {default}", f"4,000: {high}"
    )
