"""Reading a table's columns of times, with one order of day and month for the whole file."""

from collections.abc import Callable, Iterable
from zoneinfo import ZoneInfo

import polars as pl

from roadrisk.errors import BadInput
from roadrisk.tables.dates import UnknownZone, read_time
from roadrisk.tables.local_time import INSTANT, LocalClock
from roadrisk.tables.options import DateOrder
from roadrisk.tables.table import Table

_ISO = r"^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d"
_ORDER_MATTERS = r"(?:^|[^\d:./+-])(\d{1,2})([-/. ])\s?(\d{1,2})[-/. ]\s?(\d{4}|\d\d)(?:[^\d:]|$)"
_YEARS = (1900, 2200)


class TimeReader:
    """Turns cells into instants. `written` rereads all the file's times, if the order needs it."""

    def __init__(
        self,
        table: Table,
        zone: ZoneInfo,
        order: DateOrder | None,
        written: Callable[[], Iterable[pl.Series]],
        now: int | None = None,
    ) -> None:
        self._table, self._zone, self._order, self._written = table, zone, order, written
        self._now = now
        self._clocks: dict[str, LocalClock] = {}

    def read(self, cells: pl.Series, series: pl.Series | None = None) -> pl.DataFrame:
        """`time`, in whole seconds, and `remark` for each cell; see `LocalClock.settle`."""
        if isinstance(cells.dtype, pl.Datetime) and cells.dtype.time_zone:
            read = pl.DataFrame({"wall_s": cells.dt.epoch("s")}).with_columns(offset_s=0)
        elif isinstance(cells.dtype, pl.Datetime | pl.Date):
            read = pl.DataFrame({"wall_s": cells.dt.epoch("s")}).with_columns(offset_s=None)
        else:
            read = self._read_text(cells)
        first, last = (365.2425 * 86_400 * (year - 1970) for year in _YEARS)
        wall_s = pl.when(pl.col("wall_s").is_between(first, last)).then("wall_s")
        offset_s = pl.col("offset_s").cast(pl.Int64)
        read = read.select(
            stated=pl.from_epoch(wall_s - offset_s).cast(INSTANT),
            wall=pl.from_epoch(pl.when(offset_s.is_null()).then(wall_s)),
        )
        if read["wall"].is_not_null().any():
            self._table.found["times without an offset"] = self._zone.key
        clock = self._clocks.setdefault(cells.name, LocalClock(self._zone, self._now))
        settled = clock.settle(read["wall"], series)
        return settled.with_columns(pl.col("time").fill_null(read["stated"]))

    def _read_text(self, cells: pl.Series) -> pl.DataFrame:
        # Readings repeat each time once per detector, so each spelling is read only once.
        spellings = _read_iso(cells.drop_nulls().unique())
        others = spellings.filter(pl.col("wall_s").is_null())["text"]
        if len(others):
            read = pl.DataFrame(self._read_each(others), spellings.schema, orient="row")
            spellings = pl.concat([spellings.drop_nulls("wall_s"), read])
        return cells.to_frame("text").join(spellings, on="text", how="left", maintain_order="left")

    def _read_each(self, spellings: pl.Series) -> list[tuple[str, int, int | None]]:
        if self._order is None and spellings.str.contains(_ORDER_MATTERS).any():
            self._order = self._find_order()
            self._table.found["date order"] = self._order.value
        rows, dates_only = [], 0
        for text in spellings.filter(spellings.str.len_bytes() < 100):
            try:
                time = read_time(text, self._order or DateOrder.DAY_FIRST, self._zone)
            except UnknownZone as error:
                raise BadInput(
                    f"{self._table.name}: the zone of {text!r} cannot be told, as {error} is not "
                    f"used in {self._zone.key}. Name the file's zone with --timezone, or write "
                    "offsets such as +01:00."
                ) from None
            if time is not None:
                rows.append((text, time.wall_s, time.offset_s))
                dates_only += not time.has_clock
        if dates_only:
            message = "some dates have no time of day; they are taken as midnight"
            self._table.warnings.append((None, message))
        return rows

    def _find_order(self) -> DateOrder:
        examples: dict[DateOrder, str] = {}
        doubtful = None
        for cells in self._written():
            texts = cells.cast(pl.String).drop_nulls().unique(maintain_order=True)
            parts = texts.str.extract_groups(_ORDER_MATTERS).struct.unnest()
            dates = parts.with_columns(text=texts).drop_nulls()
            one, two = (pl.col(part).cast(pl.Int64, strict=False) for part in "13")
            short = dates.filter(pl.col("4").str.len_chars() == 2)
            # In 24-01-31, the year is the end that changes least.
            if (
                short["1"].n_unique() < short["4"].n_unique()
                and (short["1"].str.zfill(2) >= "13").all()
            ):
                examples.setdefault(DateOrder.YEAR_FIRST, short["text"][-1])
            # Nobody writes the month first with dots.
            dotted = (pl.col("2") == ".") & (two <= 12)
            for order, proof in (
                (DateOrder.DAY_FIRST, (one.is_between(13, 31) & (two <= 12)) | dotted),
                (DateOrder.MONTH_FIRST, two.is_between(13, 31) & (one <= 12)),
            ):
                for text in dates.filter(proof)["text"].head(1):
                    examples.setdefault(order, text)
            doubtful = doubtful or dates.filter(one != two, one <= 12, two <= 12)["text"].first()
        proven = len(examples) == 1 and DateOrder.YEAR_FIRST not in examples
        if proven or not (examples or doubtful):
            return next(iter(examples), DateOrder.DAY_FIRST)
        shown = " and ".join(map(repr, examples.values())) or repr(doubtful)
        raise BadInput(
            f"{self._table.name}: day, month and year cannot be told apart in {shown}. "
            "Give their order with --date-order dmy, mdy or ymd, or write dates as 2024-01-31."
        )


def _read_iso(texts: pl.Series) -> pl.DataFrame:
    """The common, standard spellings at full speed; `wall_s` is null for the rest."""
    text = pl.col("text")
    full = text.str.replace(r"^(.{10})[T ](\d\d:\d\d)($|[Z+-])", "${1}T${2}:00${3}")
    wall = full.str.head(19).str.replace(" ", "T", literal=True)
    wall_s = wall.str.to_datetime("%Y-%m-%dT%H:%M:%S", strict=False, time_unit="us").dt.epoch("s")
    tail = full.str.slice(19)
    hours, minutes = (tail.str.slice(at, 2).cast(pl.Int64, strict=False) for at in (1, 4))
    sign = pl.when(tail.str.starts_with("-")).then(-1).otherwise(1)
    standard = full.str.contains(_ISO + r"(?:Z|[+-](?:0\d|1[0-4]):[0-5]\d)?$")
    return texts.to_frame("text").with_columns(
        wall_s=pl.when(standard).then(wall_s),
        offset_s=pl.when(tail == "Z").then(0).otherwise(sign * (hours * 3600 + minutes * 60)),
    )
