"""How a network's events divide among places and types at each time of the week."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roadrisk_models.arrays import Bools, Floats, Ints
from roadrisk_models.long_term.rhythm import QUARTERS
from roadrisk_models.long_term.shares import (
    Shares,
    best_shape,
    fit_shares,
    prior_rates,
    shrunk_ratios,
    weekly_exposure,
)

# Night, morning peak, midday, evening peak and evening: on working days, then at weekends.
PART_OF_DAY_STARTS_H = (0, 6, 10, 15, 19)
TIME_CLASSES = 2 * len(PART_OF_DAY_STARTS_H)
VAGUE_SHAPE = 0.5


def time_classes(week_quarters: Ints) -> Ints:
    part = np.searchsorted(PART_OF_DAY_STARTS_H, week_quarters % QUARTERS // 4, side="right") - 1
    return part + len(PART_OF_DAY_STARTS_H) * (week_quarters // QUARTERS >= 5)


@dataclass(frozen=True)
class Layout:
    """The places: the sections first, then any that stand for events which fit no section."""

    roads: Ints  # [places], numbered from 0
    length_km: Floats  # [sections]
    neighbours: Ints  # [2, sections], −1 where there is none


@dataclass(frozen=True)
class Breakdown:
    places: Shares
    roads: Shares
    types: Shares
    place_roads: Ints
    place_type: Floats
    class_place: Floats
    class_type: Floats
    place_type_doubt: Floats

    @cached_property
    def table(self) -> Floats:
        """[time classes, places, types]: shares that add up to 1 in each time class."""
        return _table(self.place_type, self.class_place, self.class_type)

    def shares(self, places: Bools, types: Bools, week_quarters: Ints) -> Floats:
        """The share of these places and types in each of these quarter hours of the week."""
        return (self.table @ types @ places)[time_classes(week_quarters)]

    def draw(self, days: int, rng: np.random.Generator) -> Floats:
        """The table as it might really be over so many days."""
        variances = self.places.variance(np.array([days]))[0]
        table = self.table * rng.gamma(1 / variances, variances)[:, None]
        return table / table.sum(axis=(1, 2), keepdims=True)

    def draw_share(
        self, places: Bools, types: Bools, paths: int, days: int, rng: np.random.Generator
    ) -> Floats:
        """[paths, days]: factors of mean 1 on the share, one that lasts and one for each day."""
        day, month = self.variance(places, types, np.array([1, 28]))
        variances = np.maximum([month, day - month], 1e-12)
        lasting = rng.gamma(1 / variances[0], variances[0], (paths, 1))
        return lasting * rng.gamma(1 / variances[1], variances[1], (paths, days))

    def variance(self, places: Bools, types: Bools, days: Floats) -> Floats:
        """[periods]: the relative variance of these places' and types' share, over so many days."""
        by_place = self.places.joint_variance(places, days)
        roads = np.isin(np.arange(len(self.roads.share)), self.place_roads[places])
        # A road's sections rise and fall together, which adding them up one by one would miss.
        by_place = np.maximum(by_place, self.roads.joint_variance(roads, days))
        weights = self.places.share * places / self.places.share[places].sum()
        mix = 0.0 if places.all() else weights**2 @ self._mix_doubt(types)
        return by_place + mix + self.types.joint_variance(types, days)

    def place_variances(self, types: Bools, days: Floats) -> Floats:
        """[periods, places]: the same for each place alone."""
        alone = self.places.variance(days) * (1 - self.places.share) ** 2
        return alone + self._mix_doubt(types) + self.types.joint_variance(types, days)[:, None]

    def _mix_doubt(self, types: Bools) -> Floats:
        mix = self.place_type / self.place_type.sum(axis=1, keepdims=True)
        slopes = mix * (types / mix[:, types].sum(axis=1, keepdims=True) - 1)
        return (slopes**2 * self.place_type_doubt).sum(axis=1)


def fit_breakdown(
    layout: Layout,
    watched: Bools,
    days: Ints,
    week_quarters: Ints,
    places: Ints,
    types: Ints,
    type_count: int,
) -> Breakdown:
    """From each event's day, quarter of the week, place and type, and `watched[days, places]`."""
    place_count = len(layout.roads)
    # Weeks are counted back from the end, so that the latest is whole.
    week_of_day = (np.arange(len(watched)) + -len(watched) % 7) // 7
    weeks, week_count = week_of_day[days], int(week_of_day[-1]) + 1
    week_watched = np.add.reduceat(
        watched, np.searchsorted(week_of_day, range(week_count)), dtype=float
    )

    weekly = _tally(weeks, places, week_count, place_count)
    by_place = _place_shares(layout, weekly, weekly_exposure(weekly, week_watched))
    on_road = np.eye(layout.roads.max() + 1)[layout.roads]
    road_watched = (week_watched * by_place.share) @ on_road / (by_place.share @ on_road)
    by_road = _plain_shares(weekly @ on_road, road_watched)
    weekly_types = _tally(weeks, types, week_count, type_count)
    by_type = _plain_shares(weekly_types, np.ones_like(weekly_types))

    classes = time_classes(week_quarters)
    mix = _tally(places, types, place_count, type_count)
    place_type = np.outer(by_place.share, by_type.share) * _interaction(mix)
    class_place = _interaction(_tally(classes, places, TIME_CLASSES, place_count))
    class_type = _interaction(_tally(classes, types, TIME_CLASSES, type_count))
    class_shares = np.bincount(classes, minlength=TIME_CLASSES) / len(classes)
    for _ in range(10):
        for axis, wanted in (0, by_type.share), (1, by_place.share[:, None]):
            overall = np.tensordot(class_shares, _table(place_type, class_place, class_type), 1)
            place_type *= wanted / overall.sum(axis=axis, keepdims=True)
    mix_doubt = 1 / (best_shape(mix, _independent(mix)) + mix)
    return Breakdown(
        by_place, by_road, by_type, layout.roads, place_type, class_place, class_type, mix_doubt
    )


def _place_shares(layout: Layout, weekly: Floats, exposure: Floats) -> Shares:
    counts, total_exposure = weekly.sum(axis=0), exposure.sum(axis=0)
    prior = (counts + VAGUE_SHAPE) / (total_exposure + 1)
    shapes = np.full(len(counts), VAGUE_SHAPE)
    if len(layout.length_km):
        s = slice(len(layout.length_km))
        prior[s] = prior_rates(
            counts[s], total_exposure[s], layout.length_km, layout.roads[s], layout.neighbours
        )
        shapes[s] = best_shape(counts[s], prior[s] * total_exposure[s])
    return fit_shares(weekly, exposure, prior, shapes)


def _plain_shares(weekly: Floats, watched: Floats) -> Shares:
    exposure = weekly_exposure(weekly, watched)
    prior = (weekly.sum(axis=0) + VAGUE_SHAPE) / (exposure.sum(axis=0) + 1)
    return fit_shares(weekly, exposure, prior, np.full(len(prior), VAGUE_SHAPE))


def _tally(rows: Ints, columns: Ints, height: int, width: int) -> Floats:
    return (
        np.bincount(rows * width + columns, minlength=height * width).reshape(height, width) * 1.0
    )


def _independent(counts: Floats) -> Floats:
    return np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()


def _interaction(counts: Floats) -> Floats:
    return shrunk_ratios(counts, _independent(counts))


def _table(place_type: Floats, class_place: Floats, class_type: Floats) -> Floats:
    table = place_type * class_place[:, :, None] * class_type[:, None, :]
    return table / table.sum(axis=(1, 2), keepdims=True)
