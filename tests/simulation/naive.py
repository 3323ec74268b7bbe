"""The link game with whole matrices and no bookkeeping."""

import numpy as np


def best_responses(adjacency, simulation):
    """The links that every pair would choose, given the others."""
    theta, table = simulation.theta, simulation.network.attributes
    index = theta["intercept"] + theta["gamma"] * (adjacency @ adjacency) / (len(table) - 2)
    for column in table.columns[1:]:
        z = table[column].to_numpy()
        index = index + theta["beta" + column[1:]] * abs(z[:, None] - z[None, :])
    links = (index >= simulation.shocks - 1e-9) * 1.0
    np.fill_diagonal(links, 0)
    return links


def extreme_network(simulation, equilibrium):
    """Tarski's iteration: everyone responds at once, from the empty or the complete network."""
    n = simulation.network.nodes
    adjacency = np.zeros((n, n)) if equilibrium == "least" else 1 - np.eye(n)
    while not np.array_equal(following := best_responses(adjacency, simulation), adjacency):
        adjacency = following
    return adjacency


def adjacency_of(network):
    adjacency = np.zeros((network.nodes, network.nodes))
    for i, j in network.edges:
        adjacency[i, j] = adjacency[j, i] = 1
    return adjacency
