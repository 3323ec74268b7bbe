"""Opening the inputs that the [data] table names."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa

from snf_core.analysis.data import PATH_KEYS, Data
from snf_core.network import Network
from snf_core.reading.assembly.network import assemble
from snf_core.reading.formats.graph import Graph
from snf_core.reading.formats.sources import Upload, parts_named_for
from snf_core.reading.guessing import first_row
from snf_core.reading.guessing.matrix import matrix_pairs
from snf_core.reading.guessing.nominations import nominated_pairs
from snf_core.reading.guessing.objects import name_of, open_source
from snf_core.reading.guessing.pairs import Pairs, graph_pairs, listed_pairs
from snf_core.reading.load_log import File, LoadLog, Role
from snf_core.reading.table import Table
from snf_core.support.errors import SNFError


@dataclass(frozen=True)
class Attempt:
    """A network or the reason why there is none, with all that was learned on the way."""

    network: Network | None
    error: SNFError | None
    log: LoadLog


def read_network(edges: Any, nodes: Any = None, *, dyads: Any = None, **options: Any) -> Network:
    """Read a network from files or from Python objects.

    Parameters
    ----------
    edges : path, open file, DataFrame, list of pairs, networkx graph or matrix
        The links: an edge list, a table of all pairs, an adjacency matrix (dense or sparse), a
        table of nominations or a graph. A file's format is recognised by its content.
    nodes : path, open file or DataFrame, optional
        One row for each node, with its id and its attributes. Without it, an edge list cannot
        show the nodes that have no links.
    dyads : same kinds as `edges`, optional
        Values of pairs, such as kinship or distance, as a list or a matrix.
    **options
        The keys of the [data] table in docs/input.md, such as `source`, `target`, `node_id`,
        `min_weight` and `directed`. Columns that are not given are guessed.

    Returns
    -------
    Network
        The network, with its nodes sorted by id. Its `report` says what was guessed,
        merged or dropped.

    Raises
    ------
    SNFError
        If an input cannot be read. The message names the remedy.

    Examples
    --------
    >>> import snf_core as snf
    >>> import networkx as nx
    >>> network = snf.read_network(nx.karate_club_graph())
    >>> network.nodes, network.links
    (34, 78)
    >>> list(network.attributes)
    ['id', 'club']

    Count only the ties with a weight of 3 or more as links:

    >>> snf.read_network(nx.karate_club_graph(), min_weight=3).links
    48
    """
    return _read({"edges": edges, "nodes": nodes, "dyads": dyads}, Data(**options), LoadLog())


def load_network(data: Data, uploads: Mapping[str, Upload] | None = None) -> Network:
    """Read the files that `data` names. With `uploads` given, the disk is never read."""
    return _read(_sources(data, uploads), data, LoadLog())


def try_loading(data: Data, uploads: Mapping[str, Upload] | None = None) -> Attempt:
    """`load_network` for a page, which shows previews and remedies even when it fails."""
    log = LoadLog()
    try:
        return Attempt(_read(_sources(data, uploads), data, log), None, log)
    except SNFError as error:
        # Its traceback would keep every table alive.
        return Attempt(None, type(error)(str(error), option=error.option), log)


def _sources(data: Data, uploads: Mapping[str, Upload] | None) -> dict[str, Any]:
    sources: dict[str, Any] = {}
    for key in PATH_KEYS:
        path = getattr(data, key)
        if path and uploads is not None and path not in uploads:
            raise SNFError(f"{Path(path).name} is not uploaded. Add it.", option=f"data.{key}")
        sources[key] = (path or None) if uploads is None else uploads.get(path)
    return sources


def _read(sources: Mapping[str, Any], data: Data, log: LoadLog) -> Network:
    def opened(role: Role, source: Any) -> Table | Graph | Pairs:
        content = open_source(source, File(name_of(source, role), role, data, log))
        pa.default_memory_pool().release_unused()
        if isinstance(content, Table):
            content.show()
        elif isinstance(content, Graph):
            (content.nodes if role == "nodes" else content.edges).show()
        return content

    if sources["edges"] is None:
        raise SNFError("No edge list is given. Set edges to its file.", option="data.edges")
    edges = opened("edges", sources["edges"])
    node_source = sources["nodes"]
    if node_source is None and _holds_nodes_too(data, log):
        node_source = sources["edges"]
    nodes = None if node_source is None else _as_table(opened("nodes", node_source))
    pairs = _as_pairs(edges, nodes)
    if nodes is not None:
        nodes = first_row.settle_node_header(nodes, pairs)
        nodes.show()
    dyads = (
        None if sources["dyads"] is None else _as_pairs(opened("dyads", sources["dyads"]), nodes)
    )
    network = assemble(pairs, nodes, dyads)
    del edges, pairs, nodes, dyads
    # Arrow keeps what it has freed, and the next stage needs it.
    pa.default_memory_pool().release_unused()
    return network


def _holds_nodes_too(data: Data, log: LoadLog) -> bool:
    """A workbook or archive often has the node table beside the edges."""
    sheets = log.choices.get("sheet", [])
    others = [name for name in sheets if name != log.columns["sheet"]]
    if others:
        log.choices["nodes_sheet"] = sheets
    return data.nodes_sheet is not None or bool(parts_named_for("nodes", others))


def _as_table(content: Table | Graph | Pairs) -> Table:
    if isinstance(content, Pairs):
        raise content.file.error("a sparse matrix cannot be a node table. Give a DataFrame.")
    return content.nodes if isinstance(content, Graph) else content


def _as_pairs(content: Table | Graph | Pairs, nodes: Table | None) -> Pairs:
    if isinstance(content, Pairs):
        return content
    if isinstance(content, Graph):
        return graph_pairs(content)
    pairs = nominated_pairs(content) or matrix_pairs(content) or listed_pairs(content)
    if first_row.opens_with_header(pairs, nodes):
        content = content.promoted()
    elif first_row.header_is_a_pair(pairs, nodes):
        content = content.demoted()
    else:
        return pairs
    content.show()
    return listed_pairs(content)
