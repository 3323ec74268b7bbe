import networkx as nx
import numpy as np

from snf_core.counting import common_friend_counts, summarize
from snf_core.figures import network as figures
from snf_core.figures.style import MAX_POINTS
from snf_core.reading import read_network
from tests.figures.made_up import points_sent


def test_histograms_hold_every_node_and_every_pair():
    network = read_network(nx.barabasi_albert_graph(900, 3, seed=0))
    (degrees,) = figures.degree_histogram(network).data
    (friends,) = figures.common_friend_histogram(common_friend_counts(network)).data
    assert (sum(degrees.y), sum(friends.y)) == (900, 900 * 899 // 2)
    assert len(degrees.y) <= figures.BARS


def test_the_summary_agrees_with_a_matrix_product():
    graph = nx.gnp_random_graph(40, 0.2, seed=1)
    linked = nx.to_numpy_array(graph)
    friends = (linked @ linked)[np.triu_indices(40, 1)]
    found = summarize(read_network(graph))
    names = ("mean", "sd", "any", "q90", "q99.9", "max")
    tail = np.quantile(friends, [0.9, 0.999, 1], method="inverted_cdf")
    expected = [friends.mean(), friends.std(), (friends > 0).mean(), *tail]
    np.testing.assert_allclose([found[f"common_friends_{name}"] for name in names], expected)
    assert found["density"] == nx.density(graph)


def test_a_large_network_is_sampled_and_says_so():
    network = read_network(np.triu(np.random.default_rng(0).random((700, 700)) < 0.2, 1))
    drawing = figures.lay_out(network)
    assert "sample of 450 of the 700" in drawing.caption
    assert set(map(tuple, drawing.nodes[drawing.links])) <= set(map(tuple, network.edges))
    assert points_sent(figures.picture(network, "id", drawing)) <= MAX_POINTS


def test_each_node_is_drawn_once_in_its_colour_with_its_text_as_typed():
    graph = nx.Graph([("<b>a</b>", "b"), ("b", "c")])
    graph.add_node("alone")
    nx.set_node_attributes(graph, {"<b>a</b>": "<i>", "b": "x", "alone": "x"}, "kind")
    _, *markers = figures.picture(read_network(graph), "kind").data
    assert {m.name: len(m.x) for m in markers} == {"&lt;i&gt;": 1, "x": 2, "(missing)": 1}
    assert markers[0].hovertext[0].startswith("&lt;b&gt;a&lt;/b&gt;<br>Links: 1")
    assert np.isfinite(np.concatenate([m.y for m in markers])).all()
