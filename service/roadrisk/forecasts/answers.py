"""What every question about the long term gets back, and the checks that they all share."""

from dataclasses import dataclass, field

import polars as pl

from roadrisk.errors import BadInput
from roadrisk.times import DAY_S


@dataclass(frozen=True)
class Answer:
    """`findings` say in plain words what the table shows; `notes` say what to allow for."""

    table: pl.DataFrame
    notes: list[str]
    findings: list[str] = field(default_factory=list)


def check_level(level: float) -> None:
    if not 0.01 <= level <= 0.9999:
        raise BadInput(
            f"The level is a probability from 0.01 to 0.9999, such as 0.9; not {level:g}."
        )


def check_range(start: int, end: int, most_days: int) -> None:
    if end <= start:
        raise BadInput("The range is empty: its end must be later than its start.")
    if end - start > most_days * DAY_S:
        raise BadInput(
            f"The range is longer than the limit of {most_days} days. Ask for it in parts."
        )


def percent(share: float) -> str:
    return f"{100 * share:.4g}%"
