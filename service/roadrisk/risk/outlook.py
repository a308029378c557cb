"""What goes with a probability: its interval, longer horizons, and conditions never met."""

import numpy as np
from scipy.special import expit, logit

from roadrisk.conditions.variables import Source
from roadrisk.risk.fitted import HORIZONS_MIN, PERIOD_H, FittedModel
from roadrisk.risk.inputs import NEW_SECTION, Inputs
from roadrisk.risk.predicting import log_odds, uses_traffic
from roadrisk.risk.terms import Predictor
from roadrisk.risk.vocabulary import Meaning
from roadrisk.times import PERIOD_S
from roadrisk_models.arrays import Bools, Floats

INTERVAL_LEVEL = 0.95
DEVIATIONS = 1.959964
# A record by a hair is no news: a number is unfamiliar this share of its range beyond what was met.
_MARGIN = 0.1
_ROWS_AT_ONCE = 20_000


def interval(model: FittedModel, inputs: Inputs) -> tuple[Floats, Floats]:
    """Bounds on the logistic probability that allow for the error of the coefficients."""
    flat = inputs.rows(slice(None))
    live = uses_traffic(model, flat)
    variance = np.empty(flat.shape)
    for predictor, served in ((model.live or model.fallback, live), (model.fallback, ~live)):
        rows = np.flatnonzero(served)
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            some = rows[first : first + _ROWS_AT_ONCE]
            variance[some] = predictor.variance(flat.rows(some))
    reach = DEVIATIONS * np.sqrt(np.maximum(variance, 0.0)).reshape(inputs.shape)
    centre = log_odds(model, inputs)
    return expit(centre - reach), expit(centre + reach)


def periods_in(minutes: int) -> int:
    return minutes * 60 // PERIOD_S


def lasting_log_odds(
    baseline: Predictor, inputs: Inputs, excess: Floats, from_min: int, to_min: int
) -> Floats:
    """Of an incident between two times ahead, were the present excess over the baseline to last."""
    first, end = periods_in(from_min), periods_in(to_min)
    midway = baseline.log_odds(inputs.later((first + end - 1) / 2 * PERIOD_H))
    within = -np.expm1(-(end - first) * np.logaddexp(0.0, midway + excess))
    return logit(np.minimum(within, 1 - 1e-9))


def horizon_probabilities(model: FittedModel, inputs: Inputs) -> dict[int, Floats]:
    """The probability of an incident within each horizon, by its minutes."""
    now, live = log_odds(model, inputs), uses_traffic(model, inputs)
    excess = now - model.baseline.log_odds(inputs)
    reached_min, probability = HORIZONS_MIN[0], expit(now)
    found = {reached_min: probability}
    for horizon in model.horizons:
        shift = np.where(live, horizon.live.shift, horizon.fallback.shift)
        fading = np.where(live, horizon.live.fading, horizon.fallback.fading)
        lasting = lasting_log_odds(model.baseline, inputs, excess, reached_min, horizon.minutes)
        probability = probability + (1 - probability) * expit(lasting + shift + fading * excess)
        reached_min, found[horizon.minutes] = horizon.minutes, probability
    return found


def unfamiliar(model: FittedModel, inputs: Inputs) -> dict[str, Bools]:
    """For each variable, where its value is one that the fitting never met."""
    found = {"section": inputs.sections == NEW_SECTION}
    live = uses_traffic(model, inputs)
    for name in model.recipe.names():
        meaning = model.vocabulary.variables.get(name)
        # Every day is a new date, and a section is judged as a whole.
        if meaning is None or name == "date" or meaning.source is Source.PLACE:
            continue
        never_met = _never_met(meaning, inputs[name])
        found[name] = never_met & live if meaning.source is Source.TRAFFIC else never_met
    return {name: np.broadcast_to(where, inputs.shape) for name, where in found.items()}


def _never_met(meaning: Meaning, values: Floats) -> Bools:
    if meaning.classes is not None:
        # Where nothing was reported, the first class (good, dry, no) is what the fit stands for.
        periods = meaning.class_periods or (1, *[0] * (len(meaning.classes) - 1))
        return np.isin(values, np.flatnonzero(np.array(periods) == 0))
    if meaning.low is None or meaning.high is None:
        return np.zeros(values.shape, bool)
    margin = _MARGIN * (meaning.high - meaning.low)
    return (values < meaning.low - margin) | (values > meaning.high + margin)
