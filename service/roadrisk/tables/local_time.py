"""Turning wall-clock times into instants, on the two nights a year when that takes a rule.

A time that a clock change doubles is the first of its two instants until its series of rows
shows the clock stepping back, or gives the same time again; then it is the second. A time that
is skipped is read as if the clock had not changed yet, so 02:30 becomes 03:30.
"""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import polars as pl

INSTANT = pl.Datetime("us", "UTC")

_FIRST = "occurs twice as the clocks go back; taken as the first"
_SECOND = "occurs twice as the clocks go back; taken as the second, by its order"
_SKIPPED = "does not exist as the clocks go forward; read as if they had not yet changed"
_THIRD = "occurs twice as the clocks go back, and earlier rows have taken both; give its offset"
_TAKEN = "does not exist as the clocks go forward, and the time it would become has its own row"


@dataclass
class _Night:
    """What one series has shown so far of one doubled hour."""

    furthest_s: int
    stepped_back: bool = False
    used: dict[int, list[bool]] = field(default_factory=dict)


class LocalClock:
    """Settles the local times of one file, remembering their order from piece to piece."""

    def __init__(self, zone: ZoneInfo, now: int | None = None) -> None:
        """`now` is given for live data, which is taken to be as recent as it can be."""
        self._zone, self._now = zone, now
        self._nights: dict[tuple[object, int], _Night] = {}

    def settle(self, walls: pl.Series, series: pl.Series | None = None) -> pl.DataFrame:
        """`time` (UTC) and `remark` for each naive time, in the order of the file.

        `series` names what each row measures, where one time can have only one row (a
        detector). `remark` is null unless a rule was needed; `time` is null where it failed.
        """
        walls = walls.cast(pl.Datetime("us"))
        local = walls.dt.replace_time_zone(self._zone.key, ambiguous="null", non_existent="null")
        times = local.dt.convert_time_zone("UTC").alias("time")
        remarks = pl.repeat(None, len(walls), dtype=pl.String, eager=True).alias("remark")
        odd = (times.is_null() & walls.is_not_null()).arg_true()
        if len(odd):
            instants, causes = zip(*self._settle_odd(walls, times, series, odd), strict=True)
            times.scatter(odd, pl.from_epoch(pl.Series(instants, dtype=pl.Int64)).cast(INSTANT))
            remarks = (
                remarks.to_frame()
                .with_row_index()
                .update(pl.DataFrame({"index": odd, "remark": causes}), on="index")["remark"]
            )
        return pl.DataFrame([times, remarks])

    def _settle_odd(
        self, walls: pl.Series, times: pl.Series, series: pl.Series | None, odd: pl.Series
    ) -> list[tuple[int | None, str]]:
        seconds = walls.dt.epoch("s")
        keys = series.gather(odd).to_list() if series is not None else [None] * len(odd)
        direction = _direction(seconds, series)
        taken: set[tuple[object, int]] | None = None
        settled: list[tuple[int | None, str]] = []
        for key, wall_s in zip(keys, seconds.gather(odd), strict=True):
            wall = datetime.fromtimestamp(wall_s, UTC).replace(tzinfo=self._zone)
            first, second = int(wall.timestamp()), int(wall.replace(fold=1).timestamp())
            instant: int | None
            if first > second:
                if taken is None:
                    instants = times.dt.epoch("s")
                    taken = set() if series is None else set(zip(series, instants, strict=True))
                instant, cause = (None, _TAKEN) if (key, first) in taken else (first, _SKIPPED)
            elif self._now is not None and 0 <= self._now - second < second - first:
                instant, cause = second, _SECOND
            else:
                later = self._is_later(key, wall_s, direction, single=series is not None)
                outcomes = {False: (first, _FIRST), True: (second, _SECOND), None: (None, _THIRD)}
                instant, cause = outcomes[later]
            settled.append((instant, f"{wall:%Y-%m-%d %H:%M} {cause}"))
        return settled

    def _is_later(self, key: object, wall_s: int, direction: int, single: bool) -> bool | None:
        if direction == 0 and not single:
            return False
        step = direction or 1
        night = self._nights.setdefault((key, wall_s // 86_400), _Night(wall_s * step))
        night.stepped_back |= direction != 0 and wall_s * step < night.furthest_s
        night.furthest_s = max(night.furthest_s, wall_s * step)
        second_pass = night.stepped_back
        if single:
            used = night.used.setdefault(wall_s, [])
            if len(used) == 2:
                return None
            second_pass = not used[0] if used else second_pass
            used.append(second_pass)
        return second_pass == (step > 0)


def _direction(seconds: pl.Series, series: pl.Series | None) -> int:
    """1 if the rows run forward in time, -1 if backward, and 0 if their order tells nothing."""
    rows = pl.DataFrame({"wall_s": seconds}).with_columns(series=0 if series is None else series)
    steps = rows.drop_nulls("wall_s").select(pl.col("wall_s").diff().over("series")).to_series()
    # Steps of under an hour the other way are what a clock change itself looks like.
    forward, backward = int((steps > 0).sum()), int((steps < 0).sum())
    if forward >= backward or backward < 2:
        return 1 if (steps < -3600).sum() <= 0.1 * forward else 0
    return -1 if (steps > 3600).sum() <= 0.1 * backward else 0
