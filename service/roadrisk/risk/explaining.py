"""Why one section has the probability that it has, and what an incident there would bring."""

import math
from collections import defaultdict

import numpy as np

from roadrisk.conditions.scene import Scene
from roadrisk.conditions.variables import WEEKDAYS, Source
from roadrisk.kinds import Status
from roadrisk.risk.capacity import vehicles_lost
from roadrisk.risk.explanation import (
    CapacityLoss,
    Explanation,
    HorizonRisk,
    Interval,
    Reason,
    TypeRisk,
)
from roadrisk.risk.fitted import FittedModel
from roadrisk.risk.horizons import horizon_probabilities
from roadrisk.risk.inputs import Inputs, scene_inputs
from roadrisk.risk.predicting import risk_of
from roadrisk.risk.terms import Predictor
from roadrisk.risk.uncertainty import interval, unfamiliar
from roadrisk.risk.wording import describe, with_factor
from roadrisk.settings.site import Units
from roadrisk.times import local
from roadrisk_models.arrays import Floats

# A factor nearer to 1 than this is not worth an operator's glance, and joins the remainder.
_SMALLEST_EFFECT = math.log(1.05)
_TIME, _REMAINDER = "hour", "section"
_NEW_SECTION = "this section is newer than the model"


def explain(
    model: FittedModel, scene: Scene, section_key: int, units: Units = Units.METRIC
) -> Explanation:
    """Explain one section of a scene of one moment."""
    return Explainer(model, scene, slice(section_key, section_key + 1), units).of(section_key)


class Explainer:
    """Does the arithmetic once for a run of sections, so that explaining each is cheap."""

    def __init__(
        self, model: FittedModel, scene: Scene, keys: slice, units: Units = Units.METRIC
    ) -> None:
        self._model, self._units = model, units
        self._keys = range(len(scene.network))[keys]
        self._inputs = inputs = scene_inputs(model.vocabulary, scene, keys)
        self._moment = local(scene.times[0], scene.zone)
        self._risk = risk_of(model, inputs)
        self._bounds = interval(model, inputs)
        self._horizons = horizon_probabilities(model, inputs)
        self._unfamiliar = {n: at for n, at in unfamiliar(model, inputs).items() if at.any()}
        self._shares = model.types.shares(inputs)
        self._minutes, self._lost_min = model.blockage.given_incident(
            scene.network.lanes[keys], self._shares
        )
        self._vehicles = vehicles_lost(scene.network.capacity_vph[keys], self._lost_min)
        self._effects = {
            status: _effects(predictor, inputs)
            for status, predictor in ((Status.LIVE, model.live), (Status.FALLBACK, model.fallback))
            if predictor and (self._risk.status == status.code).any()
        }

    def of(self, section_key: int) -> Explanation:
        place = self._keys.index(section_key)
        at, risk, blockage = (0, place), self._risk, self._model.blockage
        probability, status = risk.probability[at], Status.from_code(risk.status[at])
        return Explanation(
            probability=probability,
            status=status,
            interval=Interval(lower=self._bounds[0][at], upper=self._bounds[1][at]),
            usual=risk.usual[at],
            relative_risk=risk.relative_risk[at],
            reasons=self._reasons(status, place),
            types=[
                TypeRisk(type=name, probability=probability * share, share=share)
                for name, share in zip(self._model.types.names, self._shares[at], strict=True)
            ],
            horizons=[
                HorizonRisk(minutes=minutes, probability=within[at])
                for minutes, within in self._horizons.items()
            ],
            capacity_loss=CapacityLoss(
                share=self._lost_min[at] / self._minutes[at],
                duration_min=self._minutes[at],
                vehicles=self._vehicles[at],
                expected_vehicles=probability * self._vehicles[at],
                lanes_from_log=blockage.lanes_from_log,
                durations_from_log=blockage.durations_from_log,
            ),
            unfamiliar=[
                _NEW_SECTION if name == "section" else self._words(name, place)
                for name, where in self._unfamiliar.items()
                if where[at]
            ],
        )

    def _reasons(self, status: Status, place: int) -> list[Reason]:
        reasons = []
        for names, effects in self._effects[status].items():
            if abs(effects[place]) >= _SMALLEST_EFFECT:
                words = ", and ".join(self._words(name, place) for name in names)
                value = self._shown_value(names[-1], place)
                reasons.append(_reason(":".join(names), words, value, math.exp(effects[place])))
        rest = self._risk.relative_risk[0, place] / math.prod(each.factor for each in reasons)
        reasons.append(_reason(_REMAINDER, "all else, against this section's usual", None, rest))
        return sorted(reasons, key=lambda reason: -reason.factor)

    def _words(self, name: str, place: int) -> str:
        if name == _TIME:
            holiday = ", a holiday" if self._value("holiday", place) == 1 else ""
            return f"{WEEKDAYS[self._moment.weekday()]} {self._moment:%H:%M}{holiday}"
        meaning = self._model.vocabulary.variables[name]
        return describe(name, meaning, self._value(name, place), self._units)

    def _value(self, name: str, place: int) -> float:
        values = self._inputs[name][0]
        return float(values[place if len(values) > 1 else 0])

    def _shown_value(self, name: str, place: int) -> float | str | None:
        value, classes = self._value(name, place), self._model.vocabulary.variables[name].classes
        if math.isnan(value):
            return None
        return round(value, 3) if classes is None else classes[int(value)]


def _effects(predictor: Predictor, inputs: Inputs) -> dict[tuple[str, ...], Floats]:
    """What each heading adds to the log odds of each section."""
    effects: dict[tuple[str, ...], Floats] = defaultdict(lambda: np.zeros(inputs.shape[1]))
    for term, part in predictor.parts(inputs):
        if heading := _heading(inputs, term.variables):
            effects[heading] += part[0]
    return dict(effects)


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
