"""[log]: how the incident log is read, and when it was not kept."""

import re
from datetime import date, datetime
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from roadrisk.settings.table import Table


def _as_moment(given: Any) -> Any:
    """A bare date is its midnight; a number is not taken for Unix time."""
    if isinstance(given, datetime):
        moment = given
    elif isinstance(given, date) or (isinstance(given, str) and re.match(r"\d{4}-\d\d", given)):
        moment = datetime.fromisoformat(str(given).strip())
    else:
        raise ValueError("write a date or time like 2024-05-27 or 2024-05-27T08:30:00")
    if not 1900 <= moment.year < 2200:
        raise ValueError("the year must be from 1900 to 2199")
    return moment


Moment = Annotated[datetime, BeforeValidator(_as_moment)]


class Gap(Table):
    """A span in which incidents were not logged: everywhere, or at the place named."""

    start: Moment = Field(alias="from")
    end: Moment = Field(alias="to")
    section: list[str] = Field(default_factory=list)
    road: str | None = None
    direction: str | None = None
    from_km: float | None = None
    to_km: float | None = None
    reason: str = ""

    @property
    def everywhere(self) -> bool:
        return not self.section and self.road is None

    @field_validator("section", mode="before")
    @classmethod
    def _one_or_many(cls, given: Any) -> Any:
        return [given] if isinstance(given, str) else given

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.end.replace(tzinfo=None) <= self.start.replace(tzinfo=None):
            raise ValueError("`to` is left out of the gap, and must be later than `from`")
        if self.section and self.road:
            raise ValueError("give section or road, not both")
        if not self.road and (self.direction, self.from_km, self.to_km) != (None, None, None):
            raise ValueError("direction, from_km and to_km need a road")
        return self


class LogSettings(Table):
    merge_within_km: float = Field(1.0, ge=0, le=50)
    merge_within_min: float = Field(20, ge=0, le=1440)
    """0 turns merging by nearness off."""
    place_within_m: float = Field(150, gt=0, le=5000)
    delay_min: float = Field(0, ge=0, le=1440)
    """How long after an incident its logged time usually is."""
    verify_within_min: float = Field(30, ge=0)
    """Periods more recent than this are not yet counted as covered."""
    open_for_h: float = Field(6, gt=0, le=8760)
    """How long an incident with no end is listed as open."""
    covers_from: Moment | None = None
    covers_to: Moment | None = None
    gaps: list[Gap] = Field(default_factory=list)
