"""Weekends and public holidays, by the region that `site.holidays` names, such as "GB-ENG"."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo

import holidays
import numpy as np

from roadrisk.errors import BadInput
from roadrisk.times import local
from roadrisk_models.arrays import Bools, Ints


def holiday_region(timezone: str, configured: str | None) -> str:
    """As configured, or else the time zone's country; "" for no holidays."""
    if configured is not None:
        return configured
    country = _countries_by_zone().get(timezone, "")
    return country if hasattr(holidays, country) else ""


@cache
def public_holidays(region: str) -> holidays.HolidayBase:
    country, _, subdivision = region.upper().partition("-")
    try:
        return holidays.country_holidays(country, subdiv=subdivision or None)
    except NotImplementedError:
        raise BadInput(
            f"site.holidays: {region!r} is not a known region. Use an ISO 3166 code, "
            'such as NL, GB-ENG or US-CA, or "" for none.'
        ) from None


def is_day_off(region: str, day: date) -> bool:
    """A public holiday, or a day of that region's weekend that is not worked in lieu."""
    return not public_holidays(region).is_working_day(day)


def is_holiday_break(region: str, day: date) -> bool:
    """A public holiday, or a day off that adjoins one, such as the rest of a long weekend."""
    for step in (timedelta(days=-1), timedelta(days=1)):
        near = day
        while is_day_off(region, near):
            if near in public_holidays(region):
                return True
            near += step
    return False


def by_local_date(holds: Callable[[date], bool], times: Ints, zone: ZoneInfo) -> Bools:
    dates = [local(time, zone).date() for time in times.tolist()]
    answers = {day: holds(day) for day in set(dates)}
    return np.array([answers[day] for day in dates], dtype=bool)


@cache
def _countries_by_zone() -> dict[str, str]:
    lines = files("tzdata").joinpath("zoneinfo/zone.tab").read_text(encoding="utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {row[2]: row[0] for row in rows}
