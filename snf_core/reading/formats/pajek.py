"""Pajek networks (.net) and projects (.paj), with their partitions and vectors."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from snf_core.reading import limits
from snf_core.reading.formats.graph import Graph, GraphBuilder
from snf_core.reading.load_log import File, examples, quoted
from snf_core.reading.vocabulary import NUMBER
from snf_core.support.errors import unknown_name

WORD = re.compile(r'"(.*?)"(?!\S)|(\S+)')
LINK_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
SHAPES = ("ellipse", "box", "diamond", "triangle", "cross", "empty")


@dataclass
class _Section:
    kind: str
    words: list[str]
    rows: list[list[str]] = field(default_factory=list)

    @property
    def relation(self) -> str | None:
        numbered = re.match(r":\s*(\d+)", " ".join(self.words))
        return numbered[1] if numbered else None


def read_pajek(content: bytes, file: File) -> Graph:
    sections = _sections(content.decode())
    if sum(section.kind == "network" for section in sections) > 1:
        raise file.error("this project holds several networks. Save one of them as a .net file.")
    graph = GraphBuilder(file)
    try:
        nodes = _nodes(sections, file)
        links = [link for section in sections for link in _links(section, len(nodes))]
    except (ValueError, IndexError, KeyError, StopIteration) as error:
        raise (error if hasattr(error, "option") else file.damaged("Pajek file")) from None
    for number, fields in nodes.items():
        graph.add_node(str(number), fields)
    wanted = _choose_relation(sections, {link[0] for link in links}, file)
    for relation, source, target, weight, mutual in links:
        if relation == wanted:
            graph.add_edge(source, target, mutual, {} if weight is None else {"weight": weight})
    return graph.build(label="label")


def _sections(text: str) -> list[_Section]:
    sections = [_Section("", [])]
    for line in text.split("\n"):
        words = [found[2] or found[1] for found in WORD.finditer(line)]
        if words and words[0].startswith("*"):
            sections.append(_Section(words[0][1:].lower(), words[1:]))
        elif words and not line.lstrip().startswith(("%", "#")):
            sections[-1].rows.append(words)
    return sections


def _nodes(sections: list[_Section], file: File) -> dict[int, dict[str, str]]:
    """A vertex that is counted but not listed is a node all the same."""
    listed = next(section for section in sections if section.kind == "vertices")
    limits.check_nodes(file.name, count := int(listed.words[0]))
    nodes: dict[int, dict[str, str]] = {number: {} for number in range(1, count + 1)}
    for row in listed.rows:
        nodes[int(row[0])].update(_vertex_fields(row[1:]))
    for heading, values in pairwise(sections):
        if heading.kind in ("partition", "vector"):
            name = re.sub(r"\.(clu|vec)$", "", " ".join(heading.words)) or heading.kind
            cells = [word for row in values.rows for word in row]
            for fields, cell in zip(nodes.values(), cells, strict=True):
                fields[name] = cell
    return nodes


def _vertex_fields(words: list[str]) -> dict[str, str]:
    fields, rest = dict(zip(["label"], words, strict=False)), words[1:]
    for axis in "xyz":
        if rest and NUMBER.fullmatch(rest[0]):
            fields[axis] = rest.pop(0)
    rest = rest[1:] if rest and rest[0] in SHAPES else rest
    return fields | dict(zip(rest[::2], rest[1::2], strict=False))


def _links(section: _Section, nodes: int) -> Iterator[tuple[str, str, str, str | None, bool]]:
    """Each link's relation, ends and weight, and whether it is undirected."""
    usual, mutual = section.relation or "1", section.kind.startswith("edges")
    if section.kind == "matrix":
        cells = [word for row in section.rows for word in row]
        if len(cells) != nodes * nodes:
            raise ValueError
        for at, cell in enumerate(cells):
            if float(cell):
                yield usual, str(at // nodes + 1), str(at % nodes + 1), cell, False
    elif section.kind in LINK_SECTIONS:
        for row in section.rows:
            relation, words = (row[0][:-1], row[1:]) if row[0].endswith(":") else (usual, row)
            listed = section.kind.endswith("list")
            weight = words[2] if not listed and words[2:] and NUMBER.fullmatch(words[2]) else None
            for target in words[1:] if listed else [words[1]]:
                yield relation, str(int(words[0])), str(int(target)), weight, mutual


def _choose_relation(sections: list[_Section], numbers: set[str], file: File) -> str:
    titles = {number: number for number in sorted(numbers)}
    for section in sections:
        if section.relation in titles and not section.words[-1].lstrip(":").isdigit():
            titles[section.relation] = section.words[-1]
    wanted = file.data.relation
    if wanted is None and len(titles) < 2:
        return next(iter(titles), "1")
    file.log.choices["relation"] = list(titles.values())
    if wanted is None:
        raise file.error(
            f"it holds several relations ({examples(titles.values())}). Set relation to one.",
            "relation",
        )
    for number, title in titles.items():
        if str(wanted) in (number, title):
            file.log.columns["relation"] = title
            file.describe(f"relation {quoted(title)}")
            return number
    raise file.error(unknown_name("relation", wanted, titles.values()), "relation")
