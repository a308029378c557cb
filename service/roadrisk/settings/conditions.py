"""[conditions]: how long reports hold, and how far they reach."""

from pydantic import Field

from roadrisk.settings.table import Table


class ConditionsSettings(Table):
    # How long the live cycle waits for an overdue reading of a 5-minute or slower feed.
    late_s: int = Field(120, ge=0, le=900)
    weather_fresh_min: int = Field(90, ge=1, le=1440)
    weather_radius_km: float = Field(30, gt=0)
    incident_open_min: int = Field(90, ge=1, le=1440)
