"""An alarm and its events as people and other systems are shown them."""

from typing import Annotated, Any
from zoneinfo import ZoneInfo

from pydantic import BaseModel, Field

from roadrisk.alarms.record import Record
from roadrisk.alarms.rules.states import AlarmKind, AlarmState, Transition
from roadrisk.network.network import Network
from roadrisk.times import iso

Time = Annotated[str, Field(json_schema_extra={"format": "date-time"})]
# A person's own words. PostgreSQL cannot store a NUL.
Remark = Annotated[str, Field(max_length=1000, pattern=r"^[^\x00]*$")]


class AlarmReason(BaseModel):
    variable: str
    text: str
    factor: float


class Alarm(BaseModel):
    """Fields about the road are empty on a service alarm, and the other way round."""

    id: int
    kind: AlarmKind
    state: AlarmState
    version: int = Field(description="The number of the alarm's latest event.")
    message: str
    time: Time = Field(description="When it was raised.")
    changed_time: Time
    closed_time: Time | None
    shelved_until: Time | None
    answered_by: str | None
    merged_into: int | None

    section_id: str | None = Field(None, description="The section that the figures are about.")
    section_ids: list[str] = Field([], description="All its sections, in the traffic's order.")
    name: str | None = None
    road: str | None = None
    direction: str | None = None
    start_km: float | None = None
    end_km: float | None = None
    probability: float | None = Field(description="When it was raised, or last got worse.")
    threshold: float | None
    relative_risk: float | None
    current_probability: float | None = Field(description="On its worst section, last cycle.")
    data_lost: bool = Field(description="None of its sections has fresh traffic.")
    reasons: list[AlarmReason]
    model_version: int | None

    cause: str | None
    subject: str | None


class AlarmEvent(BaseModel):
    number: int = Field(description="Counts from 1 with no gaps.")
    time: Time
    transition: Transition
    actor: str | None = Field(description="Who did it; null for the service itself.")
    note: str | None
    alarm: Alarm = Field(description="The alarm as this event left it.")


def shown(record: Record, network: Network, zone: ZoneInfo) -> Alarm:
    times = {
        "time": record.raised_time,
        "changed_time": record.changed_time,
        "closed_time": record.closed_time,
        "shelved_until": record.quiet_until if record.state is AlarmState.SHELVED else None,
    }
    values = vars(record) | {"reasons": record.reasons or []}
    values |= {name: None if time is None else iso(time, zone) for name, time in times.items()}
    if record.section_key is not None:
        values |= _place(record, record.section_key, network)
    return Alarm.model_validate(values)


def _place(record: Record, key: int, network: Network) -> dict[str, Any]:
    keys = sorted(record.sections, key=lambda key: network.start_km[key] * network.heading[key])
    section = network.sections.row(key, named=True)
    start_km, end_km = float(network.start_km[keys[0]]), float(network.end_km[keys[-1]])
    message = f"Incident risk on {network.carriageway_names[key]}, km {start_km:.1f}–{end_km:.1f}"
    if record.probability:
        message += f": 1 in {1 / record.probability:,.0f} in 5 minutes"
    if record.relative_risk:
        message += f", {record.relative_risk:.1f} times the usual"
    return {
        **{name: section[name] for name in ("section_id", "name", "road", "direction")},
        "section_ids": [network.section_ids[key] for key in keys],
        "start_km": start_km,
        "end_km": end_km,
        "message": message,
    }
