"""The statistic over many networks on the same nodes, for the tests of the size."""

from dataclasses import replace

import numpy as np

from snf_core import Model
from snf_core.methods.envelopes.method import EnvelopeInference
from snf_core.support.arrays import content_key


def statistics_and_critical_value(analysis, nodes, each_edges, theta):
    """The links shape neither the design nor the null, so both are made once."""
    each_edges = [edges.astype(np.int32) for edges in each_edges]
    model = Model(analysis, replace(nodes, edges=each_edges[0]))
    design, alpha, found = model.design, analysis.test.exact_alpha, []
    for edges in each_edges:
        network = replace(nodes, edges=edges)
        own = replace(design, key=content_key(design.key, edges), network=network)
        (procedure,) = EnvelopeInference(analysis, own, None, alpha).procedures
        found.append(procedure.statistic(np.array([*theta.values()])))
    assert found[0] == model.test(theta).statistic
    return np.array(found), model.critical_value(theta)
