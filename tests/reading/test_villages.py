"""Many networks in a file each, with one node table that may cover only the surveyed."""

import io
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

import snf_core as snf
from snf_core.analysis.network_names import names_of_networks
from snf_core.counting.atoms import count_atoms
from snf_core.exports import Project
from snf_core.exports.script import python_script
from snf_core.reading import Upload, load_network
from tests.reading.helpers import by_id, links, options_of, read, refusal, remarks, warned

SIZES = {1: 14, 2: 11, 10: 16}


def files(**texts):
    return [Upload(f"{name}.csv", text.encode()) for name, text in texts.items()]


@pytest.fixture(scope="module")
def survey():
    """Each village's matrix, and a shuffled table of some of its people and of another village."""
    rng = np.random.default_rng(5)
    halves = {village: np.triu(rng.random((n, n)) < 0.35, 1) for village, n in SIZES.items()}
    rows = [(v, key) for v, n in {**SIZES, 3: 9}.items() for key in rng.permutation(n)[:8] + 1]
    people = pd.DataFrame(rows, columns=["village", "key"]).sample(frac=1, random_state=0)
    people["sex"], people["caste"] = rng.integers(1, 3, 32), rng.choice(list("AB"), 32)
    return {village: (half | half.T) * 1 for village, half in halves.items()}, people


def texts_of(survey):
    matrices, people = survey
    texts = {
        f"adj_{v}": pd.DataFrame(m).to_csv(header=False, index=False) for v, m in matrices.items()
    }
    return texts, people.to_csv(index=False)


@pytest.mark.parametrize(
    ("paths", "names"),
    [
        (["a/vil_1.csv.gz", "a/vil_12.csv"], ("1", "12")),
        (["north_edges.csv", "south_edges.csv"], ("north", "south")),
        (["v1/edges.csv", "v2/edges.csv"], ("1", "2")),
        (["2019_adj_7.csv"], ("7",)),
        (["net.csv", "net_b.csv"], ("net", "net_b")),
    ],
)
def test_networks_are_named_by_what_differs(paths, names):
    assert names_of_networks(paths) == names


def test_the_surveyed_are_tested_and_everyone_is_a_common_friend(survey):
    (texts, table), (matrices, people) = texts_of(survey), survey
    network = read(files(**texts), table)
    assert network.sizes.tolist() == list(SIZES.values())
    assert links(network).split() == [
        f"{v}:{i + 1}-{v}:{j + 1}" for v, m in matrices.items() for i, j in np.argwhere(np.triu(m))
    ]
    ours = people[people.village != 3]
    castes = {f"{row.village}:{row.key}": row.caste for row in ours.itertuples()}
    assert {node: c for node, c in by_id(network, "caste").items() if pd.notna(c)} == castes
    assert 'no file of links: "3"' in remarks(network) and "17 of the 41" in warned(network)

    expected = []
    for village, matrix in matrices.items():
        keys = ours[ours.village == village].key.to_numpy() - 1
        expected += [(matrix[i] @ matrix[j], matrix[i, j]) for i in keys for j in keys if i < j]
    analysis = snf.Analysis(covariates={"same": {"term": "same", "of": "caste"}})
    atoms = count_atoms(snf.Model(analysis, network).design, analysis)
    friends = atoms.terms[:, -1]
    assert (dyads := atoms.links + atoms.non_links).sum() == len(expected) == 3 * 28
    assert friends @ dyads == sum(common for common, _ in expected)
    assert friends @ atoms.links == sum(common * linked for common, linked in expected)


def test_a_zip_and_any_order_of_files_give_the_same_network(survey):
    texts, table = texts_of(survey)
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, text in {**texts, "individuals": table}.items():
            archive.writestr(f"data/{name}.csv", text)
    expected = read(files(**texts), table).key
    assert read(stream.getvalue()).key == read(files(**texts)[::-1], table).key == expected
    assert read(stream.getvalue(), table, sheet="*/adj_?.csv").sizes.tolist() == [14, 11]


def test_unclear_columns_are_asked_for(survey):
    (texts, _), people = texts_of(survey), survey[1]
    table = people.rename(columns={"village": "v", "key": "row"}).assign(rank=lambda t: t.row)
    assert refusal(files(**texts), table).option == "data.network"
    assert refusal(files(**texts), table, network="v").option == "data.node_id"
    assert refusal(files(**texts), table, network="v", node_id="sex").option == "data.node_id"
    assert read(files(**texts), table, network="v", node_id="row").nodes == 41


def test_one_village_can_be_read_alone_or_without_its_unsurveyed(survey):
    texts, table = texts_of(survey)
    village = files(**texts)[1]
    assert refusal(village, table).option == "data.network"
    assert read(village, table, network="village").without_row.sum() == 3
    assert read(files(**texts), table, unmatched="drop").nodes == 24


@pytest.mark.parametrize("chosen", [{}, {"node_id": "key"}])
@pytest.mark.parametrize("rows", [12, 32], ids=["fewer rows than nodes", "more"])
def test_one_village_with_a_table_of_many_is_offered_the_column_of_villages(survey, rows, chosen):
    (texts, _), people = texts_of(survey), survey[1][:rows]
    village, table = files(**texts)[2], people.to_csv(index=False)
    (remedy,) = refusal(village, table, **chosen).remedies
    network = read(village, table, **chosen, **options_of(remedy))
    assert (network.nodes, network.has_row.sum()) == (16, (people.village == 10).sum())


def test_dropped_people_are_counted_once_and_with_their_village(survey):
    (texts, table), (matrices, people) = texts_of(survey), survey
    ids = rows = 0
    for village, matrix in matrices.items():
        absent = ~np.isin(np.arange(len(matrix)) + 1, people[people.village == village].key)
        ids += (absent & matrix.any(axis=0)).sum()
        rows += np.triu(matrix)[absent[:, None] | absent].sum()
    network = read(files(**texts), table, unmatched="drop")
    (said,) = (text for text in network.report.warnings if "were dropped" in text)
    assert f"{ids} ids in {rows} rows" in said and network.report.unmatched_ids == ids


def test_one_matrix_with_a_table_of_some_of_its_nodes():
    ring, people = (
        "0,1,0,0,1\n1,0,1,0,0\n0,1,0,1,0\n0,0,1,0,1\n1,0,0,1,0\n",
        "k,age\n1,30\n2,41\n5,52\n",
    )
    assert refusal(ring, people).option == "data.node_id"
    assert read(ring, people, node_id="k").without_row.tolist() == [False, False, True, True, False]
    network = read(ring, people, node_id="k", unmatched="drop")
    assert (links(network), network.attributes["age"].tolist()) == ("1-2 1-5", [30, 41, 52])


def test_edge_lists_with_ids_that_start_again_or_not():
    again = files(north="from,to\n1,2\n2,3\n", south="from,to\n1,3\n")
    people = "id,place\n1,north\n2,north\n3,north\n1,south\n2,south\n3,south\n1,east\n"
    assert links(read(again, people)) == "north:1-north:2 north:2-north:3 south:1-south:3"
    assert read(again, people).nodes == 6 and "same people" in warned(read(again))
    fewer = people.replace("3,south\n", "")
    assert '"south:3"' in str(refusal(again, fewer))
    assert read(again, fewer, unmatched="keep").without_row.sum() == 1
    apart = files(a1="from,to\n1,2\n2,3\n", a2="from,to\n7,8\n")
    assert read(apart, "id,age\n1,5\n2,6\n3,7\n7,8\n8,9\n").sizes.tolist() == [3, 2]
    assert refusal(apart, "id\n1\n2\n3\n7\n8\n9\n").option == "data.network"


def test_files_with_attributes_of_their_own():
    header = "id,age,friend1,friend2\n"
    classes = files(c1=header + "1,10,2,\n2,11,,\n", c2=header + "1,20,,\n2,21,3,1\n3,22,,\n")
    network = read(classes)
    assert links(network) == "1:1-1:2 2:1-2:2 2:2-2:3"
    assert network.attributes["age"].tolist() == [10, 11, 20, 21, 22]
    joined = read(classes, "school,id\n2,3\n2,2\n2,1\n1,2\n1,1\n")
    assert joined.attributes["age"].tolist() == [10, 11, 20, 21, 22]


def test_a_fault_names_its_own_file():
    assert str(refusal(files(v1="from,to\n1,2\n", v2="from,to\n"))).startswith("v2.csv")
    assert "differently" in str(refusal(files(v1="from,to\n1,2\n", v2="0,1,0\n1,0,0\n0,0,0\n")))


def test_files_in_folders_keep_their_networks_in_every_export(survey, tmp_path):
    texts, table = texts_of(survey)
    for name, text in texts.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "links.csv").write_text(text)
    (tmp_path / "people.csv").write_text(table)
    (tmp_path / "a.toml").write_text(
        f'[data]\nedges = {[f"{name}/links.csv" for name in texts]}\nnodes = "people.csv"\n'
        '[covariates]\nsame = { term = "same", of = "caste" }\n[test]\ndraws = 19\n'
    )
    analysis = snf.Analysis.load(tmp_path / "a.toml")
    result = snf.run(analysis)
    project = Project.from_bytes(Project.gather(analysis).to_bytes())
    assert load_network(project.analysis.data, project.files).key == result.facts.network_key
    script = tmp_path / "reproduce.py"
    script.write_text(python_script(result, {path: path for path in analysis.data.files}))
    ran = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert "These are the recorded intervals" in ran.stdout, ran.stderr


def test_karnataka(real_data):
    folder = real_data / "karnataka"
    people = folder / "individual_characteristics.csv"
    network = snf.read_network(sorted(folder.glob("adj_*")), people)
    assert (network.sizes.tolist(), network.links) == ([843, 877], 6455)
    assert np.bincount(network.membership[network.has_row]).tolist() == [203, 203]
    assert by_id(network, "age")["1:5"] == 38


@pytest.mark.parametrize("mark", ",; \t")
def test_the_short_way_for_digits_agrees_with_the_long_one(mark):
    matrix = np.random.default_rng(0).choice([0, 0, 0, 1, 2], (25, 25))
    text = pd.DataFrame(matrix).to_csv(sep=mark, header=False, index=False)
    short, long = (read(t, directed=True, min_weight=2) for t in (text, "# a comment\n" + text))
    assert short.key == long.key == read(text[:-1], directed=True, min_weight=2).key
    assert short.links == (matrix == 2).sum() - (matrix.diagonal() == 2).sum()
