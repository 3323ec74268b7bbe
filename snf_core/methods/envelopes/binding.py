"""Why one θ is accepted or rejected: the cells' scores and their envelopes."""

import numpy as np
import pandas as pd

from snf_core.methods.envelopes.atoms import Ladder
from snf_core.methods.envelopes.null.known_law import ConstrainedNull
from snf_core.methods.envelopes.score_kernels import LOG_U, LOG_V
from snf_core.methods.envelopes.statistic import KnownLaw, Procedure
from snf_core.methods.envelopes.step_kernels import TIE
from snf_core.results import Envelopes
from snf_core.support.arrays import Floats

SIDE_NAMES = np.array(["lower", "upper"])
CURVE_POINTS = 400


def score_table(
    procedure: Procedure, theta: Floats, names: pd.DataFrame, critical: float
) -> pd.DataFrame:
    sides = procedure.sides
    scores = procedure.side_scores(procedure.ladder(theta))
    cells, offset = np.arange(len(sides.sizes)), sides.centring.index_offset(theta)
    side = 2 * cells + scores.score.reshape(-1, 2).argmax(axis=1)
    score, partner, cell_names = scores.score[side], scores.partner[side], names["cell"].to_numpy()
    table = pd.DataFrame(
        {
            "cell": cell_names,
            "dyads": sides.sizes.astype(np.int64),
            "links": _links(procedure).astype(np.int64),
            "score": score,
            "side": pd.Series(np.where(score > 0, SIDE_NAMES[side & 1], None), dtype=object),
            "threshold": np.where(
                score > 0, scores.key[side] * (1 - 2 * (side & 1)) + offset, np.nan
            ),
            "partner": pd.Series(
                np.where(partner >= 0, cell_names[partner >> 1], None), dtype=object
            ),
            "binds": score > critical,
            "row": names["row"].to_numpy(),
            "column": names["column"].to_numpy(),
        }
    )
    return table.sort_values("score", ascending=False, kind="stable")


def envelopes(
    procedure: Procedure, theta: Floats, cell: int | None, name: str | None, critical: float
) -> Envelopes:
    """One cell's envelopes or, for None, the tightest over all cells."""
    sides = procedure.sides
    ladder = procedure.ladder(theta)
    cells = np.arange(len(sides.sizes)) if cell is None else np.array([cell])
    lower_at, lower = _highest_steps(procedure, ladder, 2 * cells)
    upper_key, upper_share = _highest_steps(procedure, ladder, 2 * cells + 1)
    scores, own = procedure.side_scores(ladder), np.concatenate([2 * cells, 2 * cells + 1])
    side = int(own[scores.score[own].argmax()])
    worst = None
    if scores.score[side] > 0:
        key, share = float(scores.key[side]), float(scores.share[side])
        worst = (-key + 0.0, 1 - share, "upper") if side & 1 else (key, share, "lower")
    c = _curve_points(procedure, np.concatenate([lower_at, -upper_key]), ladder.tie / TIE, worst)

    band_low = band_high = cdf = threshold_range = None
    if cell is not None or procedure.same_band_everywhere:
        band_high = procedure.tolerated(ladder, 2 * cells[0], c, critical)
        band_low = 1 - procedure.tolerated(ladder, 2 * cells[0] + 1, -c, critical)
    if isinstance(procedure, KnownLaw):
        cdf = np.exp(procedure.thresholds.law.log_cdf(c))
        if cell is not None and isinstance(procedure.null, ConstrainedNull):
            index = procedure.null.index_ranges(theta[None], theta[None])[0, cell]
            threshold_range = procedure.thresholds.rounded_outward(cell, *index)
    dyads, offset = sides.sizes[cells].sum(), sides.centring.index_offset(theta)
    return Envelopes(
        cell=name,
        dyads=int(dyads),
        link_rate=float(_links(procedure)[cells].sum() / dyads),
        lower_at=lower_at + offset,
        lower=lower,
        upper_at=offset - upper_key[::-1],
        upper=1 - upper_share[::-1],
        c=c + offset,
        cdf=cdf,
        band_low=band_low,
        band_high=band_high,
        threshold_range=threshold_range,
        worst=worst and (worst[0] + offset, *worst[1:]),
        score=float(scores.score[side]),
        critical_value=critical,
    )


def threshold_warnings(procedure: Procedure) -> tuple[str, ...]:
    """Warn when a quarter of the dyads have no threshold near the index of their link rate."""
    if not isinstance(procedure, KnownLaw) or procedure.thresholds.exact:
        return ()
    sizes, table = procedure.sides.sizes, procedure.thresholds.tables[0]
    rates = (_links(procedure) + 0.5) / (sizes + 1)
    logits, at = np.log(rates / (1 - rates)), table[LOG_U] - table[LOG_V]
    after = np.searchsorted(at, logits)
    padded = np.concatenate([[-np.inf], at, [np.inf]])
    distance = np.minimum(logits - padded[after], padded[after + 1] - logits)
    missed = (after == 0) | (after == len(at)) | (distance > 2)
    if sizes[missed].sum() < sizes.sum() / 4:
        return ()
    index = procedure.thresholds.law.quantile(rates[missed])
    said = (
        f"The grid of {procedure.text} misses the index: the link rates of {missed.sum():,} of "
        f"{len(sizes):,} cells put it between {index.min():.3g} and {index.max():.3g}. That widens "
        'the intervals, and can leave them unbounded. Cover that range, or use thresholds = "auto".'
    )
    return (said,)


def _links(procedure: Procedure) -> Floats:
    sides = procedure.sides
    return np.bincount(sides.side, sides.weights, 2 * len(sides.sizes))[::2].astype(float)


def _highest_steps(
    procedure: Procedure, ladder: Ladder, chosen: np.ndarray
) -> tuple[Floats, Floats]:
    """Where the highest share among the chosen sides rises, and to what."""
    side = procedure.sides.side
    rungs = np.flatnonzero(np.isin(side, chosen))
    rungs = rungs[np.argsort(ladder.keys[rungs], kind="stable")]
    keys = ladder.keys[rungs]
    share = np.maximum.accumulate(ladder.counts[rungs] / procedure.sides.sizes[side[rungs] >> 1])
    last_of_tie = np.diff(keys, append=np.inf) > ladder.tie
    keys, share = keys[last_of_tie], share[last_of_tie]
    rises = np.diff(share, prepend=0) > 0
    return keys[rises], share[rises]


def _curve_points(
    procedure: Procedure, steps: Floats, unit: float, worst: tuple[float, float, str] | None
) -> Floats:
    marks = np.append(steps, [worst[0]] if worst else [])
    margin = max(0.1 * np.ptp(marks), 1.5 * unit)
    c = np.linspace(marks.min() - margin, marks.max() + margin, CURVE_POINTS)
    if isinstance(procedure, KnownLaw):
        # A wide range of the index must not blur the part where F rises.
        rising = procedure.thresholds.law.quantile(np.linspace(0.005, 0.995, 100))
        c = np.append(c, rising[(rising > c[0]) & (rising < c[-1])])
    return np.unique(np.append(c, marks[len(steps) :]))
