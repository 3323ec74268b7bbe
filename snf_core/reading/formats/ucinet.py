"""UCINET's DL: a header of keywords, and then matrices or lists of links."""

import re
from collections.abc import Iterator

from snf_core.reading import limits
from snf_core.reading.formats.graph import Graph, GraphBuilder
from snf_core.reading.formats.parts import choose_relation
from snf_core.reading.load_log import File, quoted
from snf_core.reading.vocabulary import NUMBER

WORD = re.compile(r'"([^"\n]*)"|([^\s,]+)')
HEADING = re.compile(r"(?i)\b(?:(row|col(?:umn)?|matrix|level)\s+)?labels\s*:")
SHAPES = {"fm": "full", "uh": "upper", "lh": "lower", "el": "edge", "nl": "node"}
UCINET_MISSING = 1e37
Link = tuple[str, str, str]


def read_dl(content: bytes, file: File) -> Graph:
    header, *rest = re.split(r"(?i)\bdata\s*:", content.decode(), maxsplit=1)
    settings, *listed = HEADING.split(header)
    labels = {
        (kind or "row")[:3].lower(): _words(
            re.sub(r"(?i)\b(row |col\w* )?labels\s+embedded", "", text)
        )
        for kind, text in zip(listed[::2], listed[1::2], strict=True)
    }
    form = _setting("format", header) or "full"
    shape = SHAPES.get(form[:2]) or next((s for s in SHAPES.values() if form.startswith(s)), None)
    size, columns = _setting("n", header) or _setting("nr", header), _setting("nc", header)
    if form.endswith("2") or (columns and columns != size):
        raise file.two_mode("it has rows of one kind and columns of another")
    if shape is None:
        raise file.error(f"its format {quoted(form)} is not read. Export it as a full matrix.")
    if not rest or not size.isdigit():
        raise file.damaged("UCINET DL file")
    limits.check_nodes(file.name, int(size))
    count = min(int(_setting("nm", header) or 1), limits.NETWORKS)
    titles = labels.get("mat") or labels.get("lev") or []
    numbered = {str(k + 1): titles[k] if k < len(titles) else str(k + 1) for k in range(count)}
    chosen = int(choose_relation(numbered, file)) - 1
    embedded = bool(re.search(r"(?i)labels\s+embedded|embedded\s*=\s*yes", header))
    reader = _Reader(int(size), labels.get("row") or labels.get("col") or [], embedded)
    try:
        if shape in ("edge", "node"):
            links = [list(reader.listed(part, shape)) for part in rest[0].split("!")][chosen]
        else:
            diagonal = not re.search(r"(?i)diagonal\W+absent", settings)
            links = reader.matrices(rest[0], shape, diagonal, count)[chosen]
        return reader.graph(links, shape in ("upper", "lower"), file)
    except (ValueError, IndexError, StopIteration) as error:
        raise (error if hasattr(error, "option") else file.damaged("UCINET DL file")) from None


def _setting(name: str, header: str) -> str:
    """The equals sign may be left out."""
    value = r"\d+" if name != "format" else r"\w+"
    found = re.search(rf"(?i)(?<![^\s,]){name}\s*[=\s]\s*({value})", header)
    return found[1].lower() if found else ""


def _words(text: str) -> list[str]:
    return [found[2] or found[1] for found in WORD.finditer(text)]


class _Reader:
    def __init__(self, size: int, labels: list[str], embedded: bool) -> None:
        self.size, self.embedded, self.labels = size, embedded, labels[:size]
        self.numbers = {label: str(k) for k, label in enumerate(self.labels, 1)}

    def node(self, word: str) -> str:
        """The node's number. An embedded label takes the next one when it first appears."""
        if not self.embedded:
            return str(int(word))
        if word not in self.numbers:
            self.labels.append(word)
            self.numbers[word] = str(len(self.labels))
        return self.numbers[word]

    def listed(self, text: str, shape: str) -> Iterator[Link]:
        for words in filter(None, map(_words, text.split("\n"))):
            source, weight = self.node(words[0]), words[2] if shape == "edge" and words[2:] else "1"
            for word in words[1:2] if shape == "edge" else words[1:]:
                yield source, self.node(word), weight

    def matrices(self, text: str, shape: str, diagonal: bool, count: int) -> list[list[Link]]:
        words = iter(_words(text.replace("!", " ")))
        found = [self._matrix(words, shape, diagonal) for _ in range(count)]
        if next(words, None) is not None:
            raise ValueError("more entries than the header declares")
        return found

    def _matrix(self, words: Iterator[str], shape: str, diagonal: bool) -> list[Link]:
        def take(k: int) -> str:
            return self.node(next(words)) if self.embedded else str(k + 1)

        columns, links = [take(k) for k in range(self.size)], []
        for row in range(self.size):
            source = take(row)
            span = {"upper": range(row, self.size), "lower": range(row + 1)}
            for column in span.get(shape, range(self.size)):
                if (diagonal or column != row) and (weight := next(words)) != "0":
                    links.append((source, columns[column], weight))
        return links

    def graph(self, links: list[Link], mutual: bool, file: File) -> Graph:
        graph = GraphBuilder(file)
        for k in range(self.size):
            graph.add_node(str(k + 1), {"label": self.labels[k]} if k < len(self.labels) else {})
        for source, target, weight in links:
            known = NUMBER.fullmatch(weight) and float(weight) < UCINET_MISSING
            if not known or float(weight):
                graph.add_edge(source, target, mutual, {"weight": weight if known else ""})
        return graph.build(label="label")
