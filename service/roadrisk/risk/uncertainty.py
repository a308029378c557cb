"""How far to trust a probability: its interval, and conditions that the fitting never met."""

import numpy as np
from scipy.special import expit

from roadrisk.conditions.variables import Source
from roadrisk.risk.fitted import FittedModel
from roadrisk.risk.inputs import NEW_SECTION, Inputs
from roadrisk.risk.predicting import log_odds, uses_traffic
from roadrisk.risk.vocabulary import Meaning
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
