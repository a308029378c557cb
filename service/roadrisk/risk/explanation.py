"""What is told of one section's probability, as the API serves it."""

from pydantic import BaseModel, Field

from roadrisk.kinds import Status
from roadrisk.risk.uncertainty import INTERVAL_LEVEL


class Interval(BaseModel):
    lower: float
    upper: float
    level: float = INTERVAL_LEVEL


class Reason(BaseModel):
    variable: str = Field(description="Its name; a:b for an interaction; section for the remainder")
    text: str = Field(description="With the value and the factor, ready to show")
    value: float | str | None = Field(description="In metric units, or the class")
    factor: float


class TypeRisk(BaseModel):
    type: str
    probability: float
    share: float


class HorizonRisk(BaseModel):
    minutes: int
    probability: float


class CapacityLoss(BaseModel):
    share: float = Field(description="Of the section's capacity, while an incident lasts")
    duration_min: float
    vehicles: float = Field(description="That could not pass, should an incident happen")
    expected_vehicles: float = Field(description="The same, times the probability")
    lanes_from_log: bool
    durations_from_log: bool


class Explanation(BaseModel):
    """`usual` times the factors of all `reasons` is `probability`."""

    probability: float
    status: Status
    interval: Interval
    usual: float
    relative_risk: float
    reasons: list[Reason] = Field(description="The greatest factor first")
    types: list[TypeRisk] = Field(description="Their probabilities add up to the total")
    horizons: list[HorizonRisk]
    capacity_loss: CapacityLoss
    unfamiliar: list[str] = Field(description="Conditions that the fitting never met")
