"""Matrices, graph files, workbooks and archives."""

import io
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from snf_core import SNFError
from snf_core.analysis import Data
from snf_core.reading import Upload, load_network
from snf_core.reading.formats import files
from snf_core.reading.table import Table, text_column
from tests.reading.helpers import by_id, links, read, refusal, remarks, warned

MATRIX = "0 1 0\n1 0 1\n0 1 0\n"


@pytest.mark.parametrize(
    "text",
    [
        MATRIX,
        "0 1 0\n0 0 1\n0 0 0\n",
        "NA,2,0\n2,NA,0.5\n0,0.5,NA\n",
        ",1,0\n1,,1\n0,1,\n",
        "1;1;0\n1;1;1\n0;1;1\n",
        "FALSE,TRUE,FALSE\nTRUE,FALSE,TRUE\nFALSE,TRUE,FALSE\n",
        '"","V1","V2","V3"\n"1",0,1,0\n"2",1,0,1\n"3",0,1,0\n',
        "V1,V2,V3\n0,1,0\n1,0,1\n0,1,0\n",
        "id,X3,X1,X2\n1,0,0,1\n2,1,1,0\n3,0,0,1\n",
        "0,1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n",
        "1,0,1,0\n2,1,0,1\n3,0,1,0\n",
    ],
)
def test_a_matrix_is_read_as_one(text):
    assert links(read(text)) == "1-2 2-3"


def test_a_square_edge_list_is_not_a_matrix():
    assert links(read("1 2 5\n2 3 5\n3 4 5\n")) == "1-2 2-3 3-4"
    assert links(read("0 1\n1 2\n")) == links(read(np.array([[0, 1], [1, 2]]))) == "0-1 1-2"
    assert links(read("0 1 5\n2 0 5\n3 1 0\n", layout="list")) == "0-1 0-2"


def test_one_column_is_no_matrix():
    assert "not square" in str(refusal("id\n1\n2\n", layout="matrix"))


def test_a_bare_matrix_meets_its_node_table():
    by_position = read(MATRIX, "name,age\nCy,1\nAl,2\nBo,3\n")
    assert links(by_position) == "Al-Bo Al-Cy" and "by position" in remarks(by_position)
    shuffled = "id,x\n2,b\n3,c\n1,a\n"
    assert links(read(MATRIX, shuffled)) == "1-2 2-3"
    assert "node_id = false" in warned(read(MATRIX, shuffled))
    assert by_id(read(MATRIX, shuffled, node_id=False), "x") == {"1": "b", "2": "c", "3": "a"}
    assert "2 rows for a matrix of 3" in str(refusal(MATRIX, "id\n1\n2\n"))


def test_missing_entries_from_python_are_not_zeros():
    matrix = np.array([[0, 1, np.nan], [1, 0, 0], [np.nan, 0, 0]])
    for source in (matrix, np.ma.masked_invalid(matrix), pd.DataFrame(matrix)):
        assert "2 missing values" in str(refusal(source))


@pytest.mark.parametrize(
    "write", [nx.write_graphml, nx.write_gexf, nx.write_gml, nx.write_pajek, None]
)
def test_graphs_behave_as_edge_lists_do(write):
    graph = nx.MultiDiGraph([("a", "b"), ("a", "b"), ("b", "a"), ("b", "c"), ("c", "c")])
    graph.add_node("d")
    source = graph
    if write:
        write(graph, stream := io.BytesIO())
        source = stream.getvalue()
    network = read(source)
    report = network.report
    assert (links(network), report.isolates, report.self_loops, report.repeats) == (
        "a-b b-c",
        1,
        1,
        1,
    )
    assert links(read(source, symmetrize="both")) == links(read(source, min_records=3)) == "a-b"


def test_an_undirected_edge_goes_both_ways():
    assert (
        read(nx.path_graph(3), symmetrize="both").links
        == read(MATRIX, symmetrize="both").links
        == 2
    )


def test_graphml_defaults_and_the_names_that_igraph_writes():
    network = read(
        """<graphml><key id="n" for="node" attr.name="name"/>
        <key id="c" for="node" attr.name="colour"><default>red</default></key>
        <graph edgedefault="undirected"><edge source="n0" target="n1"/>
        <node id="n0"><data key="n">A &amp; B</data></node>
        <node id="n1"><data key="n">Cy</data><data key="c">blue</data></node></graph></graphml>"""
    )
    assert by_id(network, "colour") == {"A & B": "red", "Cy": "blue"}


def test_xml_never_opens_another_file(tmp_path):
    (other := tmp_path / "names.dtd").write_text('<!ENTITY who "Ann">')
    graph = '<graphml><graph><node id="a"/><node id="b"/><edge source="a" target="b"/>'
    graph += "{}</graph></graphml>"
    doctype = f'<!DOCTYPE graphml SYSTEM "{other.as_uri()}">'
    assert read(doctype + graph.format("")).links == 1
    assert "damaged" in str(refusal(doctype + graph.format("<desc>&who;</desc>")))
    declared = '<!DOCTYPE graphml [<!ENTITY who "Ann">]>' + graph.format("")
    assert "entities" in str(refusal(declared.encode("utf-16")))


@pytest.mark.parametrize(
    "section",
    [
        "*Edges\n1 2\n2 3 2.5\n1 3 0\n",
        "*Arcslist\n2 1 3\n",
        "*Matrix\n0 1 0 0\n0 0 1 0\n" + "0 " * 8,
    ],
)
def test_pajek_sections(section):
    network = read("*Vertices 4\n" + section)
    assert (links(network), network.nodes) == ("1-2 2-3", 4)


def test_sheets_and_archive_members_are_chosen_by_name_or_asked_for():
    book, archive = io.BytesIO(), io.BytesIO()
    tables = {"2023": {"from": [1], "to": [2]}, "2024": {"from": [2], "to": [3]}}
    with pd.ExcelWriter(book, engine="openpyxl") as writer, zipfile.ZipFile(archive, "w") as packed:
        for name, table in {**tables, "nodes": {"id": [1, 2, 3, 4]}}.items():
            pd.DataFrame(table).to_excel(writer, sheet_name=name, index=False)
            packed.writestr(name, pd.DataFrame(table).to_csv(index=False))
    for content in (book.getvalue(), archive.getvalue()):
        assert refusal(content).option == "data.sheet"
        for network in (read(content, sheet="2024"), read(content, sheet=2)):
            assert (links(network), network.nodes) == ("2-3", 4)


def test_a_new_format_is_one_definition(monkeypatch):
    def read_arrows(content, file):
        ends = zip(*(line.split("->") for line in content.decode().split()[1:]), strict=True)
        return Table(file, dict(zip(("from", "to"), map(text_column, ends), strict=True)))

    arrows = files.Format("Arrows", rb"ARROWS\n", read_arrows, text=True)
    monkeypatch.setattr(files, "FORMATS", (*files.FORMATS, arrows))
    assert links(read("ARROWS\na->b\n".encode("utf-16"))) == "a-b"


def test_open_files_and_iterators_are_read():
    assert links(read(io.StringIO("1,2\n2,3\n"))) == links(read((k, k + 1) for k in (1, 2)))
    assert "a float cannot be read" in str(refusal(1.5))


def test_with_uploads_the_disk_is_never_read(tmp_path):
    (path := tmp_path / "edges.csv").write_text("1,2\n")
    data = Data(edges=str(path))
    assert links(load_network(data)) == "1-2"
    assert links(load_network(data, {str(path): Upload("edges.csv", b"3,4\n")})) == "3-4"
    with pytest.raises(SNFError, match="not uploaded"):
        load_network(data, {})
    assert "Check the path" in str(refusal(tmp_path / "absent.csv"))
