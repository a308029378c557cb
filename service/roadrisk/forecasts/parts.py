"""The places and types that a log's incidents divide into, and a user's selection among them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from roadrisk.errors import BadInput, NotFound
from roadrisk.network.network import Network
from roadrisk_models.arrays import Bools, Ints
from roadrisk_models.long_term import Layout

NO_TYPE = "unspecified"
RARE_TYPES = "rarer types"
MOST_TYPES = 20
MOST_ROADS_WITHOUT_SECTIONS = 200


@dataclass(frozen=True)
class Selection:
    """Any of these sections or roads, and any of these types; none named means all."""

    sections: Sequence[str] = ()
    roads: Sequence[str] = ()
    direction: str | None = None
    types: Sequence[str] = ()

    def __bool__(self) -> bool:
        return bool(self.sections or self.roads or self.types or self.direction)

    @property
    def words(self) -> str:
        what = f"incidents of type {_listed(self.types)}" if self.types else "all incidents"
        roads = [f"{road} {self.direction or ''}".strip() for road in self.roads]
        where = [*self.sections, *roads]
        return f"{what} on {_listed(where)}" if where else what


@dataclass(frozen=True)
class Parts:
    """Places are the sections by key, then one for each road's incidents that fit no section."""

    section_count: int
    roads: tuple[str | None, ...]  # of every place
    types: tuple[str, ...]

    @classmethod
    def of(cls, network: Network, events: pl.DataFrame) -> Self:
        unplaced = events.filter(pl.col("section_key").is_null())["road"]
        roads: list[str | None] = [*_commonest(unplaced.drop_nulls(), MOST_ROADS_WITHOUT_SECTIONS)]
        if not unplaced.is_in(roads).fill_null(False).all():
            roads.append(None)
        named = events["type"].fill_null(NO_TYPE)
        types = _commonest(named, MOST_TYPES)
        if named.n_unique() > MOST_TYPES:
            types.append(RARE_TYPES)
        return cls(len(network), (*network.sections["road"], *roads), tuple(types))

    def __len__(self) -> int:
        return len(self.roads)

    def numbered(self, events: pl.DataFrame) -> pl.DataFrame:
        """Add `place` and `kind`; the number past the last is for one that these parts lack."""
        unplaced = dict(
            zip(self.roads[self.section_count :], range(self.section_count, len(self)), strict=True)
        )
        kinds = {name: number for number, name in enumerate(self.types)}
        elsewhere = unplaced.pop(None, len(self))
        by_road = pl.col("road").replace_strict(unplaced, default=elsewhere, return_dtype=pl.Int64)
        rare = kinds.get(RARE_TYPES, len(kinds))
        return events.with_columns(
            place=pl.coalesce("section_key", by_road, elsewhere).cast(pl.Int64),
            kind=pl.col("type")
            .fill_null(NO_TYPE)
            .replace_strict(kinds, default=rare, return_dtype=pl.Int64),
        )

    def road_numbers(self) -> tuple[list[str | None], Ints]:
        """The distinct roads, and each place's number among them."""
        numbers = {road: number for number, road in enumerate(dict.fromkeys(self.roads))}
        return list(numbers), np.array([numbers[road] for road in self.roads])

    def layout(self, network: Network) -> Layout:
        neighbours = np.array([network.ahead, network.behind], dtype=np.int64)
        return Layout(self.road_numbers()[1], np.maximum(network.length_km, 0.01), neighbours)

    def chosen(self, selection: Selection, network: Network) -> "Chosen":
        if selection.direction and not selection.roads:
            raise BadInput("A direction needs a road.")
        places = np.full(len(self), not (selection.sections or selection.roads))
        places[[network.key_of(section) for section in selection.sections]] = True
        for road in selection.roads:
            if road not in self.roads:
                known = sorted({road for road in self.roads if road})
                raise NotFound(
                    f"There is no road {road[:100]!r}. The site has: {_listed(known, 20)}."
                )
            if selection.direction:
                places[network.keys_on(road, selection.direction)] = True
            else:
                places |= [own == road for own in self.roads]
        for name in selection.types:
            if name not in self.types:
                raise NotFound(
                    f"The log has no incidents of type {name[:100]!r}. It has: "
                    f"{_listed(self.types, 20)}."
                )
        return Chosen(places, np.isin(self.types, selection.types or self.types))


@dataclass(frozen=True)
class Chosen:
    """A selection as masks over places and types."""

    places: Bools
    types: Bools

    def among(self, events: pl.DataFrame) -> Bools:
        """An incident of a place or type that is new since the fit belongs to "all" alone."""
        places, types = (np.append(mask, mask.all()) for mask in (self.places, self.types))
        return places[events["place"].to_numpy()] & types[events["kind"].to_numpy()]

    def each_type(self) -> dict[int, "Chosen"]:
        kinds = np.arange(len(self.types))
        return {int(kind): Chosen(self.places, kinds == kind) for kind in kinds[self.types]}


def _commonest(values: pl.Series, most: int) -> list[str]:
    counts = values.rename("value").value_counts().sort("count", "value", descending=[True, False])
    return counts["value"].head(most).to_list()


def _listed(names: Sequence[str], most: int = 5) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return (", ".join(names[:most]) or "none") + more
