"""A program that uses every public name of release 0.1.0, and prints the numbers that it gets."""

import json
import sys
import threading
from pathlib import Path

import networkx as nx
import pandas as pd
from scipy import stats

import snf_core as snf

folder, found = Path(sys.argv[1]), {}

karate = snf.read_network(nx.karate_club_graph())
frames = snf.read_network(
    pd.DataFrame({"from": [1, 2, 2], "to": [2, 1, 3]}),
    pd.DataFrame({"id": [1, 2, 3, 4]}),
    symmetrize="both",
)
assert isinstance(karate, snf.Network)
found["network"] = [
    karate.nodes,
    karate.links,
    karate.dyads,
    len(karate.ids),
    frames.report.isolates,
]
found["edges"] = [frames.edges.tolist(), list(karate.attributes), list(frames.report.warnings)]

drawn = snf.simulate(150, 1, covariates=1, beta=-1, gamma=16, errors="logistic", keep_shocks=True)
network, theta = drawn.network, drawn.theta
found["simulation"] = [network.links, theta, drawn.shocks[0, 1]]
drawn.analysis.replace(grid={}).updated(test={"draws": 99}).save(folder / "saved.toml")
analysis = snf.Analysis.load(folder / "saved.toml")
found["coefficients"] = analysis.coefficients

seen = []
result = snf.run(analysis, network, law=None, progress=seen.append, cancel=threading.Event())
assert isinstance(result, snf.ConfidenceSet)
assert all(isinstance(step.stage, str) and 0 <= step.fraction <= 1 for step in seen)
assert any(step.bounds for step in seen)
assert result.headline in result.summary()
assert all(isinstance(line, str) for line in (*result.notes, *result.warnings))
found["tidy"] = result.tidy().to_dict("list")
gamma = result.intervals["gamma"]
found["interval"] = [gamma.bounds, gamma.sign]
found["ends"] = [
    [end.bound, end.attained, end.gap, end.settled, end.nearest, end.cells]
    for end in (gamma.lower, gamma.upper)
]
found["no_effect"] = [result.no_effect.rejected, result.no_effect.p_value, result.no_effect.best]
grid = result.grid
found["grid"] = [grid.points, grid.accepted, grid.projections, grid.edge_contact, len(grid.table())]
found["state"] = [result.empty, result.contradiction, result.df, result.complete]

model = snf.Model(analysis, network)
test = model.test(theta)
found["test"] = [test.theta, test.statistic, test.critical_value, test.p_value, test.accepted]
found["null"] = [model.critical_value(theta), model.critical_value(), sum(model.null_draws(theta))]
scores = model.cell_scores(theta)
found["scores"] = scores.head(2).to_dict("list")
found["cells"] = model.design.cells.head(2).to_dict("list")
envelopes = model.envelopes(theta, scores["cell"].iloc[0])
found["envelopes"] = [envelopes.lower.tolist(), envelopes.upper_at.tolist(), envelopes.worst]
found["no_grid"] = model.confidence_set(None, None, False).grid
found["law"] = snf.Model(analysis, network, law=stats.gumbel_r()).test(theta).statistic

apart = snf.Analysis(
    covariates={"top": {"term": "max", "of": "z"}},
    strategic={"gamma": {"term": "any_common_friend", "times": "top"}},
    test={"errors": "student_t", "df": 5, "draws": 39, "constrained": False},
)
contradiction = snf.run(apart, network).contradiction
found["contradiction"] = [contradiction.cells, contradiction.closest, contradiction.p_value]

study = snf.Study(sizes=[40], replications=2, procedures=["parametric"], seed=1)
studied = snf.run_study(study, folder / "study", workers=1, scheduler=None, progress=None)
found["study"] = [studied.table["median_width"].tolist(), studied.networks["density"].tolist()]

figures = [
    snf.figures.intervals(result),
    snf.figures.projection(result, "beta", "gamma"),
    snf.figures.projection(result, "beta", "gamma", model),
    snf.figures.corner(result),
    snf.figures.envelopes(envelopes, "logit"),
    snf.figures.null_distribution(model.null_draws(theta), test.critical_value),
    snf.figures.cell_ranking(scores, test.critical_value),
    snf.figures.cell_map(scores, test.critical_value),
    snf.figures.comparison({"one": result}),
    snf.figures.sign_and_width(studied),
]
assert all(figure.data for figure in figures)

stop = threading.Event()
stop.set()
for error, call in (
    (snf.SNFError, lambda: snf.Analysis(test={"errors": "logit"})),
    (ValueError, lambda: model.test({})),
    (snf.Cancelled, lambda: snf.run(analysis.updated(test={"seed": 41}), network, cancel=stop)),
):
    try:
        call()
        sys.exit(f"No {error.__name__} was raised.")
    except error:
        pass

print(json.dumps(found, indent=1))
