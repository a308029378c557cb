"""Why one section has the probability that it has, and what an incident there would bring."""

import math
from collections import defaultdict

from pydantic import BaseModel, Field

from roadrisk.conditions.scene import Scene
from roadrisk.conditions.variables import WEEKDAYS, Source
from roadrisk.kinds import Status
from roadrisk.risk.capacity import vehicles_lost
from roadrisk.risk.fitted import FittedModel
from roadrisk.risk.inputs import Inputs, scene_inputs
from roadrisk.risk.outlook import INTERVAL_LEVEL, horizon_probabilities, interval, unfamiliar
from roadrisk.risk.predicting import risk_of
from roadrisk.risk.terms import Predictor
from roadrisk.risk.wording import describe, with_factor
from roadrisk.settings.site import Units
from roadrisk.times import local

# A factor nearer to 1 than this is not worth an operator's glance, and joins the remainder.
_SMALLEST_EFFECT = math.log(1.05)
_TIME, _REMAINDER = "hour", "section"


class Interval(BaseModel):
    lower: float
    upper: float
    level: float = INTERVAL_LEVEL


class Reason(BaseModel):
    variable: str = Field(description="Its name; a:b for an interaction; section for the remainder")
    text: str = Field(description="With the value and the factor, ready to show")
    value: float | str | None = Field(description="In metric units, or the class")
    factor: float


class TypeRisk(BaseModel):
    type: str
    probability: float
    share: float


class HorizonRisk(BaseModel):
    minutes: int
    probability: float


class CapacityLoss(BaseModel):
    share: float = Field(description="Of the section's capacity, while an incident lasts")
    duration_min: float
    vehicles: float = Field(description="That could not pass, should an incident happen")
    expected_vehicles: float = Field(description="The same, times the probability")
    lanes_from_log: bool
    durations_from_log: bool


class Explanation(BaseModel):
    """`usual` times the factors of all `reasons` is `probability`."""

    probability: float
    status: Status
    interval: Interval
    usual: float
    relative_risk: float
    reasons: list[Reason] = Field(description="The greatest factor first")
    types: list[TypeRisk] = Field(description="Their probabilities add up to the total")
    horizons: list[HorizonRisk]
    capacity_loss: CapacityLoss
    unfamiliar: list[str] = Field(description="Conditions that the fitting never met")


def explain(
    model: FittedModel, scene: Scene, section_key: int, units: Units = Units.METRIC
) -> Explanation:
    """Explain one section of a scene of one moment."""
    keys = slice(section_key, section_key + 1)
    inputs = scene_inputs(model.vocabulary, scene, keys)
    risk = risk_of(model, inputs)
    probability, status = risk.probability.item(), Status.from_code(risk.status.item())
    predictor = model.live if model.live and status is Status.LIVE else model.fallback
    lower, upper = interval(model, inputs)
    shares = model.types.shares(inputs)
    minutes, lost_min = model.blockage.given_incident(scene.network.lanes[keys], shares)
    vehicles = vehicles_lost(scene.network.capacity_vph[keys], lost_min).item()
    return Explanation(
        probability=probability,
        status=status,
        interval=Interval(lower=lower.item(), upper=upper.item()),
        usual=risk.usual.item(),
        relative_risk=risk.relative_risk.item(),
        reasons=_reasons(predictor, scene, inputs, risk.relative_risk.item(), units),
        types=[
            TypeRisk(type=name, probability=probability * share, share=share)
            for name, share in zip(model.types.names, shares.ravel().tolist(), strict=True)
        ],
        horizons=[
            HorizonRisk(minutes=within, probability=chance.item())
            for within, chance in horizon_probabilities(model, inputs).items()
        ],
        capacity_loss=CapacityLoss(
            share=lost_min.item() / minutes.item(),
            duration_min=minutes.item(),
            vehicles=vehicles,
            expected_vehicles=probability * vehicles,
            lanes_from_log=model.blockage.lanes_from_log,
            durations_from_log=model.blockage.durations_from_log,
        ),
        unfamiliar=[
            "this section is newer than the model"
            if name == "section"
            else _words(inputs, name, units)
            for name, where in unfamiliar(model, inputs).items()
            if where.item()
        ],
    )


def _reasons(
    predictor: Predictor, scene: Scene, inputs: Inputs, relative_risk: float, units: Units
) -> list[Reason]:
    effects: dict[tuple[str, ...], float] = defaultdict(float)
    for term, part in predictor.parts(inputs):
        effects[_heading(inputs, term.variables)] += part.item()

    reasons = []
    for names, effect in effects.items():
        if not names or abs(effect) < _SMALLEST_EFFECT:
            continue
        words = ", and ".join(
            _moment(scene, inputs) if name == _TIME else _words(inputs, name, units)
            for name in names
        )
        reasons.append(_reason(":".join(names), words, _value(inputs, names[-1]), math.exp(effect)))
    remainder = relative_risk / math.prod(reason.factor for reason in reasons)
    reasons.append(_reason(_REMAINDER, "all else, against this section's usual", None, remainder))
    return sorted(reasons, key=lambda reason: -reason.factor)


def _heading(inputs: Inputs, names: tuple[str, ...]) -> tuple[str, ...]:
    """The variables under which a term is told: the calendar as one, and nothing that is fixed."""
    told = []
    for name in names:
        source = inputs.vocabulary.variables[name].source
        if source is not Source.PLACE and name != "date":
            told.append(_TIME if source is Source.TIME and name != "light" else name)
    return tuple(dict.fromkeys(told))


def _reason(variable: str, words: str, value: float | str | None, factor: float) -> Reason:
    return Reason(variable=variable, text=with_factor(words, factor), value=value, factor=factor)


def _moment(scene: Scene, inputs: Inputs) -> str:
    moment = local(scene.times[0], scene.zone)
    holiday = ", a holiday" if inputs["holiday"].item() == 1 else ""
    return f"{WEEKDAYS[moment.weekday()]} {moment:%H:%M}{holiday}"


def _words(inputs: Inputs, name: str, units: Units) -> str:
    return describe(name, inputs.vocabulary.variables[name], inputs[name].item(), units)


def _value(inputs: Inputs, name: str) -> float | str | None:
    value, classes = inputs[name].item(), inputs.vocabulary.variables[name].classes
    if math.isnan(value):
        return None
    return round(value, 3) if classes is None else classes[int(value)]
