"""The checks: rewiring beside the ugd package, and node effects beside a dense Newton's method."""

import contextlib
import io
import random
import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import special

import snf_core as snf
from benchmarks import baselines, inputs
from benchmarks.measure import Row, seconds

PEER_DRAWS = 8


def _rewired(model: snf.Model) -> tuple[float, float]:
    """The seconds that the test takes, and the mean number of triangles under its null."""
    found = []
    work = partial(snf.check, model.analysis, model.network, only="rewiring")
    return seconds(lambda: found.append(work()), 1), found[0].rewiring.null_mean / 3


def rewiring() -> Iterator[Row]:
    import networkx as nx

    for title, name, limit in (
        ("School, κ = 2", "school_contacts_2", 5),
        ("German Twitch", "twitch_de", 120),
    ):
        model = snf.Model(inputs.paper(name))
        graph, swaps = nx.Graph(model.network.edges.tolist()), 4000
        swap = partial(nx.double_edge_swap, graph, swaps, 100 * swaps, seed=0)
        plain = 999 * model.network.links / swaps * seconds(swap, 1)
        ours = _rewired(model)[0]
        baseline = f"networkx, one swap a link and no cells, extrapolated: {plain:,.0f} s"
        yield Row(
            f"999 rewired networks: {title}", f"{ours:.1f} s", baseline, f"{limit} s", ours <= limit
        )


def rewiring_peer() -> Iterator[Row]:
    network = snf.read_network(inputs.published() / "polbooks" / "polbooks.gml")
    model = snf.Model(snf.Analysis(covariates={"same": {"term": "same", "of": "value"}}), network)
    ours, mean = _rewired(model)
    try:
        import ugd
    except ImportError:
        raise inputs.NoData("it needs `pip install ugd`") from None
    # ugd samples from sets, which Python no longer allows.
    sample = random.sample
    random.sample = lambda population, k: sample(sorted(population), k)
    random.seed(0)
    start = time.perf_counter()
    with contextlib.redirect_stdout(io.StringIO()):
        drawn = ugd.graph_hyp_test(
            adj_m=baselines.adjacency(network).toarray().astype(int),
            var_dict={k: {"value": value} for k, value in enumerate(network.attributes["value"])},
            stat_f=lambda matrix, _: np.trace(np.linalg.matrix_power(matrix, 3)) / 6,
            controls=["value"],
            anz_sim=PEER_DRAWS,
        )["stat_list"]
    theirs, random.sample = (time.perf_counter() - start) / PEER_DRAWS, sample
    error, ratio = np.std(drawn, ddof=1) / PEER_DRAWS**0.5, theirs / (ours / 999)
    yield Row(
        "A rewired network of the political books",
        f"{ours / 0.999:.1f} ms, {ratio:,.0f}×; {mean:.0f} triangles",
        f"ugd: {theirs:.0f} s; {np.mean(drawn):.0f} ± {error:.0f} triangles",
        "1,000×",
        ratio >= 1000 and abs(np.mean(drawn) - mean) < 3 * error,
    )


def node_effects() -> Iterator[Row]:
    drawn = snf.simulate(2000, 1, gamma=8, node_effects=0.5)
    for title, model, limit in (
        ("School, κ = 2", snf.Model(inputs.paper("school_contacts_2")), 5),
        ("n = 2,000", snf.Model(drawn.analysis, drawn.network), 60),
    ):
        ours = seconds(partial(snf.check, model.analysis, model.network, only="node_effects"), 1)
        plain = seconds(partial(_dense_fit, baselines.adjacency(model.network).toarray()), 1)
        baseline = f"NumPy, 200 fits of the effects alone: {200 * plain:.0f} s"
        yield Row(f"Node effects: {title}", f"{ours:.1f} s", baseline, f"{limit} s", ours <= limit)


def _dense_fit(links: np.ndarray) -> None:
    effects = np.zeros(len(links))
    for _ in range(6):
        chance = special.expit(effects[:, None] + effects) * (1 - np.eye(len(links)))
        weight = chance * (1 - chance)
        effects += np.linalg.solve(weight + np.diag(weight.sum(1)), (links - chance).sum(1))
