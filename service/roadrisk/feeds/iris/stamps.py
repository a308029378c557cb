"""Times as Java prints them: `Sun Oct 07 21:22:59 CDT 2018`."""

import re
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from roadrisk.errors import BadInput
from roadrisk.times import HOUR_S

_MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec"
_STAMP = re.compile(r"\w{3} ([A-Z]\w\w) +(\d\d?) (\d\d):(\d\d):(\d\d) (\S+) ((?:19|20)\d\d)")
_STANDARD_H = {"A": -4, "E": -5, "C": -6, "M": -7, "P": -8, "AK": -9, "H": -10}
_OFFSET_H = {
    "UTC": 0,
    "GMT": 0,
    **{f"{letter}ST": hours for letter, hours in _STANDARD_H.items()},
    **{f"{letter}DT": hours + 1 for letter, hours in _STANDARD_H.items()},
}


def parse_stamp(text: str, zone: ZoneInfo) -> int:
    """The zone's letters settle the offset, so the autumn night's doubled hour needs no rule."""
    unreadable = BadInput(f"{text[:60]!r} is not a time like 'Sun Oct 07 21:22:59 CDT 2018'")
    match = _STAMP.fullmatch(text.strip())
    if match is None:
        raise unreadable
    month, day, hour, minute, second, letters, year = match.groups()
    try:
        numbers = map(int, (year, _MONTHS.index(month) // 3 + 1, day, hour, minute, second))
        wall = datetime(*numbers, tzinfo=UTC)  # type: ignore[arg-type, misc]
    except ValueError:
        raise unreadable from None
    for fold in (0, 1):
        local = wall.replace(tzinfo=zone, fold=fold)
        if local.tzname() == letters:
            return int(local.timestamp())
    if letters not in _OFFSET_H:
        raise BadInput(f"{text!r} is in the zone {letters}, which is not the site's, {zone.key}")
    return int(wall.timestamp()) - _OFFSET_H[letters] * HOUR_S
