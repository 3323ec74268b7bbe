"""Pajek networks (.net) and projects (.paj), with their partitions and vectors."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from snf_core.reading import limits
from snf_core.reading.formats.graph import Graph, GraphBuilder
from snf_core.reading.formats.parts import choose_relation
from snf_core.reading.load_log import File
from snf_core.reading.vocabulary import NUMBER

WORD = re.compile(r'"(.*?)"(?!\S)|(\S+)')
LINK_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
VALUES = ("partition", "vector")
# A link's relation, ends and weight, and whether it is undirected.
Link = tuple[str, str, str, str | None, bool]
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
    starts = [at for at, section in enumerate(sections) if section.kind == "network"]
    networks = [sections[a:b] for a, b in pairwise([0, *starts[1:], len(sections)])]
    graph, several = GraphBuilder(file), len(networks) > 1
    try:
        options = [option for network in networks for option in _relations(network, several)]
        # Within one network the relations have numbers of their own.
        numbered = {str(k) if several else o.number: o for k, o in enumerate(options, 1)}
        chosen = numbered[choose_relation({k: o.title for k, o in numbered.items()}, file)]
        count, nodes = _nodes(chosen.network, sections, several, file)
    except (ValueError, IndexError, KeyError) as error:
        raise (error if hasattr(error, "option") else file.damaged("Pajek file")) from None
    for number in range(1, count + 1):
        graph.add_node(str(number), nodes.get(number, {}))
    for _, source, target, weight, mutual in chosen.links:
        graph.add_edge(source, target, mutual, {} if weight is None else {"weight": weight})
    return graph.build(label="label")


class _Relation(NamedTuple):
    number: str
    title: str
    network: list[_Section]
    links: list[Link]


def _relations(network: list[_Section], among_others: bool) -> Iterator[_Relation]:
    count = int(_vertices(network).words[0])
    links: dict[str, list[Link]] = defaultdict(list)
    for section in network:
        for link in _links(section, count):
            links[link[0]].append(link)
    titles = {number: number for number in sorted(links) or ["1"]}
    for section in network:
        if section.relation in titles and not section.words[-1].lstrip(":").isdigit():
            titles[section.relation] = section.words[-1]
    name = next((" ".join(section.words) for section in network if section.kind == "network"), "")
    for number, title in titles.items():
        if among_others:
            title = f"{name}: {title}" if len(titles) > 1 else name or title
        yield _Relation(number, title, network, links[number])


def _vertices(network: list[_Section]) -> _Section:
    return {section.kind: section for section in reversed(network)}["vertices"]


def _sections(text: str) -> list[_Section]:
    sections = [_Section("", [])]
    for line in text.split("\n"):
        words = [found[2] or found[1] for found in WORD.finditer(line)]
        if words and words[0].startswith("*"):
            sections.append(_Section(words[0][1:].lower(), words[1:]))
        elif words and not line.lstrip().startswith(("%", "#")):
            sections[-1].rows.append(words)
    return sections


def _nodes(
    network: list[_Section], project: list[_Section], several: bool, file: File
) -> tuple[int, dict[int, dict[str, str]]]:
    """How many vertices there are, listed or not, and the fields of those that have any."""
    listed = _vertices(network)
    if listed.words[1:] and 0 < int(listed.words[1]) < int(listed.words[0]):
        raise file.two_mode("its line *Vertices gives two counts")
    limits.check_nodes(file.name, count := int(listed.words[0]))
    nodes: dict[int, dict[str, str]] = defaultdict(dict)
    for row in listed.rows:
        if not 1 <= int(row[0]) <= count:
            raise ValueError("a vertex past the count")
        nodes[int(row[0])].update(_vertex_fields(row[1:]))
    for heading, values in pairwise(project):
        cells = [word for row in values.rows for word in row] if heading.kind in VALUES else None
        # A project does not say which of its networks a partition belongs to.
        if cells is not None and (len(cells) == count or not several):
            name = re.sub(r"\.(clu|vec)$", "", " ".join(heading.words)) or heading.kind
            for number, cell in zip(range(1, count + 1), cells, strict=True):
                nodes[number][name] = cell
    return count, nodes


def _vertex_fields(words: list[str]) -> dict[str, str]:
    fields, rest = dict(zip(["label"], words, strict=False)), words[1:]
    for axis in "xyz":
        if rest and NUMBER.fullmatch(rest[0]):
            fields[axis] = rest.pop(0)
    rest = rest[1:] if rest and rest[0] in SHAPES else rest
    return fields | dict(zip(rest[::2], rest[1::2], strict=False))


def _links(section: _Section, nodes: int) -> Iterator[Link]:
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
