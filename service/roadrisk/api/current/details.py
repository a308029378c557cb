"""One section's prediction in full: why, of what type, at what cost, and what to do."""

import math
import threading
from dataclasses import dataclass

import orjson
from pydantic import BaseModel, ConfigDict, Field

from roadrisk.api.current.predictions import EncodedPredictions, Freshness, Prediction
from roadrisk.api.etags import entity_tag
from roadrisk.errors import BadInput
from roadrisk.measures.suggesting import Suggestion, suggest
from roadrisk.risk.explaining import Explainer
from roadrisk.risk.explanation import (
    CapacityLoss,
    HorizonRisk,
    Interval,
    Reason,
    TypeRisk,
)
from roadrisk.risk.fitted import FittedModel
from roadrisk.site import Site

# Explaining this many costs little more than explaining one.
_SECTIONS_AT_ONCE = 2500


class Traffic(BaseModel):
    """The latest 5 minutes; null where nothing fresh is known."""

    speed_kmh: float | None
    volume_vph: float | None
    occupancy_pct: float | None


class SectionPrediction(Freshness, Prediction):
    """With no model, the lists are empty and the figures null."""

    conditions: Traffic
    usual_probability: float | None = Field(
        None, description="This, times the factors of all `reasons`, is `probability`."
    )
    interval: Interval | None = None
    reasons: list[Reason] = Field([], description="The greatest factor first.")
    types: list[TypeRisk] = Field([], description="Their probabilities add up to the total.")
    horizons: list[HorizonRisk] = Field([], description="The chance within longer times.")
    capacity_loss: CapacityLoss | None = None
    unfamiliar: list[str] = Field([], description="Conditions that the fitting never met.")
    measures: list[Suggestion] = Field([], description="Suggestions; no device is commanded.")
    measures_fault: str | None = Field(None, description="What is wrong with the site's rules.")

    model_config = ConfigDict(json_schema_serialization_defaults_required=True)


@dataclass(frozen=True)
class Detail:
    body: bytes
    tag: str


class Details:
    """Writes a `SectionPrediction` for any section of one cycle, from any thread."""

    def __init__(self, site: Site, encoded: EncodedPredictions) -> None:
        self._site = site
        self._encoded = encoded
        self._explainers: dict[int, Explainer] = {}
        self._turn = threading.Lock()

    def of(self, key: int) -> Detail:
        encoded = self._encoded
        model, scene = encoded.snapshot.model, encoded.snapshot.scene
        traffic = {name: float(scene.value(name)[0, key]) for name in Traffic.model_fields}
        known = {name: None if math.isnan(it) else round(it, 1) for name, it in traffic.items()}
        fields = {**encoded.heading, **orjson.loads(encoded.rows[key]), "conditions": known}
        if model is not None:
            explanation = self._explainer(model, key).of(key)
            # The list's own figures stand, so that every route gives the very same ones.
            fields = dict(explanation) | fields | {"usual_probability": explanation.usual}
            try:
                fields["measures"] = suggest(self._site, scene, key, explanation)
            except BadInput as error:
                fields["measures_fault"] = str(error)
        body = SectionPrediction.model_validate(fields).model_dump_json().encode()
        return Detail(body, entity_tag(body))

    def _explainer(self, model: FittedModel, key: int) -> Explainer:
        first = key - key % _SECTIONS_AT_ONCE
        with self._turn:
            if first not in self._explainers:
                keys = slice(first, first + _SECTIONS_AT_ONCE)
                scene, units = self._encoded.snapshot.scene, self._site.settings.site.units
                self._explainers[first] = Explainer(model, scene, keys, units)
            return self._explainers[first]
