"""What a user can say about a file to settle its ambiguities."""

from dataclasses import dataclass
from enum import StrEnum


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


class DateOrder(StrEnum):
    DAY_FIRST = "dmy"
    MONTH_FIRST = "mdy"
    YEAR_FIRST = "ymd"


class Stamp(StrEnum):
    """Which moment of its interval a reading's time names."""

    START = "start"
    MIDDLE = "middle"
    END = "end"

    def start_of(self, time: int, interval_s: int) -> int:
        return time - int(self.share * interval_s)

    @property
    def share(self) -> float:
        """How much of the interval has passed at the stamp."""
        return {Stamp.START: 0.0, Stamp.MIDDLE: 0.5, Stamp.END: 1.0}[self]


@dataclass(frozen=True)
class TableOptions:
    """What the user says about a file. Whatever is None is worked out from the file itself."""

    encoding: str | None = None
    separator: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    sheet: str | None = None
