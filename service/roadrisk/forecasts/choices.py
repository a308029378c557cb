"""The closed sets that commands and routes offer; light enough for `--help` to import."""

from enum import StrEnum


class Period(StrEnum):
    HOUR = "hour"
    DAY = "day"
    WEEK = "week"
    MONTH = "month"


class Grouping(StrEnum):
    SECTION = "section"
    ROAD = "road"
    TYPE = "type"
    HOUR_OF_WEEK = "hour_of_week"
    MONTH = "month"


class Size(StrEnum):
    """What an incident amounts to."""

    BLOCKAGE = "blockage_min"
    CASUALTIES = "casualties"
    COST = "cost"

    @property
    def words(self) -> str:
        return "minutes of blockage" if self is Size.BLOCKAGE else self.value


class Lines(StrEnum):
    """How the lines that bound an ordinary day are set."""

    CALIBRATED = "calibrated"
    ENDLESS = "endless"
