"""Random networks, saved as other programs save them, come back the same."""

import bz2
import csv
import gzip
import io
import lzma
import tempfile
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata
from scipy import io as scipy_io
from scipy import sparse

from tests.reading.helpers import by_id, read, statistic

ID_KINDS = {
    "from 0": lambda k: k,
    "gaps": lambda k: 5 + 7 * k * k,
    "19 digits": lambda k: 1234567890123456001 + k,
    "names": lambda k: f"{['José', 'Zoë', 'Ann', 'Müller, K.'][k % 4]} {'abcdefghijklmnopqrst'[k]}",
}


@dataclass
class Truth:
    edges: pd.DataFrame
    nodes: pd.DataFrame

    def graph(self):
        graph = nx.Graph()
        for row in self.nodes.to_dict("records"):
            graph.add_node(row.pop("id"), **row)
        graph.add_edges_from(self.edges.itertuples(index=False))
        return graph

    def matrix(self):
        return nx.to_pandas_adjacency(self.graph(), dtype=int)

    def as_text(self):
        return Truth(self.edges.astype(str), self.nodes.astype({"id": str}))


def random_network(seed, kind):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(9, 20))
    ids = np.array([ID_KINDS[kind](k) for k in range(n)])
    linked = np.triu(rng.random((n, n)) < 0.3, 1)
    linked[:, -1], linked[0, 1] = False, True
    ends = rng.permuted(rng.permutation(np.argwhere(linked)), axis=1)
    nodes = {
        "id": ids,
        "group": np.array(["élève", "prof", "staff"])[np.arange(n) % 3],
        "income": rng.integers(1, 400_000, n) / 100,
        "member": np.arange(n) % 2 == 0,
    }
    edges = pd.DataFrame(ids[ends], columns=["source", "target"])
    return Truth(edges, pd.DataFrame(nodes).sample(frac=1, random_state=seed, ignore_index=True))


def delimited(encoding="utf-8", around="{}", pack=bytes, **options):
    def save(truth):
        texts = (t.to_csv(**{"index": False, **options}) for t in (truth.edges, truth.nodes))
        return [pack(around.format(text).encode(encoding)) for text in texts]

    return save


def written(write, *arguments, **options):
    stream = io.BytesIO()
    write(*arguments, stream, **options)
    return stream.getvalue()


def zipped(content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("folder/data.csv", content)
        archive.writestr("__MACOSX/folder/._data.csv", b"\0\5")
    return stream.getvalue()


def workbook(truth):
    stream = io.BytesIO()
    # A spreadsheet keeps 15 digits of a number.
    truth = truth.as_text() if len(str(truth.nodes.id[0])) > 15 else truth
    with pd.ExcelWriter(stream, engine="openpyxl") as book:
        truth.nodes.to_excel(book, sheet_name="Nodes", index=False, startrow=2, startcol=1)
        truth.edges.to_excel(book, sheet_name="Friendships", index=False)
    return [stream.getvalue()]


def stata(truth):
    truth = truth.as_text() if len(str(truth.nodes.id[0])) > 15 else truth
    tables = truth.edges, truth.nodes.astype({"group": "category"})
    return [written(table.to_stata, version=118, write_index=False) for table in tables]


def through_a_file(write):
    with tempfile.TemporaryDirectory() as folder:
        write(str(path := Path(folder, "data")))
        return path.read_bytes()


def spss(truth):
    edges, nodes = truth.as_text().edges, truth.as_text().nodes
    codes, groups = pd.factorize(nodes.group)
    labels = {"group": dict(enumerate(groups))}
    nodes = nodes.assign(group=codes, member=nodes.member * 1.0)
    return [
        through_a_file(lambda path: pyreadstat.write_sav(edges, path)),
        through_a_file(lambda p: pyreadstat.write_sav(nodes, p, variable_value_labels=labels)),
    ]


def r_data(truth):
    tables = {"friends": truth.as_text().edges, "nodes": truth.as_text().nodes}
    tables = {
        name: table.astype(dict.fromkeys(table.select_dtypes("str"), "string[python]"))
        for name, table in tables.items()
    }
    return [through_a_file(lambda path: rdata.write_rda(path, tables))]


def ucinet(truth):
    matrix = truth.matrix()
    labels = "\n".join(f'"{label}"' for label in matrix)
    entries = matrix.to_csv(sep=" ", header=False, index=False)
    return f"DL\nN={len(matrix)}\nFORMAT = FULLMATRIX\nLABELS:\n{labels}\nDATA:\n{entries}"


def adjacency_list(truth):
    lines = nx.generate_adjlist(truth.graph().to_directed(), delimiter=";")
    return "\n".join(lines) + "\n"


def pajek(truth):
    graph = truth.graph()
    for _, fields in graph.nodes(data=True):
        fields.update({name: str(value) for name, value in fields.items()})
    return [written(nx.write_pajek, graph)]


def with_nodes(edges_of):
    return lambda truth: [edges_of(truth), truth.nodes.to_csv(index=False)]


def unlabelled(edges_of):
    return lambda truth: [edges_of(truth), truth.nodes.sort_values("id").to_csv(index=False)]


def in_id_order(truth):
    order = sorted(truth.nodes.id)
    return truth.matrix().loc[order, order].to_numpy()


def all_pairs(truth):
    table = truth.matrix().rename_axis(index="ego", columns="alter").stack().rename("link")
    return table.reset_index().query("ego != alter").to_csv(index=False)


WAYS = {
    "commas": delimited(),
    "semicolons and decimal commas": delimited(sep=";", decimal=",", encoding="cp1252"),
    "quoted decimal commas": delimited(decimal=","),
    "tabs in UTF-16": delimited(sep="\t", encoding="utf-16", lineterminator="\r\n"),
    "UTF-16 without a mark": delimited(encoding="utf-16-be"),
    "pipes and CR": delimited(sep="|", lineterminator="\r"),
    "spaces": delimited(sep=" "),
    "byte-order mark and quotes": delimited(encoding="utf-8-sig", quoting=csv.QUOTE_ALL),
    "row names": delimited(index=True),
    "a header one field short": delimited(index=True, index_label=False, sep=" "),
    "comments": delimited(around="# made by, and for, us\n% twice\n{}# the end\n"),
    "a title": delimited(around="Survey of 2024\n\n{}\n\n"),
    "a padded title": delimited(around="Survey;\n;\n{};\n", sep=";"),
    "gzip": delimited(pack=gzip.compress),
    "bzip2": delimited(pack=bz2.compress),
    "xz": delimited(pack=lzma.compress),
    "zip": delimited(pack=zipped),
    "no header": with_nodes(lambda t: t.edges.to_csv(index=False, header=False)),
    "all pairs": with_nodes(all_pairs),
    "Excel": workbook,
    "Stata": stata,
    "SPSS": spss,
    "R": r_data,
    "UCINET DL": with_nodes(ucinet),
    "an adjacency list": with_nodes(adjacency_list),
    "MATLAB": unlabelled(lambda t: written(lambda f: scipy_io.savemat(f, {"A": in_id_order(t)}))),
    "Matrix Market": unlabelled(
        lambda t: written(lambda f: scipy_io.mmwrite(f, sparse.coo_array(in_id_order(t))))
    ),
    "Parquet": lambda t: [t.edges.to_parquet(), t.nodes.set_index("id").to_parquet()],
    "GraphML": lambda t: [written(nx.write_graphml, t.graph())],
    "GEXF": lambda t: [written(nx.write_gexf, t.graph())],
    "GML": lambda t: [written(nx.write_gml, t.graph())],
    "Pajek": pajek,
    "a graph file and a node table": with_nodes(lambda t: written(nx.write_gml, t.graph())),
    "a labelled matrix": with_nodes(lambda t: t.matrix().iloc[::-1].to_csv()),
    "a matrix from R": with_nodes(lambda t: t.matrix().to_csv(sep=" ", index_label=False)),
    "a matrix with only a header": with_nodes(lambda t: t.matrix().to_csv(index=False)),
    "a bare matrix": unlabelled(lambda t: written(lambda f: np.savetxt(f, in_id_order(t)))),
    "DataFrames": lambda t: [t.edges, t.nodes.set_index("id")],
    "a DataFrame matrix": lambda t: [t.matrix(), t.nodes],
    "tuples": lambda t: [list(t.edges.itertuples(index=False, name=None)), t.nodes],
    "networkx": lambda t: [t.graph()],
    "dense": unlabelled(in_id_order),
    "sparse": unlabelled(lambda t: sparse.csr_array(in_id_order(t))),
}


# Each of these starts a process and imports a library, so one kind of id has to do.
SLOW = ("SPSS", "R", "MATLAB", "Matrix Market")


@pytest.mark.parametrize(
    ("way", "kind"),
    [(way, kind) for way in WAYS for kind in ID_KINDS if way not in SLOW or kind == "names"],
)
def test_a_network_comes_back_the_same(way, kind):
    truth = random_network(zlib.crc32(f"{way}{kind}".encode()), kind)
    network = read(*WAYS[way](truth))
    text = truth.as_text()
    assert {frozenset(network.ids[ends]) for ends in network.edges} == {
        frozenset(ends) for ends in text.edges.to_numpy()
    }
    assert network.links == len(truth.edges)
    for name in ("group", "income", "member"):
        assert by_id(network, name) == dict(zip(text.nodes.id, text.nodes[name], strict=True))
    assert statistic(network) == pytest.approx(statistic(read(truth.edges, truth.nodes)), rel=1e-12)


def test_the_statistic_notices_a_misplaced_attribute():
    truth = random_network(0, "gaps")
    right = statistic(read(truth.edges, truth.nodes))
    for name in ("group", "income", "member"):
        shifted = truth.nodes.assign(**{name: np.roll(truth.nodes[name], 1)})
        assert statistic(read(truth.edges, shifted)) != pytest.approx(right)


@pytest.mark.parametrize("kind", ID_KINDS)
def test_the_order_of_rows_and_of_ends_changes_nothing(kind):
    truth = random_network(3, kind)
    turned = truth.edges.iloc[::-1, ::-1].set_axis(["source", "target"], axis=1)
    other = Truth(turned, truth.nodes.iloc[::-1])
    for files in (slice(2), slice(1)):
        first, second = (read(*delimited()(version)[files]) for version in (truth, other))
        assert first.key == second.key and first.ids.equals(second.ids)
