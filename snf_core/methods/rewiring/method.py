"""The test itself. Its statistic is the sum of the first strategic term over the links."""

import math

import numpy as np

from snf_core.analysis import Analysis
from snf_core.catalog import STRATEGIC_TERMS
from snf_core.catalog.strategic import PairFacts
from snf_core.counting.bit_rows import PairCounter
from snf_core.design import Design
from snf_core.methods.rewiring.chain import Chain, check_size
from snf_core.network import Network
from snf_core.results.checks import Rewiring
from snf_core.support.arrays import Floats, Ints
from snf_core.support.compiling import in_threads, spans
from snf_core.support.errors import SNFError

STAGE = "Rewiring the network"
STEPS_A_TASK = 2_000_000
TIE = 1e-12


def no_rewiring(analysis: Analysis) -> str | None:
    """Why the test is not valid for this model, if it is not."""
    term = STRATEGIC_TERMS[next(iter(analysis.strategic.values())).term]
    if analysis.model.consent:
        return "Rewired networks are not equally likely when links need consent."
    if term.is_popularity:
        return f"“{term.label}” measures popularity, which rewiring holds fixed."
    if term.value is None:
        return "A supplied column cannot be computed again for a rewired network."
    return analysis.test.restriction.no_rewiring


def rewiring_test(design: Design, analysis: Analysis) -> Rewiring:
    name, strategic = next(iter(analysis.strategic.items()))
    term, partition, test = STRATEGIC_TERMS[strategic.term], design.partition, analysis.test
    if reason := no_rewiring(analysis):
        raise SNFError(reason)
    value = term.value
    assert value is not None
    check_size(design, test.draws)
    chain, degrees = Chain(design, analysis), design.network.degrees
    factor: Floats = np.ones(len(partition.cell))
    if strategic.times:
        factor = partition.covariates[:, list(analysis.covariates).index(strategic.times)]

    def statistic(links: Ints) -> float:
        counter = PairCounter(design.network, np.vstack([links, chain.fixed]))
        (first, second), common = links.T, counter.count(term.needs, links)
        classes = partition.class_of(first, second)
        facts = PairFacts(common, degrees[first] + degrees[second] - 2, partition.others[classes])
        return float((value(facts) * factor[classes]).sum())

    def statistics(span: tuple[int, int]) -> list[float]:
        return [statistic(chain.draw(number)) for number in range(*span)]

    observed, moved = statistic(chain.observed), _share_moved(chain, design.network)
    tasks = spans(test.draws, STEPS_A_TASK / (chain.steps + 1))
    draws = np.sort(np.concatenate(list(in_threads(statistics, tasks, STAGE))))
    tie = TIE * abs(observed)
    as_extreme = int(min((draws >= observed - tie).sum(), (draws <= observed + tie).sum()))
    return Rewiring(
        name=name,
        observed=observed,
        null_mean=math.fsum(draws) / len(draws),
        p_value=min(2 * (as_extreme + 1) / (len(draws) + 1), 1.0),
        rejected=2 * (as_extreme + 1) <= test.exact_alpha * (len(draws) + 1),
        draws=tuple(draws.tolist()),
        moved=moved,
        binned=chain.binned,
    )


def _share_moved(chain: Chain, network: Network) -> float:
    """Of the links that may move, in the first draw."""
    before, after = network.codes(chain.observed), network.codes(chain.draw(0))
    return len(np.setdiff1d(after, before)) / max(len(before), 1)
