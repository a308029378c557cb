"""The probability of an incident in the next 5 minutes, for every section of a scene."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from roadrisk.conditions.scene import Scene
from roadrisk.kinds import ModelKind, Status
from roadrisk.risk.fitted import FittedModel
from roadrisk.risk.inputs import Inputs, scene_inputs
from roadrisk_models.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Risk:
    """Arrays [moments, sections]; with no model, all but `status` are NaN."""

    probability: Floats
    status: Ints  # codes of `Status`
    usual: Floats  # the section's mean probability over an ordinary week
    relative_risk: Floats


def predict(model: FittedModel | None, scene: Scene, kind: ModelKind = ModelKind.LOGISTIC) -> Risk:
    if model is None:
        nothing = np.full(scene.shape, np.nan)
        return Risk(nothing, np.full(scene.shape, Status.NO_MODEL.code, np.int8), nothing, nothing)
    return risk_of(model, scene_inputs(model.vocabulary, scene), kind)


def risk_of(model: FittedModel, inputs: Inputs, kind: ModelKind = ModelKind.LOGISTIC) -> Risk:
    live = uses_traffic(model, inputs)
    if kind is ModelKind.LOGISTIC:
        probability = expit(log_odds(model, inputs))
    else:
        with_traffic = model.live_proportions or model.fallback_proportions
        probability = _either(
            inputs, live, with_traffic.probability, model.fallback_proportions.probability
        )
    per_km = model.usual_per_km[inputs.sections]
    usual = np.broadcast_to(per_km * np.exp(inputs["log_length"]), inputs.shape)
    status = np.where(live, Status.LIVE.code, Status.FALLBACK.code).astype(np.int8)
    return Risk(probability, status, usual, probability / usual)


def uses_traffic(model: FittedModel, inputs: Inputs) -> Bools:
    return inputs.live & (model.live is not None)


def log_odds(model: FittedModel, inputs: Inputs) -> Floats:
    with_traffic = model.live or model.fallback
    return _either(
        inputs, uses_traffic(model, inputs), with_traffic.log_odds, model.fallback.log_odds
    )


def _either(
    inputs: Inputs,
    live: Bools,
    with_traffic: Callable[[Inputs], Floats],
    without: Callable[[Inputs], Floats],
) -> Floats:
    if not live.any():
        return without(inputs)
    return (
        with_traffic(inputs)
        if live.all()
        else np.where(live, with_traffic(inputs), without(inputs))
    )
