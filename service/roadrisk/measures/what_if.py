"""A section's probability under other conditions than those measured."""

import math
from typing import Annotated

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from roadrisk.alarms.shapes import Time
from roadrisk.conditions.scene import Scene
from roadrisk.conditions.variables import Source, Variable, catalogue
from roadrisk.conditions.windows import TRAFFIC
from roadrisk.errors import BadInput, Conflict
from roadrisk.kinds import Status
from roadrisk.risk.explaining import explain
from roadrisk.risk.fitted import FittedModel
from roadrisk.risk.predicting import predict
from roadrisk.times import iso
from roadrisk_models.arrays import Floats

CAVEAT = (
    "This is an association found in past data, not a proven effect: "
    "bringing these conditions about may not change the risk by this much, or at all."
)
_SWING = "speed_swing_kmh"
# Conditions are kept in single precision.
_ROUNDING = 1e-6
_MOST = {"%": 100.0, "km/h": 300.0}


class Changes(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    scale: dict[str, Annotated[float, Field(ge=0, le=10)]] = Field(
        {}, description="Multiply these.", examples=[{"volume_vph": 0.8, "speed_sd_kmh": 0.5}]
    )
    set: dict[str, Annotated[float, Field(ge=-100, le=100_000)] | str] = Field(
        {}, description="Give these a value or a class.", examples=[{"weather": "rain"}]
    )


class WhatIf(BaseModel):
    section_id: str
    time: Time
    status: Status
    model_version: int
    probability: float = Field(description="As conditions are.")
    changed_probability: float
    ratio: float
    unused: list[str] = Field(description="Changes that make no difference here.")
    unfamiliar: list[str] = Field(description="Changed conditions that fitting never met.")
    caveat: str


def what_if(model: FittedModel | None, scene: Scene, key: int, changes: Changes) -> WhatIf:
    """Only this section changes, and only in what is named; whatever is derived follows."""
    if model is None:
        raise Conflict("There is no model yet. Fit one with `roadrisk fit`.")
    if not changes.scale and not changes.set:
        raise BadInput('Name a change, such as {"scale": {"volume_vph": 0.8}}.')
    if both := changes.scale.keys() & changes.set.keys():
        raise BadInput(f"{min(both)[:100]!r} is both scaled and set; choose one.")
    risk = predict(model, scene)
    before = after = float(risk.probability[0, key])
    changed, unused = scene, []
    for name in (*changes.scale, *changes.set):
        changed = changed.changed(**_columns(changed, key, name, changes))
        so_far, after = after, float(predict(model, changed).probability[0, key])
        if math.isclose(after, so_far, rel_tol=_ROUNDING):
            unused.append(name)
    return WhatIf(
        section_id=scene.network.section_ids[key],
        time=iso(int(scene.times[0]), scene.zone),
        status=Status.from_code(risk.status[0, key]),
        model_version=model.version,
        probability=before,
        changed_probability=after,
        ratio=after / before,
        unused=unused,
        unfamiliar=explain(model, changed, key).unfamiliar,
        caveat=CAVEAT,
    )


def _columns(scene: Scene, key: int, name: str, changes: Changes) -> dict[str, Floats]:
    variable, section_id = _changeable(scene, name), scene.network.section_ids[key]
    if variable.source is Source.TRAFFIC and not scene.live[0, key]:
        raise Conflict(f"{section_id} has no fresh traffic, so its {variable.words} cannot change.")
    now = float(scene.value(name)[0, key])
    if name in changes.set:
        value = _value(variable, changes.set[name])
    elif variable.classes:
        raise BadInput(f"{name} cannot be scaled. Set it to one of: {', '.join(variable.classes)}.")
    elif math.isnan(now):
        return {}
    else:
        value = now * changes.scale[name]
    if name == _SWING:
        return _steadied(scene, key, now, value)

    columns = {name: np.array(scene.value(name), dtype=np.float32)}
    columns[name][0, key] = value
    # The past moves along, or a steady lower volume would read as a sudden drop.
    for past in {f"before_{name}", f"earlier_{name}"} & scene.columns.keys():
        columns[past] = np.array(scene.columns[past])
        columns[past][0, key] = np.maximum(0, columns[past][0, key] + value - now)
    return columns


def _steadied(scene: Scene, key: int, swing_kmh: float, wanted_kmh: float) -> dict[str, Floats]:
    """Past speeds that give the wanted range: the only variation that 5-minute feeds can show."""
    if not swing_kmh > 0:
        return {}
    speed_kmh = scene.value("speed_kmh")[0, key]
    columns = {}
    for past in {"before_speed_kmh", "earlier_speed_kmh"} & scene.columns.keys():
        columns[past] = np.array(scene.columns[past])
        apart_kmh = (columns[past][0, key] - speed_kmh) * wanted_kmh / swing_kmh
        columns[past][0, key] = np.maximum(0, speed_kmh + apart_kmh)
    return columns


def _changeable(scene: Scene, name: str) -> Variable:
    changeable = {
        it.name: it
        for it in catalogue(scene.network).values()
        if it.name in (*TRAFFIC, _SWING, "light")
        or it.source is Source.WEATHER
        or (it.source is Source.EVENT and not it.name.endswith("_ahead"))
    }
    if name not in changeable:
        raise BadInput(f"{name[:100]!r} cannot be changed. These can: {', '.join(changeable)}.")
    return changeable[name]


def _value(variable: Variable, given: float | str) -> float:
    if variable.classes:
        if given not in variable.classes:
            raise BadInput(f"{variable.name} must be one of: {', '.join(variable.classes)}.")
        return variable.classes.index(given)
    least = -100 if variable.name == "temperature_c" else 0
    most = 1 if variable.name == "truck_share" else _MOST.get(variable.unit, 100_000)
    if isinstance(given, str) or not least <= given <= most:
        raise BadInput(f"{variable.name} must be a number from {least} to {most:g}.")
    return given
