"""Predictions as JSON, written once for each cycle however many callers ask."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import orjson
import polars as pl
from pydantic import BaseModel, Field

from roadrisk.api.etags import entity_tag
from roadrisk.api.shapes import Time
from roadrisk.kinds import Level, Status
from roadrisk.live.snapshot import Snapshot
from roadrisk.times import iso


class Prediction(BaseModel):
    section_id: str
    time: Time = Field(description="The start of the 5 minutes that are predicted.")
    probability: float | None = Field(description="Of an incident. Null with no model.")
    status: Status = Field(description="What the probability rests on.")
    relative_risk: float | None = Field(description="As a multiple of the section's usual.")
    level: Level
    model_version: int | None
    threshold: float | None = Field(description="The probability above which an alarm is raised.")


class Freshness(BaseModel):
    valid_until: Time = Field(description="Do not act on this answer any later.")
    data_time: Time | None = Field(description="The end of the newest reading on the network.")
    data_age_s: int | None = Field(description="How old that reading was at `time`.")


class Predictions(Freshness):
    time: Time
    model_version: int | None
    items: list[Prediction]


def prediction_table(
    section_ids: Sequence[str], time: str, model_version: int | None, **arrays: Any
) -> pl.DataFrame:
    """A `Prediction` for each section, from whole-network arrays named as its fields."""

    def number(name: str) -> pl.Expr:
        return pl.when(pl.col(name).is_finite()).then(pl.col(name))

    def word(name: str, words: Iterable[str]) -> pl.Expr:
        names = pl.Series(list(map(str, words)))
        return pl.lit(names).gather(pl.col(name).cast(pl.Int64)).alias(name)

    return pl.DataFrame({"section_id": pl.Series(section_ids, dtype=pl.String), **arrays}).select(
        "section_id",
        pl.lit(time).alias("time"),
        number("probability"),
        word("status", Status),
        number("relative_risk"),
        word("level", Level),
        pl.lit(model_version, pl.Int64).alias("model_version"),
        number("threshold"),
    )


class EncodedPredictions:
    """One snapshot, ready to send as `Predictions`, whole or in part."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.network = snapshot.scene.network
        zone, data_time = snapshot.scene.zone, snapshot.data_time
        self.heading: dict[str, Any] = {
            "time": iso(snapshot.time, zone),
            "valid_until": iso(snapshot.valid_until, zone),
            "data_time": None if data_time is None else iso(data_time, zone),
            "data_age_s": None if data_time is None else max(0, int(snapshot.time - data_time)),
            "model_version": snapshot.model_version,
        }
        table = prediction_table(
            self.network.section_ids,
            self.heading["time"],
            snapshot.model_version,
            probability=snapshot.risk.probability[0],
            status=snapshot.risk.status[0],
            relative_risk=snapshot.risk.relative_risk[0],
            level=snapshot.levels[0],
            threshold=snapshot.thresholds[0],
        )
        self.rows = table.write_ndjson().encode().splitlines()
        self._opening = orjson.dumps(self.heading)[:-1] + b',"items":['
        self._roads: dict[str, list[int]] = {}

    @cached_property
    def tag(self) -> str:
        return entity_tag(self._whole)

    def json(self, sections: Iterable[str] = (), roads: Iterable[str] = ()) -> bytes:
        """The named sections and those of the named roads; with none named, all."""
        keys = [self.network.key_of(section_id) for section_id in sections]
        for road in dict.fromkeys(roads):
            if road not in self._roads:
                self._roads[road] = self.network.keys_on(road).tolist()
            keys += self._roads[road]
        return self._joined(self.rows[key] for key in dict.fromkeys(keys)) if keys else self._whole

    @cached_property
    def _whole(self) -> bytes:
        return self._joined(self.rows)

    def _joined(self, rows: Iterable[bytes]) -> bytes:
        return b"".join((self._opening, b",".join(rows), b"]}"))
