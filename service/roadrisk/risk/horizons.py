"""The probability of an incident within 15, 30 and 60 minutes."""

import numpy as np
from scipy.special import expit, logit

from roadrisk.risk.fitted import HORIZONS_MIN, PERIOD_H, FittedModel
from roadrisk.risk.inputs import Inputs
from roadrisk.risk.predicting import log_odds, uses_traffic
from roadrisk.risk.terms import Predictor
from roadrisk.times import PERIOD_S
from roadrisk_models.arrays import Floats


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
