"""Small networks and the list of procedures that the core's tests share."""

from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from snf_core import Analysis, Model, Network

GRID = {"from": -6, "to": 6, "step": 0.5}
KNOWN = [
    {"aggregator": aggregator, "thresholds": thresholds, "constrained": constrained}
    for aggregator in ("berk_jones", "studentized", "max")
    for thresholds in (GRID, "exact")
    for constrained in (True, False)
]
UNKNOWN = [
    {"errors": errors, "aggregator": aggregator}
    for errors in ("symmetric", "unrestricted")
    for aggregator in ("max", "weighted")
]
OTHERS = [
    {"errors": "normal"},
    {"errors": "laplace", "thresholds": GRID},
    {"errors": "uniform"},
    {"errors": "student_t", "df": [2, 8]},
    {"errors": "unrestricted", "critical": "dkw"},
    {"errors": "symmetric", "critical": "dkw_simple"},
]
BANDS = [
    {"errors": errors, "aggregator": "berk_jones"}
    for errors in ("symmetric", "unrestricted", "log_concave")
]
PROCEDURES = KNOWN + UNKNOWN + OTHERS + BANDS


def label(test):
    return "-".join("grid" if isinstance(v, dict) else str(v) for v in test.values())


def random_graph(seed, n=14):
    """Uneven types, so that some cells have one dyad, no links or only links."""
    generator = np.random.default_rng(seed)
    kind = generator.choice(4, n, p=[0.45, 0.3, 0.15, 0.1])
    kind[:4] = [0, 0, 1, 2]
    rate = generator.choice([0, 0.2, 0.5, 1], (4, 4))
    graph = nx.Graph([(0, 1)])
    for i in range(n):
        x, y = generator.normal(size=2).tolist()
        graph.add_node(i, kind=int(kind[i]), x=x, y=y, village=i % 2)
        for j in range(i):
            if generator.random() < rate[min(kind[i], kind[j]), max(kind[i], kind[j])]:
                graph.add_edge(i, j)
    return graph


def random_digraph(seed, n=14):
    generator, graph = np.random.default_rng(seed), random_graph(seed, n).to_directed()
    graph.remove_edges_from([link for link in graph.edges if generator.random() < 0.4])
    return graph


def network_of(graph, membership=None):
    position = {node: k for k, node in enumerate(graph)}
    ends = list if graph.is_directed() else sorted
    edges = sorted(ends((position[a], position[b])) for a, b in graph.edges)
    attributes = pd.DataFrame([graph.nodes[node] for node in graph])
    return Network(
        ids=pd.Index([str(node) for node in graph]),
        edges=np.array(edges, np.int32).reshape(-1, 2),
        attributes=attributes,
        membership=attributes[membership].to_numpy() if membership else None,
        directed=graph.is_directed(),
    )


def paper_model(name, real_data, **tables):
    """One of the shipped analyses of the paper's data, on the published files."""
    file = Path(__file__).parents[1] / "sample_data" / "paper" / f"{name}.toml"
    analysis = Analysis.from_toml(file.read_text(encoding="utf-8"))
    folder = real_data / ("twitch" if name.startswith("twitch") else "thiers13")
    files = {key: str(folder / getattr(analysis.data, key)) for key in ("edges", "nodes")}
    return Model(analysis.updated(data=files, **tables))


def null_model(sizes, **test):
    """A model whose cells have these sizes, and whose covariate is the cell's number.

    Each dyad is a network of two nodes, so there are no common friends.
    """
    cell = np.repeat(np.arange(len(sizes)), 2 * np.array(sizes))
    network = Network(
        ids=pd.Index(np.arange(len(cell)).astype(str)),
        edges=np.array([[0, 1]], np.int32),
        attributes=pd.DataFrame({"cell": cell}),
        membership=np.arange(len(cell)) // 2,
    )
    analysis = Analysis(
        covariates={"z": {"term": "min", "of": "cell"}},
        strategic={"gamma": {"term": "any_common_friend"}},
        cells={"types": ["cell"], "floor": 1},
        test=test,
    )
    return Model(analysis, network)
