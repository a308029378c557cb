"""Time as the service keeps it: whole seconds since the epoch, shown in the site's zone."""

from datetime import datetime
from zoneinfo import ZoneInfo

from roadrisk.errors import BadInput

CYCLE_S = 30
PERIOD_S = 300
HOUR_S = 3600
DAY_S = 86_400

# Wide enough for any incident log, and narrow enough for every date library to cope.
_YEARS = range(1800, 2200)


def floor_to(time: int, step_s: int) -> int:
    return time // step_s * step_s


def ceil_to(time: int, step_s: int) -> int:
    return -(-time // step_s) * step_s


def to_epoch(moment: datetime, zone: ZoneInfo) -> int:
    """A time with no offset is local; one that a clock change doubles is taken the first time."""
    if moment.year not in _YEARS:
        raise BadInput(f"{moment.isoformat()} is outside the years {_YEARS[0]} to {_YEARS[-1]}.")
    return int((moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp())


def parse_time(text: str, zone: ZoneInfo) -> int:
    """Read an ISO 8601 date or time, as given to an option or a route."""
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        raise BadInput(
            f"{text!r} is not a time. Write it like 2024-05-27, 2024-05-27T08:30 "
            "or 2024-05-27T08:30+02:00."
        ) from None
    return to_epoch(moment, zone)


def parse_range(start: str, end: str, zone: ZoneInfo) -> tuple[int, int]:
    """Read a range that includes its start and leaves out its end."""
    first, last = parse_time(start, zone), parse_time(end, zone)
    if last <= first:
        raise BadInput(f"The range is empty: its end, {end}, must be later than {start}.")
    return first, last


def local(time: float, zone: ZoneInfo) -> datetime:
    return datetime.fromtimestamp(int(time), zone)


def iso(time: float, zone: ZoneInfo) -> str:
    return local(time, zone).isoformat()
