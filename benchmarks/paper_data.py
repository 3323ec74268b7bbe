"""Our intervals for the paper's data: `python -m benchmarks.paper_data` prints its tables."""

import snf_core as snf
from benchmarks import inputs
from snf_core.results.wording import interval_text

# The paper's projections, in the order of the analysis's coefficients after the intercept.
PUBLISHED = {
    "school_contacts_1": [(-4, 3), (-4, 2), (0.03, 0.35)],
    "school_contacts_2": [(-4, 1), (-3, 1), (0.05, 0.37)],
    "school_contacts_3": [(-4.5, 0.5), (-3.5, 0), (0.07, 0.39)],
    "school_friendship": [(-4.5, 2.5), (-5, 3), (0.11, 2.24)],
    "twitch_de": [(0.05, 0.6), (0.2, 0.7), (-0.8, 0.3), (1.45, 7.25)],
    "twitch_engb": [(0.05, 0.5), (0.3, 0.65), (-0.35, 0.35), (0.65, 8.45)],
    "twitch_es": [(-0.05, 0.85), (0.1, 0.9), (-1.3, 1.1), (1.05, 7.45)],
    "twitch_fr": [(-0.2, 0.85), (0.05, 0.9), (-0.95, 1), (0.95, 7.2)],
    "twitch_ptbr": [(-0.4, 1.3), (-0.15, 1.1), (-0.7, 0.6), (0.9, 6.95)],
    "twitch_ru": [(0.15, 0.95), (0.2, 0.95), (-0.95, 0.95), (0.55, 7.2)],
}


def _pair(ends: tuple[float, float]) -> str:
    return "[{:g}, {:g}]".format(*ends).replace("-", "−")


def envelopes() -> None:
    print("| Analysis | Coefficient | Paper | Our grid | Certified |\n|---|---|---|---|---|")
    for name, published in PUBLISHED.items():
        result = snf.run(inputs.paper(name))
        assert result.grid is not None and result.no_effect is not None
        title = f"`{name}`"
        for coefficient, ends in zip(result.analysis.coefficients[1:], published, strict=True):
            grid, certified = result.grid.projections[coefficient], result.intervals[coefficient]
            row = [title, coefficient, _pair(ends), _pair(grid), interval_text(certified)]
            if coefficient == "gamma":
                row[1], row[-1] = "**γ**", f"{row[-1]}; γ = 0: p ≤ {result.no_effect.p_value:g}"
            print(f"| {' | '.join(row)} |", flush=True)
            title = ""


def likelihood_bound() -> None:
    print("| Analysis | Gap | γ, combined | γ, envelopes | γ, likelihood bound | The model lacks |")
    print("|---|---|---|---|---|---|")
    for name in PUBLISHED:
        model = snf.Model(inputs.paper(name).updated(test={"method": "combined"}))
        result = model.confidence_set(grid=False)
        bound = result.likelihood
        gap = f"{bound.log_bound - bound.log_forecast:,.0f}".replace("-", "−")
        parts = (result, result.envelopes, bound)
        gamma = ["empty" if p.empty else interval_text(p.intervals["gamma"]) for p in parts]
        print(f"| {' | '.join([f'`{name}`', gap, *gamma, ', '.join(bound.lacks)])} |", flush=True)


def checks() -> None:
    print("| Analysis | Fit | Observed | Rewired mean | p | γ with node effects |")
    print("|---|---|---|---|---|---|")
    for name in PUBLISHED:
        found = snf.check(inputs.paper(name), only=["fit", "rewiring", "node_effects"])
        test, wider = found.rewiring, found.node_effects
        row = [f"`{name}`", "rejected" if found.fit.rejected else "not rejected"]
        row += [f"{test.observed:,.0f}", f"{test.null_mean:,.0f}", f"{test.p_value:g}"]
        print(
            f"| {' | '.join(row)} | {interval_text(wider['gamma']) if wider else 'empty'} |",
            flush=True,
        )


if __name__ == "__main__":
    envelopes()
    print()
    likelihood_bound()
    print()
    checks()
