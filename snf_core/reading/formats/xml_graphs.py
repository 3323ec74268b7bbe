"""GraphML and GEXF. Entities are refused, and nothing outside the file is ever opened."""

import io
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from snf_core.reading.formats.graph import Graph, GraphBuilder
from snf_core.reading.load_log import File


def read_graphml(content: bytes, file: File) -> Graph:
    graph = GraphBuilder(file)
    titles: dict[str | None, str] = {}
    undirected = False
    for opens, element in _elements(content, file):
        if opens and element.tag == "graph":
            undirected = element.get("edgedefault") != "directed"
        elif opens and element.tag == "hyperedge":
            raise file.error("it has hyperedges, which join more than a pair. Export plain edges.")
        elif not opens and element.tag == "key" and (title := element.get("attr.name")):
            titles[element.get("id")] = title
            _note_default(graph, element, element.get("for", "all"), title)
        elif not opens and element.tag in ("node", "edge"):
            data = [child for child in element.findall("data") if child.get("key") in titles]
            fields = {titles[child.get("key")]: child.text for child in data}
            stated = element.get("directed")
            _add(graph, element, fields, undirected if stated is None else stated in ("false", "0"))
    # igraph numbers its nodes n0, n1, … and keeps their real ids as "name".
    numbered = all(re.fullmatch(r"n\d+", node) for node in graph.nodes.keys["id"])
    return graph.build(label="name" if numbered else None)


def read_gexf(content: bytes, file: File) -> Graph:
    graph = GraphBuilder(file)
    titles: dict[tuple[str, str | None], str] = {}
    default_type, owner = "undirected", "node"
    for opens, element in _elements(content, file):
        if opens and element.tag == "graph":
            default_type = element.get("defaultedgetype", default_type)
        elif opens and element.tag == "attributes":
            owner = element.get("class", "node")
        elif not opens and element.tag == "attribute":
            title = titles[owner, element.get("id")] = element.get("title", element.get("id", ""))
            _note_default(graph, element, owner, title)
        elif not opens and element.tag in ("node", "edge"):
            fields = _gexf_fields(element, titles, file)
            _add(graph, element, fields, element.get("type", default_type) != "directed")
    return graph.build()


def _gexf_fields(element: Element, titles: dict, file: File) -> dict[str, str | None]:
    fields = {key: element.get(key) for key in ("label", "weight") if key in element.attrib}
    values: dict[str, str | None] = {}
    for child in element.findall("attvalues/attvalue"):
        key = child.get("for", child.get("id"))
        title = titles.get((element.tag, key), str(key))
        if values.setdefault(title, child.get("value")) != child.get("value"):
            raise file.error(
                f'"{title}" changes over time for {element.tag} "{element.get("id")}". '
                "Export the network at one moment."
            )
    return fields | values


def _note_default(graph: GraphBuilder, declaration: Element, owner: str, title: str) -> None:
    default = declaration.findtext("default")
    for kind, defaults in graph.defaults.items():
        if default is not None and owner in (kind, "all"):
            defaults[title] = default


def _add(graph: GraphBuilder, element: Element, fields: dict, mutual: bool) -> None:
    if element.tag == "node":
        graph.add_node(element.get("id", ""), fields)
    else:
        graph.add_edge(element.get("source", ""), element.get("target", ""), mutual, fields)
    element.clear()


def _elements(content: bytes, file: File) -> Iterator[tuple[bool, Element]]:
    """Each element as it opens and as it closes, without its namespace."""
    if b"<!ENTITY" in content:
        raise file.error("it declares XML entities, which are not read. Export it without them.")
    # The text is UTF-8 by now, whatever it declares.
    content = re.sub(rb"\A\s*<\?xml[^>]*>", b"", content, count=1)
    try:
        for event, element in ElementTree.iterparse(io.BytesIO(content), ("start", "end")):
            element.tag = element.tag.rpartition("}")[2]
            yield event == "start", element
    except ElementTree.ParseError as error:
        raise file.error(
            f"its XML is cut off or damaged on line {error.position[0]:,}. Export it again."
        ) from None
