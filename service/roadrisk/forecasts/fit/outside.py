"""Outside variables by day: holidays, the site's special days, and numbers from its own table."""

from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Self

import numpy as np

from roadrisk.calendar import holiday_region, is_holiday_break, public_holidays
from roadrisk.errors import BadInput
from roadrisk.forecasts.timeline import as_date, day_number, wall_clock
from roadrisk.site import Site
from roadrisk.tables.reading import CellType, read_table
from roadrisk.times import DAY_S
from roadrisk_models.arrays import Floats, Ints

HOLIDAY = "public holiday"
MOST_VARIABLES = 20
_SATURDAY = 5


@dataclass(frozen=True)
class Measured:
    """A column of the site's table, in standard deviations from its mean over the fitted days."""

    name: str
    days: Ints
    values: Floats
    mean: float
    sd: float

    def on(self, days: Ints) -> Floats:
        """A day with no value counts as an average one."""
        found = np.minimum(np.searchsorted(self.days, days), len(self.days) - 1)
        return np.where(self.days[found] == days, self.values[found], 0.0)


@dataclass(frozen=True)
class Outside:
    """All that is needed to give the variables' values for any day, kept with the fit."""

    region: str  # whose public holidays count; empty for none
    special_days: dict[str, Ints]
    measured: tuple[Measured, ...]

    @classmethod
    def of(cls, site: Site, fitted_days: Ints) -> Self:
        settings = site.settings
        special: dict[str, Ints] = {
            kind.name: np.concatenate(
                [np.array([day_number(day) for day in kind.days], dtype=np.int64)]
                + [np.arange(day_number(a), day_number(b) + 1) for a, b in kind.ranges]
            )
            for kind in settings.forecasts.special_days
        }
        path = variables_path(site)
        return cls(
            holiday_region(settings.site.timezone, settings.site.holidays),
            special,
            _read_measured(site, path, fitted_days) if path else (),
        )

    def kept(self, days: Ints) -> dict[str, Floats]:
        """The variables that selection may not drop."""
        columns = {
            f"days: {name}": np.isin(days, own) * 1.0 for name, own in self.special_days.items()
        }
        columns |= {f"variable: {column.name}": column.on(days) for column in self.measured}
        if self.region:
            columns[HOLIDAY] = np.array([self._is_holiday(as_date(day)) for day in days], float)
        return columns

    def optional(self, days: Ints) -> dict[str, Floats]:
        """Days that differ in many places but not in all, so each has to earn its place."""
        dates = [as_date(day) for day in days]
        flags = {"turn of the year": [not (1, 1) < (d.month, d.day) < (12, 24) for d in dates]}
        if self.region:
            around = [dates[0] + timedelta(days=step) for step in range(len(dates) + 1)]
            off = [is_holiday_break(self.region, day) for day in around]
            flags["holiday weekend"] = [
                off[i] and not self._is_holiday(d) for i, d in enumerate(dates)
            ]
            flags["eve of a holiday"] = [off[i + 1] and not off[i] for i in range(len(dates))]
        return {name: np.array(values, dtype=float) for name, values in flags.items()}

    def on(self, days: Ints) -> dict[str, Floats]:
        return self.kept(days) | self.optional(days)

    def notes(self, days: Ints) -> list[str]:
        return [
            f"“{column.name}” has no value for {missing} of these days, which count as average."
            for column in self.measured
            if (missing := int((~np.isin(days, column.days)).sum()))
        ]

    def _is_holiday(self, day: date) -> bool:
        return day.weekday() < _SATURDAY and day in public_holidays(self.region)


def variables_path(site: Site) -> Path | None:
    name = site.settings.forecasts.variables_file
    return site.folder / name if name else None


def _read_measured(site: Site, path: Path, fitted_days: Ints) -> tuple[Measured, ...]:
    table = read_table(path, {"date": CellType.TIME}, others=True, zone=site.zone)
    table = table.drop_nulls("date").sort("date")
    days = wall_clock(table["date"].dt.epoch("s").to_numpy(), site.zone) // DAY_S
    if (twice := np.flatnonzero(np.diff(days) == 0)).size:
        line, day = table["line"][int(twice[0]) + 1], as_date(days[twice[0]])
        raise BadInput(f"{path.name}, line {line}: {day} comes twice. Give one row a day.")
    columns = table.drop("date", "line")
    if columns.width > MOST_VARIABLES:
        raise BadInput(f"{path.name} has more than {MOST_VARIABLES} variables; leave some out.")
    measured = []
    for column in columns:
        if not column.dtype.is_numeric():
            raise BadInput(f"{path.name}: the column {column.name!r} must hold numbers only.")
        values = column.to_numpy().astype(float)
        known = ~np.isnan(values)
        fitted = values[known & np.isin(days, fitted_days)]
        if not len(fitted):
            raise BadInput(f"{path.name}: {column.name!r} has no value on any day of the log.")
        mean, sd = float(fitted.mean()), float(fitted.std()) or 1.0
        measured.append(Measured(column.name, days[known], (values[known] - mean) / sd, mean, sd))
    return tuple(measured)
