"""Dates and times as people write them, read as a wall-clock time and perhaps an offset."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from roadrisk.tables.options import DateOrder

_MONTH_NAMES = (
    "january januar janvier enero januari gennaio janeiro",
    "february februar fevrier febrero februari febbraio fevereiro",
    "march marz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo mei maggio maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_CLOCK = re.compile(
    r"(?:(?<![\d:])|(?<=T))(?P<hour>\d{1,2})[:h時时](?P<minute>\d\d)分?"
    r"(?::?(?P<second>\d\d)(?P<fraction>[.,]\d+)?秒?)?(?!\d)\s*(?P<half>[AaPp]\.?[Mm]\b\.?)?"
    r"\s*(?P<zone>Z\b|[A-Z]{2,5}\b)?\s*(?P<offset>[+-]\d{1,2}(?::?\d\d)?(?!\d))?"
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[T _-]?(\d\d)(\d\d)(\d\d)?(Z|[+-][\d:]+)?)?")
_LOOSE_CLOCK = re.compile(
    r"(?<=\d[ T])(\d{1,2})(?:\.(\d\d)(?:\.(\d\d))?|(?= ?[AaPp][Mm]$))(?=\D*$)"
)
_FILLER = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|t|at|of|de|st|nd|rd|th|uhr|[年月日]")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)


class UnknownZone(ValueError):
    """A zone's abbreviation that is not one of the site's."""


@dataclass(frozen=True)
class WrittenTime:
    wall_s: int
    """The clock's reading, as seconds since 1970 on that clock."""
    offset_s: int | None
    has_clock: bool = True


def read_time(text: str, order: DateOrder, zone: ZoneInfo) -> WrittenTime | None:
    """The time that the text spells, or None. `order` settles dates such as 01/02/2024."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip()
    # Java follows an offset with the zone's name.
    text = re.sub(r"(?:(?<=[+-]\d\d:\d\d)|(?<=Z))\[[\w/+-]+\]$", "", text)
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second, offset = compact.groups("")
        text = f"{year}-{month}-{day}" + (hour and f" {hour}:{minute}:{second or '00'}{offset}")
    elif re.fullmatch(r"\d+([.,]\d+)?([eE]\+?\d\d?)?", text):
        return _from_number(float(text.replace(",", ".")))
    if ":" not in text:
        text = _LOOSE_CLOCK.sub(lambda m: f"{m[1]}:{m[2] or '00'}:{m[3] or '00'}", text)
    clock = _CLOCK.search(text)
    rest = f"{text[: clock.start()]} {text[clock.end() :]}" if clock else text
    try:
        wall = _read_date(rest, order)
        if clock is None:
            return WrittenTime(int(wall.timestamp()), None, has_clock=False)
        wall += _time_of_day(clock)
        return WrittenTime(int(wall.timestamp()), _offset_s(clock, wall, zone))
    except UnknownZone:
        raise
    except (ValueError, OverflowError):
        return None


def _from_number(number: float) -> WrittenTime | None:
    """A spreadsheet's day number, or Unix time in seconds or milliseconds."""
    if 20_000 <= number < 80_000:
        wall_s = _SPREADSHEET_EPOCH.timestamp() + round(number * 86_400)
        return WrittenTime(int(wall_s), None)
    for per_second in (1, 1000):
        if 3e8 <= number / per_second < 5e9:
            return WrittenTime(int(number / per_second), 0)
    return None


def _read_date(text: str, order: DateOrder) -> datetime:
    unaccented = "".join(
        sign for sign in unicodedata.normalize("NFD", text) if not unicodedata.combining(sign)
    )
    words = [w for w in re.findall(r"[^\W\d_]+", unaccented.lower()) if not _FILLER.fullmatch(w)]
    parts = re.findall(r"\d+", text)
    if words:
        (name,) = words
        day, year = parts if len(parts[0] if parts else "") <= 2 else parts[::-1]
        month = str(_month(name))
    elif len(parts[0] if parts else "") == 4 or order is DateOrder.YEAR_FIRST:
        year, month, day = parts
    elif order is DateOrder.DAY_FIRST:
        day, month, year = parts
    else:
        month, day, year = parts
    if len(year) not in (2, 4):
        raise ValueError(year)
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    return datetime(century + int(year), int(month), int(day), tzinfo=UTC)


def _month(word: str) -> int:
    (month,) = (
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    )
    return month


def _time_of_day(clock: re.Match[str]) -> timedelta:
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    if clock["half"]:
        if hour > 12:
            raise ValueError(clock[0])
        hour = hour % 12 + (12 if clock["half"][0] in "Pp" else 0)
    if minute > 59 or second > 60 or (hour, minute, second) > (24, 0, 0):
        raise ValueError(clock[0])
    # A spreadsheet's binary fractions turn 08:00 into 07:59:59.999.
    second += (clock["fraction"] or "")[1:4] == "999"
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _offset_s(clock: re.Match[str], wall: datetime, zone: ZoneInfo) -> int | None:
    if offset := clock["offset"]:
        digits = offset[1:].replace(":", "")
        hours, minutes = (digits, "0") if len(digits) <= 2 else (digits[:-2], digits[-2:])
        if int(hours) > 14 or int(minutes) > 59:
            raise ValueError(offset)
        return (int(hours) * 3600 + int(minutes) * 60) * (-1 if offset[0] == "-" else 1)
    if clock["zone"] is None:
        return None
    if clock["zone"] in ("Z", "UT", "UTC", "GMT"):
        return 0
    # Abbreviations repeat around the world (CST, IST), so only the zone's own are trusted.
    for moment in (wall, wall.replace(month=1, day=1), wall.replace(month=7, day=1)):
        local = moment.replace(tzinfo=zone)
        if local.tzname() == clock["zone"]:
            return int((local.utcoffset() or timedelta()).total_seconds())
    raise UnknownZone(clock["zone"])
