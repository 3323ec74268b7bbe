"""What a forecaster that beat the model knew, read from how each of its experts did."""

from snf_core.methods.likelihood.forecast import Forecast
from snf_core.results.methods import Lack

# A lack is named when it explains this share of the forecaster's lead.
NOTABLE = 0.25


def what_the_model_lacks(forecast: Forecast, log_bound: float) -> tuple[Lack, ...]:
    """The most telling first.

    Popularity or a curve earns what it alone wins over the model, or what it adds to closure.
    Closure earns the rest, since expected common friends soak up the other two as well.
    """
    score, lead = forecast.experts, forecast.value - log_bound
    earned: dict[Lack, float] = {}
    added: Lack
    for added in ("popularity", "curves"):
        beside_closure = score[f"closure and {added}"] - score["closure"]
        earned[added] = max(score[added] - log_bound, beside_closure, 0)
    if "reciprocity" in score:
        earned["reciprocity"] = max(score["reciprocity"] - log_bound, 0)
    earned["closure"] = lead - max(earned.values())
    ranked = sorted(earned, key=lambda lack: -earned[lack])
    return (ranked[0], *(lack for lack in ranked[1:] if earned[lack] >= NOTABLE * lead))
