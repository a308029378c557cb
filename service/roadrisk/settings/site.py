"""[site]: what and where the site is."""

from enum import StrEnum
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator

from roadrisk.settings.table import Table


class Units(StrEnum):
    METRIC = "metric"
    US = "us"


class SiteSettings(Table):
    timezone: str = "UTC"
    name: str = "roadrisk"
    units: Units = Units.METRIC
    simulated: bool = False
    # An ISO 3166 region, such as "NL" or "GB-ENG", whose public holidays change the traffic.
    # Default: the time zone's country; "" for none.
    holidays: str | None = None
    # Where the sun and the weather are looked up for sections that have no geometry.
    lat: float | None = Field(None, ge=-90, le=90)
    lon: float | None = Field(None, ge=-180, le=180)
    map_tiles: str | None = None
    map_attribution: str = ""

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(
                f"{name!r} is not a time zone; use a name such as Europe/London"
            ) from None
        return name
