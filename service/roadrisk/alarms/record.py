"""An alarm as it is stored."""

from dataclasses import dataclass, field
from typing import Any, Self

import orjson
import sqlalchemy as sa

from roadrisk.alarms.rules.states import AlarmKind, AlarmState
from roadrisk.settings.alarms import AlarmsSettings
from roadrisk.times import PERIOD_S

FORMAT_VERSION = 1


@dataclass
class Record:
    """A row of the `alarms` table, with its JSON column opened."""

    id: int
    kind: AlarmKind
    raised_time: int
    changed_time: int
    state: AlarmState = AlarmState.ACTIVE
    watched: bool = True
    version: int = 0
    closed_time: int | None = None
    quiet_until: int | None = None
    answered_by: str | None = None
    merged_into: int | None = None

    section_key: int | None = None
    sections: list[int] = field(default_factory=list)
    probability: float | None = None
    threshold: float | None = None
    relative_risk: float | None = None
    current_probability: float | None = None
    known_excess: float = 1.0
    data_lost: bool = False
    model_version: int | None = None
    # None until they have been worked out.
    reasons: list[dict[str, Any]] | None = None

    cause: str | None = None
    subject: str | None = None
    message: str | None = None
    absent_since: int | None = None

    def quiet_ends(self, now: int, settings: AlarmsSettings) -> int:
        """When a shelf or a cancellation runs out: at once, if set by a clock far ahead."""
        longest_s = 60 * max(settings.longest_shelf_min, settings.cancel_quiet_min) + PERIOD_S
        until = self.quiet_until or now
        return until if until <= now + longest_s else now

    @classmethod
    def from_row(cls, row: sa.Row[Any]) -> Self:
        values = row._asdict()
        detail = orjson.loads(values.pop("detail"))
        values |= {"kind": AlarmKind(row.kind), "state": AlarmState(row.state)}
        return cls(**values, sections=detail["sections"], reasons=detail["reasons"])

    def to_row(self) -> dict[str, Any]:
        values = dict(vars(self))
        detail = {name: values.pop(name) for name in ("sections", "reasons")}
        text = orjson.dumps({"format_version": FORMAT_VERSION, **detail}).decode()
        return values | {"detail": text}
