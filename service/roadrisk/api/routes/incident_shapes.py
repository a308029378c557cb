"""Incidents as the API gives and takes them."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

from roadrisk.api.shapes import Time
from roadrisk.log.life_cycle import Action
from roadrisk.log.listing import State

_NO_NUL = r"^[^\x00]*$"
Name = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200, pattern=_NO_NUL)
]
Prose = Annotated[str, StringConstraints(strip_whitespace=True, max_length=10_000, pattern=_NO_NUL)]
Count = Annotated[int, Field(ge=0, le=900)]


class Report(BaseModel):
    incident_id: str
    time: Time
    type: str | None
    verified: bool
    section_id: str | None = Field(description="The section that it lies on, if any.")
    road: str | None
    direction: str | None
    km: float | None
    lat: float | None = Field(description="As reported, or else the point on its section's line.")
    lon: float | None
    unplaced_reason: str | None
    reported_time: Time | None
    end_time: Time | None
    duration_min: float | None
    lanes_blocked: int | None
    fatalities: int | None
    severe_injuries: int | None
    light_injuries: int | None
    description: str | None


class Incident(Report):
    """Its first report, with what the later ones add."""

    state: State
    reports: int = Field(description="How many reports were merged into it.")


class ActionTaken(BaseModel):
    time: Time
    actor: str
    action: Action
    note: str | None
    changes: dict[str, Any]


class IncidentInFull(Incident):
    all_reports: list[Report]
    actions: list[ActionTaken]


class Noted(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    note: Prose | None = Field(None, description="Why; kept with the action.")


class Closing(Noted):
    end_time: Time | None = Field(None, description="By default, now.")


class Correction(Noted):
    """Only the fields that are sent change; null empties one."""

    time: Time | None = None
    type: Name | None = None
    section_id: Name | None = None
    road: Name | None = None
    direction: Name | None = None
    km: float | None = None
    lat: float | None = None
    lon: float | None = None
    bearing: float | None = Field(None, description="Of travel, in degrees clockwise from north.")
    end_time: Time | None = None
    duration_min: float | None = None
    lanes_blocked: Count | None = None
    fatalities: Count | None = None
    severe_injuries: Count | None = None
    light_injuries: Count | None = None
    description: Prose | None = None


class NewReport(Correction):
    """`time` is now unless it is given."""

    verified: bool = False
