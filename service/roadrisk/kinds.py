"""The road's vocabulary: the closed sets that every part of the service shares."""

from enum import StrEnum
from typing import Self


class Coded(StrEnum):
    """A closed set that arrays hold by position. Codes are stored, so new members go last."""

    @property
    def code(self) -> int:
        return list(type(self)).index(self)

    @classmethod
    def from_code(cls, code: float) -> Self:
        return list(cls)[int(code)]


class Kind(StrEnum):
    """What a file or a feed holds."""

    SECTIONS = "sections"
    DETECTORS = "detectors"
    READINGS = "readings"
    INCIDENTS = "incidents"
    CLOSURES = "closures"
    WEATHER = "weather"


class Format(StrEnum):
    """Each is read by the module of `feeds` that has its name."""

    NATIVE = "native"
    DATEX2 = "datex2"
    PEMS = "pems"
    IRIS = "iris"
    OPEN_METEO = "open-meteo"
    METAR = "metar"


class Status(Coded):
    """What a probability rests on."""

    LIVE = "live"
    FALLBACK = "fallback"
    NO_MODEL = "no_model"


class Level(Coded):
    """A section's colour on the map. With no fresh traffic it is unknown, never low."""

    UNKNOWN = "unknown"
    LOW = "low"
    RAISED = "raised"
    HIGH = "high"
    SEVERE = "severe"


class ModelKind(StrEnum):
    LOGISTIC = "logistic"
    MULTIPROPORTIONAL = "multiproportional"


class Weather(Coded):
    GOOD = "good"
    RAIN = "rain"
    SNOW = "snow"
    FOG = "fog"
    STORM = "storm"


class Surface(Coded):
    DRY = "dry"
    WET = "wet"
    SLIPPERY = "slippery"


class Light(Coded):
    LIGHT = "light"
    DARK = "dark"
    LOW_SUN = "low_sun"


class Measure(StrEnum):
    """What a control centre can do about a risk."""

    RAMP_METERING = "ramp_metering"
    SPEED_LIMIT = "speed_limit"
    QUEUE_WARNING = "queue_warning"
    WEATHER_WARNING = "weather_warning"
    PATROL = "patrol"


class Part(StrEnum):
    """The parts of the running service, which may share a process or have their own."""

    API = "api"
    CYCLE = "cycle"
    JOBS = "jobs"
