"""Each incident's minutes of blockage, casualties and cost, and their laws by type."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from roadrisk.forecasts.choices import Size
from roadrisk.settings.safety import parse_costs
from roadrisk.site import Site
from roadrisk.times import HOUR_S
from roadrisk_models.arrays import Bools, Floats
from roadrisk_models.compound import SizeLaw, fit_sizes

CASUALTY_COLUMNS = ("fatalities", "severe_injuries", "light_injuries")
LEAST_KNOWN = 10


@dataclass(frozen=True)
class Measuring:
    """How sizes are worked out. A casualty column that the log never fills is not asked for."""

    costs: dict[str, float]

    @classmethod
    def of(cls, site: Site, events: pl.DataFrame) -> Self:
        costs = zip(CASUALTY_COLUMNS, parse_costs(site.settings.safety.costs), strict=True)
        return cls({name: float(cost) for name, cost in costs if events[name].count()})

    def sizes(self, events: pl.DataFrame, size: Size) -> Floats:
        """NaN where any part of the size is unknown."""
        if size is Size.BLOCKAGE:
            return events["duration_min"].cast(pl.Float64).to_numpy()
        if not self.costs:
            return np.full(events.height, np.nan)
        weights = list(self.costs.values()) if size is Size.COST else [1] * len(self.costs)
        # Rounded so that equal costs tie, in whatever order they were added up.
        return (events.select(list(self.costs)).cast(pl.Float64).to_numpy() @ weights).round(9)


@dataclass(frozen=True)
class SizeFit:
    pooled: SizeLaw
    by_type: dict[int, SizeLaw]  # of the types that have enough known sizes
    known_share: float

    def of_type(self, kind: int) -> SizeLaw:
        return self.by_type.get(kind, self.pooled)

    def of_types(self, types: Bools) -> SizeLaw:
        return self.of_type(int(types.argmax())) if types.sum() == 1 else self.pooled


def sizes_table(fits: Mapping[Size, SizeFit], types: Sequence[str]) -> pl.DataFrame:
    """One incident's size by hour, for all types (null) and for each that has its own law."""
    rows = [
        (size, name, hour, *figures, law.known)
        for size, fit in fits.items()
        for name, law in [(None, fit.pooled), *((types[k], own) for k, own in fit.by_type.items())]
        for hour, figures in enumerate(
            zip(law.effects, law.moment(1), law.quantile(0.5), law.quantile(0.95), strict=True)
        )
    ]
    schema = {"size": pl.String, "type": pl.String, "hour": pl.Int64}
    schema |= dict.fromkeys(("effect", "mean", "median", "upper"), pl.Float64)
    return pl.DataFrame(rows, schema | {"known": pl.Int64}, orient="row")


def fit_size_laws(
    events: pl.DataFrame, measuring: Measuring, types: tuple[str, ...], until: int
) -> tuple[dict[Size, SizeFit], list[str]]:
    """The laws of the sizes that the log tells enough about, and notes on what it does not."""
    # An incident that was still open at `until` had no known duration then.
    ended = pl.col("time") + 60 * pl.col("duration_min") <= until
    events = events.with_columns(duration_min=pl.when(ended).then("duration_min"))
    hours, kinds = events["second"].to_numpy() // HOUR_S, events["kind"].to_numpy()
    fits, notes = {}, []
    for size in Size:
        sizes = measuring.sizes(events, size)
        known = ~np.isnan(sizes)
        if known.sum() < LEAST_KNOWN:
            continue
        enough = np.bincount(kinds[known], minlength=len(types)) >= LEAST_KNOWN
        by_type = {
            kind: fit_sizes(sizes[kinds == kind], hours[kinds == kind])
            for kind in np.flatnonzero(enough).tolist()
            if len(types) > 1
        }
        fits[size] = SizeFit(fit_sizes(sizes, hours), by_type, float(known.mean()))
        if size is not Size.COST and known.mean() < 0.95:
            notes.append(
                f"The {size.words} of {1 - known.mean():.0%} of incidents are unknown, and taken "
                "to be like the known ones."
            )
        if size is not Size.COST and not enough.all():
            few = ", ".join(np.array(types)[~enough])
            notes.append(f"Too few {size.words} are known for {few}; those of all types stand in.")
    return fits, notes
