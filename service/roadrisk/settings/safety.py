"""[safety]: how black spots are ranked, for the stored result and as the command's defaults."""

import math
from enum import StrEnum
from typing import NamedTuple

from pydantic import Field, field_validator

from roadrisk.settings.table import Table
from roadrisk_models.choices import PriorRule


class Costs(NamedTuple):
    death: float
    severe_injury: float
    light_injury: float


# Million euros for the first (Baum and Hohnscheid, for the OECD); a plain score for the second.
NAMED_COSTS = {"oecd": Costs(1, 0.075, 0.0035), "flemish": Costs(5, 3, 1)}


def parse_costs(text: str) -> Costs:
    if named := NAMED_COSTS.get(text.strip().lower()):
        return named
    try:
        costs = Costs(*map(float, text.split(",")))
    except (TypeError, ValueError):
        costs = Costs(math.nan, 0, 0)
    if not all(0 <= cost <= 1e15 for cost in costs) or not any(costs):
        raise ValueError(
            f"{text[:60]!r} is not a set of costs. Give oecd, flemish, or the costs of a death, "
            "a severe and a light injury, such as 5,3,1: none negative and not all zero"
        )
    return costs


class SiteKind(StrEnum):
    AUTO = "auto"
    SECTIONS = "sections"
    CLUSTERS = "clusters"


class Per(StrEnum):
    """What sections are compared by."""

    YEAR = "year"
    KM = "km"
    VEHICLE_KM = "vehicle-km"


class SafetySettings(Table):
    costs: str = "oecd"
    prior: PriorRule = PriorRule.POOLED
    top: int | None = Field(None, ge=1)
    types: tuple[str, ...] = ()
    years: float | None = Field(None, gt=0, le=100)
    sites: SiteKind = SiteKind.AUTO
    radius_m: float = Field(100, ge=20, le=2000)
    per: Per = Per.KM

    @field_validator("costs")
    @classmethod
    def _readable(cls, text: str) -> str:
        parse_costs(text)
        return "".join(text.lower().split())
