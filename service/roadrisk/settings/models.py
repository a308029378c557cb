"""[models]: fitting and refitting."""

from enum import StrEnum
from pathlib import Path

from pydantic import Field

from roadrisk.settings.table import Table


class Pooling(StrEnum):
    """How far each section has a model of its own."""

    AGGREGATED = "aggregated"
    PARTIAL = "partial"
    PER_SECTION = "per_section"


class ModelsSettings(Table):
    # Relative to the site's folder. Default: config/variables.toml there, or else the shipped one.
    variables_file: Path | None = None
    pooling: Pooling = Pooling.PARTIAL
    section_peaks: bool = True
    shrink: bool = True
    min_incidents: int = Field(30, ge=5)
    history_days: int = Field(730, ge=1, le=7300)
    skip_silences: bool = True
    seed: int = Field(0, ge=0)
    default_duration_min: float = Field(30, gt=0)
    refit_monthly: bool = True
    # 0 turns it off.
    refit_after_incidents: int = Field(200, ge=0)
    check_days: int = Field(14, ge=5, le=366)
    watch_days: int = Field(28, ge=7, le=366)
