"""Directed links, and the statistics for an unknown law."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import sparse

import snf_core as snf
from benchmarks import inputs
from benchmarks.measure import Row, process, seconds, snf_run
from snf_core.counting import atoms
from snf_core.results.wording import interval_text

_READ_AND_SQUARE = """
import sys, numpy as np, pandas as pd, scipy.sparse as sp
i, j = pd.read_csv(sys.argv[1]).to_numpy().T
A = sp.csr_array((np.ones(len(i), np.float32), (i, j)), shape=(max(i.max(), j.max()) + 1,) * 2)
A @ A
"""


def directed() -> Iterator[Row]:
    terms = {term: {"term": term} for term in ("reciprocity", "two_paths")}
    large, twitch = (
        analysis.updated(data={"directed": True}).replace(strategic=terms, grid={})
        for analysis in (inputs.sparse(100_000), inputs.paper("twitch_de"))
    )
    for title, analysis in (("n = 100,000", large), ("German Twitch as listed", twitch)):
        model = snf.Model(analysis)
        edges, n = model.network.edges, model.network.nodes
        matrix = sparse.csr_array((np.ones(len(edges), np.float32), edges.T), shape=(n, n))
        theirs = seconds(partial(matrix.__matmul__, matrix))
        ours = seconds(partial(atoms.count_atoms, model.design, analysis))
        said = f"{ours:.3f} s, {theirs / ours:.1f}×", f"SciPy `A @ A`: {theirs:.3f} s"
        yield Row(f"Directed dyads to atoms, {title}", *said, "3×", theirs >= 3 * ours)
    cost = snf_run(inputs.saved("directed", large))
    plain = f"Read and `A @ A`: {process('-c', _READ_AND_SQUARE, large.data.edges)}"
    met = cost.seconds <= 30 and cost.megabytes <= 1000
    yield Row("`snf run`, directed, n = 100,000", str(cost), plain, "30 s, 1 GB", met)


def unknown_laws() -> Iterator[Row]:
    """The interval for γ under each statistic. The last two are the app's choices."""
    models = {
        "Portuguese Twitch": snf.Model(
            inputs.paper("twitch_ptbr")
            .with_test("errors", "unrestricted")
            .with_test("normalize", "S")
        )
    }
    models["School friendship"] = snf.Model(inputs.paper("school_friendship"))
    for title, n, game in (
        ("Paper's design, n = 100", 100, {}),
        ("Paper's design, n = 400", 400, {}),
        ("Paper's design, n = 1,600", 1600, {}),
        ("Density 0.03, n = 800", 800, {"intercept": -1.2, "gamma": 60}),
    ):
        drawn = snf.simulate(n, 1, **game)
        models[title] = snf.Model(drawn.analysis.replace(cells={"types": ["z"]}), drawn.network)
    tests = [
        {"errors": "unrestricted", "aggregator": name} for name in ("max", "weighted", "berk_jones")
    ]
    for title, model in models.items():
        found = []
        for test in (*tests, {"errors": "log_concave"}):
            analysis = model.analysis.replace(
                test=test | {"normalize": model.analysis.test.normalize}, grid={}
            )
            result = snf.Model(analysis, model.network).confidence_set(grid=False)
            found.append("empty" if result.empty else interval_text(result.intervals["gamma"]))
        yield Row(
            title,
            f"Berk–Jones {found[2]}; log-concave {found[3]}",
            f"maximum {found[0]}; weighted {found[1]}",
        )
