"""What an evaluation finds, as it is printed, served and stored."""

from enum import StrEnum
from typing import Literal

from pydantic import BaseModel, Field

TOP_SHARES = (0.01, 0.05, 0.20)


class Estimate(BaseModel):
    """With a 95 % interval from resampling whole days; null where the data cannot tell."""

    value: float | None
    lower: float | None
    upper: float | None

    def text(self, form: str = ".2f") -> str:
        if self.value is None:
            return "unknown"
        # With z, a number that rounds to zero has no minus sign.
        form = form.replace(".", "z.")
        bounds = "" if self.lower is None else f" ({self.lower:{form}} to {self.upper:{form}})"
        return f"{self.value:{form}}{bounds}"


class Skill(BaseModel):
    auc: Estimate
    bits: Estimate = Field(description="Log-likelihood per incident over the best flat rate")
    brier: Estimate
    observed_over_expected: Estimate
    caught_top_1_pct: Estimate
    caught_top_5_pct: Estimate
    caught_top_20_pct: Estimate


class Compared(BaseModel):
    """The model beside the baseline of place and time alone, on one part of the data."""

    name: str
    incidents: int
    model: Skill
    baseline: Skill


class Band(BaseModel):
    lowest: float
    highest: float
    periods: int
    expected: float
    observed: int
    observed_over_expected: Estimate


class Lag(BaseModel):
    minutes: int
    auc: Estimate
    bits: Estimate
    traffic_bits: Estimate = Field(description="What traffic adds, weighted to suit its age")


class AlarmLoad(BaseModel):
    alarms: int
    per_hour: Estimate
    share_in_alarm: float
    caught: Estimate = Field(description="The share of incidents with an alarm on their section")
    baseline_caught: Estimate = Field(description="The baseline's, over as much of the time")


class Origin(BaseModel):
    start: str
    end: str
    fitted_incidents: int
    incidents: int
    bits: float | None
    baseline_bits: float | None


class Verdict(StrEnum):
    NO_TRAFFIC = "no_traffic"
    TOO_LITTLE_DATA = "too_little_data"
    ADDS_NOTHING = "adds_nothing"
    PREDICTS = "predicts"
    DETECTS = "detects"
    UNCLEAR = "unclear"


class Evaluation(BaseModel):
    format: Literal[1] = 1
    model_version: int | None = Field(description="Null where models were fitted for the test")
    simulated: bool
    start: str
    end: str
    days: int
    periods: int
    incidents: int = Field(description="Section-periods with an incident")
    live_share: float
    findings: list[str]
    verdict: Verdict
    model: Skill
    baseline: Skill = Field(description="Place and time alone")
    without_traffic: Skill = Field(description="The fallback, on every period")
    multiproportional: Skill
    bits_over_baseline: Estimate
    traffic_bits: Estimate = Field(description="The model's bits less the fallback's")
    calibration: list[Band]
    baseline_calibration: list[Band]
    lags: list[Lag]
    alarms: AlarmLoad | None
    by_type: list[Compared]
    by_road: list[Compared]
    by_status: list[Compared]
    by_horizon: list[Compared]
    origins: list[Origin] = Field(description="Of a rolling backtest")
