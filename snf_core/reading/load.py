"""Opening the inputs that the [data] table names."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa

from snf_core.analysis.data import PATH_KEYS, Data
from snf_core.network import Network
from snf_core.reading.assembly import assemble
from snf_core.reading.first_row import header_is_a_pair, opens_with_header, settle_node_header
from snf_core.reading.graph import Graph
from snf_core.reading.journal import File, Journal, Role
from snf_core.reading.matrix import matrix_pairs
from snf_core.reading.nominations import nominated_pairs
from snf_core.reading.objects import name_of, open_source
from snf_core.reading.pairs import Pairs, graph_pairs, listed_pairs
from snf_core.reading.sources import Upload, parts_named_for
from snf_core.reading.table import Table
from snf_core.support.errors import SNFError


@dataclass(frozen=True)
class Attempt:
    """A network or the reason why there is none, with all that was learned on the way."""

    network: Network | None
    error: SNFError | None
    journal: Journal


def read_network(edges: Any, nodes: Any = None, *, dyads: Any = None, **options: Any) -> Network:
    """Read a network. `network.report` says what was dropped, merged or guessed.

    Each input is a path, an `Upload` or a DataFrame. `edges` and `dyads` may also be a networkx
    graph, or a dense or sparse matrix. The options are the keys of the [data] table.
    """
    return _read({"edges": edges, "nodes": nodes, "dyads": dyads}, Data(**options), Journal())


def load_network(data: Data, uploads: Mapping[str, Upload] | None = None) -> Network:
    """Read the files that `data` names. With `uploads` given, the disk is never read."""
    return _read(_sources(data, uploads), data, Journal())


def try_loading(data: Data, uploads: Mapping[str, Upload] | None = None) -> Attempt:
    """`load_network` for a page, which shows previews and remedies even when it fails."""
    journal = Journal()
    try:
        return Attempt(_read(_sources(data, uploads), data, journal), None, journal)
    except SNFError as error:
        # Its traceback would keep every table alive.
        return Attempt(None, type(error)(str(error), option=error.option), journal)


def _sources(data: Data, uploads: Mapping[str, Upload] | None) -> dict[str, Any]:
    sources: dict[str, Any] = {}
    for key in PATH_KEYS:
        path = getattr(data, key)
        if path and uploads is not None and path not in uploads:
            raise SNFError(f"{Path(path).name} is not uploaded. Add it.", option=f"data.{key}")
        sources[key] = (path or None) if uploads is None else uploads.get(path)
    return sources


def _read(sources: Mapping[str, Any], data: Data, journal: Journal) -> Network:
    def opened(role: Role, source: Any) -> Table | Graph | Pairs:
        content = open_source(source, File(name_of(source, role), role, data, journal))
        pa.default_memory_pool().release_unused()
        if not isinstance(content, Pairs):
            shown = content if isinstance(content, Table) else _graph_table(content, role)
            shown.show()
        return content

    if sources["edges"] is None:
        raise SNFError("No edge list is given. Set edges to its file.", option="data.edges")
    edges = opened("edges", sources["edges"])
    node_source = sources["nodes"]
    if node_source is None and _holds_nodes_too(data, journal):
        node_source = sources["edges"]
    nodes = None if node_source is None else _as_table(opened("nodes", node_source))
    pairs = _as_pairs(edges, nodes)
    if nodes is not None:
        nodes = settle_node_header(nodes, pairs)
        nodes.show()
    dyads = (
        None if sources["dyads"] is None else _as_pairs(opened("dyads", sources["dyads"]), nodes)
    )
    network = assemble(pairs, nodes, dyads)
    del edges, pairs, nodes, dyads
    # Arrow keeps what it has freed, and the next stage needs it.
    pa.default_memory_pool().release_unused()
    return network


def _holds_nodes_too(data: Data, journal: Journal) -> bool:
    """A workbook or archive often has the node table beside the edges."""
    others = [name for name in journal.choices.get("sheet", []) if name != journal.columns["sheet"]]
    if others:
        journal.choices["nodes_sheet"] = journal.choices["sheet"]
    return data.nodes_sheet is not None or bool(parts_named_for("nodes", others))


def _graph_table(graph: Graph, role: Role) -> Table:
    return graph.nodes if role == "nodes" else graph.edges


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
    if opens_with_header(pairs, nodes):
        content = content.promoted()
    elif header_is_a_pair(pairs, nodes):
        content = content.demoted()
    else:
        return pairs
    content.show()
    return listed_pairs(content)
