"""The Graph Modelling Language: nested `key value` and `key [ … ]`."""

import html
import re
from collections.abc import Iterator

from snf_core.reading.formats.graph import Graph, GraphBuilder
from snf_core.reading.load_log import File

TOKEN = re.compile(r'#.*|("[^"]*"|[\[\]]|[^\s\[\]]+)')
REFERENCE = re.compile(r"&#?\w+;")


def read_gml(content: bytes, file: File) -> Graph:
    graph = GraphBuilder(file)
    edges, directed = [], False
    for kind, fields in _blocks(content.decode(), file):
        if kind == "node":
            graph.add_node(fields.pop("id", ""), fields)
        elif kind == "edge":
            edges.append(fields)
        else:
            directed = fields.get("directed") == "1"
    for fields in edges:
        graph.add_edge(fields.pop("source", ""), fields.pop("target", ""), not directed, fields)
    return graph.build(label="label" if "label" in graph.nodes.fields else "name")


def _blocks(text: str, file: File) -> Iterator[tuple[str, dict[str, str]]]:
    """The graph's nodes and edges, then the graph itself, each with its plain fields."""
    tokens = (found[1] for found in TOKEN.finditer(text) if found[1])
    open_blocks: list[tuple[str, dict[str, str]]] = [("", {})]
    graphs = 0
    for key in tokens:
        if key == "]" and len(open_blocks) > 1:
            kind, fields = open_blocks.pop()
            if (len(open_blocks), kind) in ((1, "graph"), (2, "node"), (2, "edge")):
                graphs += kind == "graph"
                yield kind, fields
        elif (value := next(tokens, "]")) == "]" or not key[0].isalpha():
            raise file.damaged("GML file")
        elif value == "[":
            open_blocks.append((key, {}))
        else:
            unquoted = value.removeprefix('"').removesuffix('"')
            open_blocks[-1][1][key] = REFERENCE.sub(lambda r: html.unescape(r[0]), unquoted)
    if len(open_blocks) > 1:
        raise file.damaged("GML file")
    if graphs > 1:
        raise file.error("it holds several graphs. Export one of them.")
