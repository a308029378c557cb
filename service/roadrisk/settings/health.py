"""[health]: when a detector counts as failed."""

from pydantic import Field

from roadrisk.kinds import Coded
from roadrisk.settings.table import Table


class Fault(Coded):
    """Why a lane is left out. Where several apply, the first is shown."""

    NONE = "none"
    LOCKED_ON = "locked_on"
    CHATTER = "chatter"
    NO_HITS = "no_hits"
    NO_CHANGE = "no_change"
    OCCUPANCY_SPIKE = "occupancy_spike"
    FEW_SAMPLES = "few_samples"
    MOSTLY_EMPTY = "mostly_empty"
    MOSTLY_FULL = "mostly_full"
    OCCUPANCY_WITHOUT_FLOW = "occupancy_without_flow"
    FLOW_WITHOUT_OCCUPANCY = "flow_without_occupancy"
    CONSTANT = "constant"


_MONTH_H = 744


class DailySettings(Table):
    """PeMS's tests of a whole day. Shares are of the time for which there were readings."""

    from_hour: int = Field(5, ge=0, le=11)
    to_hour: int = Field(22, ge=12, le=24)
    least_h: float = Field(4, gt=0, le=24)
    few_samples_pct: float = Field(60, ge=0, lt=100)
    empty_pct: float = Field(59, gt=0, le=100)
    full_above_pct: float = Field(70, gt=0, le=100)
    full_pct: float = Field(20, gt=0, le=100)
    occupancy_without_flow_pct: float = Field(2, gt=0, le=100)
    flow_without_occupancy_pct: float = Field(50, gt=0, le=100)
    constant_h: float = Field(4, gt=0, le=24)


class HealthSettings(Table):
    off: frozenset[Fault] = frozenset()
    no_hits_h: float = Field(4, gt=0, le=_MONTH_H)
    chatter_per_30_s: float = Field(38, gt=0)
    chatter_clear_h: float = Field(24, ge=0, le=_MONTH_H)
    locked_on_min: float = Field(2, gt=0, le=1440)
    locked_on_clear_h: float = Field(24, ge=0, le=_MONTH_H)
    no_change_h: float = Field(24, gt=0, le=_MONTH_H)
    spike_points: float = Field(25, ge=1, le=100)
    spike_timer_s: int = Field(60, ge=0)
    spike_clear_h: float = Field(1, ge=0, le=_MONTH_H)
    # What counts as a queue, in which full and jumping occupancy are real.
    slow_kmh: float = Field(60, ge=0, le=130)
    queue_memory_min: float = Field(5, gt=0, le=120)
    longest_standstill_min: float = Field(60, ge=0, le=1440)
    silent_min: float = Field(10, gt=0, le=1440)
    # A third of a real network can be dead on an ordinary day.
    alarm_out_pct: float = Field(50, gt=0, le=100)
    daily: DailySettings = Field(default_factory=DailySettings)
