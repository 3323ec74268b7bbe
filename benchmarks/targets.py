"""Each speed and memory target, beside its baseline."""

import os
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

import snf_core as snf
from benchmarks import baselines, inputs
from benchmarks.measure import Row, process, seconds, snf_run
from snf_core.counting import count_atoms

UNKNOWN_LAWS = [
    {"errors": "symmetric"},
    {"errors": "unrestricted"},
    {"errors": "unrestricted", "aggregator": "weighted"},
]


def _named(test: dict[str, str]) -> str:
    return ", ".join(test.values())


def _duration(elapsed: float) -> str:
    for unit, size in (("days", 86_400), ("h", 3600), ("min", 60)):
        if elapsed > 2 * size:
            return f"{elapsed / size:,.0f} {unit}"
    return f"{elapsed:.2g} s" if elapsed < 10 else f"{elapsed:.0f} s"


def _counting(work: str, model: snf.Model, baseline: str, elapsed: float) -> Row:
    def count() -> None:
        # A copy has no cached hash or degrees, so they are timed too.
        count_atoms(snf.Model(model.analysis, replace(model.network)).design, model.analysis)

    ours = seconds(count)
    ratio = elapsed / ours
    return Row(
        work, f"{ours:.2f} s, {ratio:.1f}×", f"{baseline}: {elapsed:.2f} s", "4×", ratio >= 4
    )


def sparse_counting() -> Iterator[Row]:
    model = snf.Model(inputs.paper("twitch_de"))
    matrix = baselines.adjacency(model.network)
    elapsed = seconds(lambda: matrix @ matrix)
    yield _counting("Dyads to atoms, German Twitch", model, "SciPy `A @ A`", elapsed)


def dense_counting() -> Iterator[Row]:
    if any(name.startswith("OPENBLAS_") for name in os.environ):
        raise SystemExit("Unset every OPENBLAS_* variable: they can slow the baseline.")
    model = snf.Model(inputs.dense(10_000))
    matrix = baselines.adjacency(model.network).astype(np.float32).toarray()
    elapsed = seconds(lambda: matrix @ matrix.T, 2)
    yield _counting("Dyads to atoms, n = 10,000, density 0.2", model, "BLAS `A @ A.T`", elapsed)


def _plain_point(model: snf.Model) -> float:
    grid = model.analysis.test.thresholds
    thresholds = np.arange(-36, 36.1, 0.2) if isinstance(grid, str) else grid.values()
    return seconds(baselines.per_dyad_statistic(model, thresholds))


def school_grid() -> Iterator[Row]:
    model = snf.Model(inputs.paper("school_contacts_2"))
    points = model.accepted_grid().points
    ours, plain = seconds(model.accepted_grid) / points, _plain_point(model)
    yield Row(
        f"School grid, per point of {points:,}",
        f"{1e9 * ours:.0f} ns, {plain / ours:,.0f}×",
        f"NumPy, per dyad: {1e3 * plain:.1f} ms",
        "10,000×",
        plain / ours >= 10_000,
    )


def paper_design() -> Iterator[Row]:
    drawn = snf.simulate(400, 1)
    model = snf.Model(drawn.analysis, drawn.network)
    points, draws = model.accepted_grid().points, 999 * seconds(baselines.one_null_draw(model))
    ours = seconds(lambda: snf.Model(drawn.analysis, drawn.network).accepted_grid())
    plain = f"NumPy, extrapolated: {_duration(points * _plain_point(model) + draws)}"
    yield Row(f"n = 400: null and {points:,} points", f"{ours:.2f} s", plain, "1.5 s", ours <= 1.5)
    for test in UNKNOWN_LAWS:
        analysis = drawn.analysis.replace(test=test)
        ours = seconds(partial(snf.run, analysis, drawn.network))
        work, plain = (
            f"n = 400, certified and grid: {_named(test)}",
            f"Drawing the shocks: {draws:.1f} s",
        )
        yield Row(work, f"{ours:.2f} s", plain, "5 s", ours <= 5)


def twitch_run() -> Iterator[Row]:
    analysis = inputs.paper("twitch_de")
    plain = f"Read and `A @ A`: {baselines.read_and_square(analysis)}"
    for name, chosen in (("no grid given", analysis.replace(grid={})), ("the 0.05 grid", analysis)):
        cost = min(snf_run(inputs.saved("twitch", chosen)) for _ in range(2))
        met = cost.seconds <= 5 and cost.megabytes <= 500
        yield Row(f"`snf run`, German Twitch, {name}", str(cost), plain, "5 s, 500 MB", met)


def twitch_grids() -> Iterator[Row]:
    for language in ("de", "engb", "es", "fr", "ptbr", "ru"):
        analysis = inputs.paper(f"twitch_{language}")
        model, start = snf.Model(analysis), time.perf_counter()
        grid = model.confidence_set().grid
        ours = time.perf_counter() - start
        assert grid is not None
        sample = grid.table(0, 5000)
        each = seconds(partial(model.rejecting_cells, sample), 1) / len(sample)
        work = f"Twitch {language.upper()} on the 0.05 grid, {grid.accepted:,} accepted"
        plain = f"Unpruned, extrapolated: {_duration(each * grid.points)}"
        yield Row(work, f"{ours:.1f} s", plain, "20 s", ours <= 20)


def dense_run() -> Iterator[Row]:
    analysis = inputs.dense(10_000)
    plain = f"Read and BLAS: {baselines.read_and_square(analysis, dense=True)}"
    for test, limit in (({"errors": "logistic"}, 20), *((test, 60) for test in UNKNOWN_LAWS)):
        cost = snf_run(inputs.saved("dense", analysis.replace(test=test)))
        met = cost.seconds <= limit and cost.megabytes <= 1500
        work = f"`snf run`, n = 10,000, 10 million rows: {_named(test)}"
        yield Row(work, str(cost), plain, f"{limit} s, 1.5 GB", met)


def million_run() -> Iterator[Row]:
    analysis = inputs.sparse(1_000_000)
    cost = snf_run(inputs.saved("million", analysis))
    plain = f"Read and `A @ A`: {baselines.read_and_square(analysis)}"
    met = cost.seconds <= 60 and cost.megabytes <= 3000
    yield Row("`snf run`, n = 1,000,000, mean degree 20", str(cost), plain, "60 s, 3 GB", met)


def continuous_run() -> Iterator[Row]:
    network = inputs.continuous(1000)
    ours = seconds(lambda: snf.run(inputs.CONTINUOUS, network), 1)
    plain = _duration(116_025 * _plain_point(snf.Model(inputs.CONTINUOUS, network)))
    work, plain = (
        "n = 1,000, one continuous covariate",
        f"NumPy on the paper's grid, extrapolated: {plain}",
    )
    yield Row(work, f"{ours:.1f} s", plain, "20 s", ours <= 20)


def compilation() -> Iterator[Row]:
    for test in ({"errors": "logistic"}, UNKNOWN_LAWS[0], {"method": "combined"}):
        file = inputs.saved("small", inputs.dense(100).replace(test=test))
        with tempfile.TemporaryDirectory() as folder:
            first, second = (snf_run(file, {"NUMBA_CACHE_DIR": folder}) for _ in range(2))
        extra = first.seconds - second.seconds
        plain = f"The same run, compiled: {second.seconds:.1f} s"
        yield Row(
            f"First compilation: {_named(test)}", f"{extra:.1f} s", plain, "20 s", extra <= 20
        )


def slider() -> Iterator[Row]:
    from snf_app.explore.inspection import redraw

    model = snf.Model(inputs.paper("twitch_de"))
    theta, times = model.first_guess(), []
    for gamma in np.linspace(-1, 9, 22):
        start = time.perf_counter()
        drawn = redraw(model, theta | {"gamma": gamma})
        for figure in filter(None, (drawn.overview, drawn.envelope_figure)):
            figure.to_json()
        times.append(1000 * (time.perf_counter() - start))
    ours = f"{np.median(times[1:]):.0f} ms median, {max(times[1:]):.0f} ms worst"
    again = seconds(lambda: snf.Model(model.analysis, model.network).test(theta), 1)
    plain = f"Counting and simulating again: {again:.1f} s"
    yield Row(
        "Redraw after a slider moves, German Twitch", ours, plain, "300 ms", max(times[1:]) <= 300
    )


def simulator() -> Iterator[Row]:
    cost = process("-c", "import snf_core; snf_core.simulate(10_000, 1)")
    step = process("-c", "import numpy as np; A = np.ones((10_000, 10_000), 'f4'); A @ A.T")
    met = cost.seconds <= 60 and cost.megabytes <= 2000
    yield Row(
        "Simulate n = 10,000", str(cost), f"One BLAS round of many: {step}", "60 s, 2 GB", met
    )


def growth() -> Iterator[Row]:
    for name, build, small in (("Sparse", inputs.sparse, 100_000), ("Dense", inputs.dense, 1000)):
        costs = [snf_run(inputs.saved("growth", build(n))) for n in (small, 10 * small)]
        yield Row(f"{name}, ten times the nodes", str(costs[1]), f"n = {small:,}: {costs[0]}")
    usual, larger = (
        seconds(partial(snf.run, inputs.CONTINUOUS, inputs.continuous(n)), 1) for n in (1000, 3162)
    )
    yield Row("Continuous, ten times the dyads", f"{larger:.0f} s", f"n = 1,000: {usual:.0f} s")
    analysis = inputs.dense(400)
    few, many = (
        snf_run(inputs.saved("growth", analysis.updated(test={"draws": b}))) for b in (999, 9999)
    )
    yield Row("n = 400, ten times the draws", str(many), f"999 draws: {few}")
