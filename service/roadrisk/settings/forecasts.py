"""[forecasts]: long-term forecasts, and the watch kept against them."""

from datetime import date
from typing import Annotated, Self

from pydantic import Field, model_validator

from roadrisk.settings.table import Table


class SpecialDays(Table):
    """Days that share an effect, such as school holidays; both ends of a range are included."""

    name: str = Field(min_length=1, max_length=100)
    days: tuple[date, ...] = ()
    ranges: tuple[tuple[date, date], ...] = ()

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for first, last in self.ranges:
            if last < first:
                raise ValueError(f"the range from {first} to {last} ends before it starts")
        return self


class ForecastsSettings(Table):
    history_years: float = Field(10, ge=0.1, le=200)
    # The share of incidents that reach the log.
    reporting_rate: float = Field(1, ge=0.001, le=1)
    find_gaps: bool = True
    carry_trend: bool = True
    term_alpha: float = Field(0.15, gt=0, lt=1)
    long_periods_days: tuple[Annotated[float, Field(ge=8, le=36_525)], ...] = Field(
        (), max_length=5
    )
    special_days: tuple[SpecialDays, ...] = Field((), max_length=20)
    # A table of `date` and numbers, one row a day.
    variables_file: str | None = None

    watch_months: int = Field(3, ge=1, le=24)
    watch_level: float = Field(0.99, ge=0.5, le=0.999)
    lasting_days: int = Field(3, ge=1)
    unusual_alpha: float = Field(0.01, ge=0.001, le=0.5)
    notices: bool = True
