"""Weekends and public holidays, by the calendar of the site's country."""

from datetime import date, timedelta
from functools import cache
from importlib.resources import files

import holidays

from roadrisk.errors import BadInput

_SATURDAY = 5


def site_country(timezone: str, country: str | None) -> str:
    """A code such as "TW" or "GB-SCT": as configured, or else the time zone's; "" for none."""
    if country is None:
        country = _countries_by_zone().get(timezone, "")
        return country if hasattr(holidays, country) else ""
    if country:
        _calendar(country)
    return country


def is_public_holiday(day: date, country: str) -> bool:
    return bool(country) and day in _calendar(country)


def is_day_off(day: date, country: str) -> bool:
    """A public holiday, or a day of that country's weekend that is not worked in lieu."""
    return not _calendar(country).is_working_day(day) if country else day.weekday() >= _SATURDAY


def is_holiday_break(day: date, country: str) -> bool:
    """A public holiday, or a day off that adjoins one, such as the rest of a long weekend."""
    for step in (timedelta(days=-1), timedelta(days=1)):
        near = day
        while is_day_off(near, country):
            if is_public_holiday(near, country):
                return True
            near += step
    return False


@cache
def _calendar(country: str) -> holidays.HolidayBase:
    code, _, subdivision = country.upper().partition("-")
    try:
        return holidays.country_holidays(code, subdiv=subdivision or None)
    except NotImplementedError:
        raise BadInput(
            f"site.country: no holidays are known for {country!r}. "
            'Use a code such as "NL" or "US-CA", or "" for none.'
        ) from None


@cache
def _countries_by_zone() -> dict[str, str]:
    lines = files("tzdata").joinpath("zoneinfo/zone.tab").read_text(encoding="utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {row[2]: row[0] for row in rows}
