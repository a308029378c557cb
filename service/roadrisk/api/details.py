"""One section's prediction in full: why, of what type, at what cost, and what to do."""

import math
from dataclasses import dataclass

import orjson
from pydantic import BaseModel, ConfigDict, Field

from roadrisk.api.caching import entity_tag
from roadrisk.api.predictions import Freshness, Prediction, Sheet
from roadrisk.errors import BadInput
from roadrisk.measures.suggesting import Suggestion, suggest
from roadrisk.risk.explaining import explain
from roadrisk.risk.explanation import (
    CapacityLoss,
    Explanation,
    HorizonRisk,
    Interval,
    Reason,
    TypeRisk,
)
from roadrisk.site import Site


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
    explanation: Explanation | None


def section_detail(site: Site, sheet: Sheet, key: int, earlier: Detail | None) -> Detail:
    """An `earlier` detail from the same sheet spares explaining the section again."""
    model, scene = sheet.snapshot.model, sheet.snapshot.scene
    traffic = {name: float(scene.value(name)[0, key]) for name in Traffic.model_fields}
    fields = {
        **sheet.heading,
        **orjson.loads(sheet.rows[key]),
        "conditions": {
            name: None if math.isnan(it) else round(it, 1) for name, it in traffic.items()
        },
    }
    explanation = earlier.explanation if earlier else None
    if model is not None:
        explanation = explanation or explain(model, scene, key, site.settings.site.units)
        # The sheet's own figures stand, so that every route gives the very same ones.
        fields = dict(explanation) | fields
        fields["usual_probability"] = explanation.usual
        try:
            fields["measures"] = suggest(site, scene, key, explanation)
        except BadInput as error:
            fields["measures_fault"] = str(error)
    body = SectionPrediction.model_validate(fields).model_dump_json().encode()
    return Detail(body, entity_tag(body), explanation)
