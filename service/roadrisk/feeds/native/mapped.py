"""Applying a mapping: a foreign table seen as a native one."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl

from roadrisk.feeds.columns import DEFAULT_INTERVAL_S, cell_types
from roadrisk.feeds.native.mapping import FACTORS, ColumnRule, Mapping, Unit
from roadrisk.tables.cells import CellType, as_text
from roadrisk.tables.table import FAULT, LINE, Table

_SPREADSHEET_DAY_ZERO = r"^(?:1899-12-3[01]|190[04]-01-01)[ T]"


def mapped_table(table: Table, mapping: Mapping) -> Table:
    """The table under native names, with codes replaced; its numbers keep their own units."""
    types = cell_types(mapping.kind)

    def pieces() -> Iterator[pl.DataFrame]:
        for piece in table.pieces():
            yield piece.select(LINE, FAULT).with_columns(
                _column(piece, rule, types.get(name)).alias(name)
                for name, rule in mapping.columns.items()
            )

    sources = {name: _in_words(rule) for name, rule in mapping.columns.items()}
    return replace(table, headers=sources, pieces=pieces)


def in_native_units(rows: pl.DataFrame, mapping: Mapping, interval_s: int | None) -> pl.DataFrame:
    # Flows come last, as they need the interval in seconds.
    for name in sorted(mapping.columns, key=lambda name: name in ("count", "trucks")):
        if (unit := mapping.columns[name].unit) is None:
            continue
        value = (pl.col(name) - (32 if unit is Unit.FAHRENHEIT else 0)) * FACTORS[name][unit]
        if name in ("count", "trucks"):
            given = pl.col("interval_s") if "interval_s" in rows.columns else pl.lit(None)
            value *= given.fill_null(interval_s or DEFAULT_INTERVAL_S)
        rows = rows.with_columns(value.round(6))
    return rows


def made_up_ids(rows: pl.DataFrame) -> pl.Series:
    """An id from what each row says, so that a row met again, in any file, is the same row."""
    cells = rows.drop(LINE).select(pl.all().cast(pl.String).fill_null(""))
    texts = cells.select(pl.concat_str(sorted(cells.columns), separator="\x1f")).to_series()
    digests = [hashlib.sha256(text.encode()).hexdigest()[:14] for text in texts]
    return "r" + pl.Series(digests, dtype=pl.String)


def _in_words(rule: ColumnRule) -> str:
    if rule.value is not None:
        return f"always {rule.value}"
    source = " + ".join(rule.column) or f"count of {', '.join(rule.count_of)}"
    return source + (f", in {rule.unit}" if rule.unit else "") + (", coded" if rule.codes else "")


def _written(value: str | float | bool) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _column(piece: pl.DataFrame, rule: ColumnRule, cell_type: CellType | None) -> pl.Series:
    if rule.value is not None:
        return pl.repeat(_written(rule.value), piece.height, eager=True)
    if len(rule.column) == 1 and not (rule.codes or rule.missing or rule.otherwise):
        return piece[rule.column[0]]
    headings = rule.column or rule.count_of
    texts = pl.DataFrame(as_text(piece[name]).alias(str(at)) for at, name in enumerate(headings))
    absent = [_written(mark) for mark in rule.missing]
    parts = [pl.when(~pl.col(name).is_in(absent)).then(name) for name in texts.columns]
    if rule.count_of:
        ticked = (~part.str.to_lowercase().is_in(["0", "false", "no", "n"]) for part in parts)
        return texts.select(pl.sum_horizontal(ticked)).to_series()
    cell = _time(parts) if cell_type is CellType.TIME else pl.concat_str(parts, separator="-")
    if rule.codes or rule.otherwise:
        codes = {code.lower(): _written(value) for code, value in rule.codes.items()}
        coded = cell.str.to_lowercase().replace_strict(codes, default=None, return_dtype=pl.String)
        other = cell if rule.otherwise is None else pl.lit(rule.otherwise)
        cell = pl.when(cell.is_not_null()).then(coded.fill_null(other))
    return texts.select(cell).to_series()


def _time(parts: Sequence[pl.Expr]) -> pl.Expr:
    """One text from a date and a clock time, each of which may be spread over columns."""
    if len(parts) == 1:
        return parts[0]
    if len(parts) == 2:
        date, clock_parts = parts[0].str.replace(r"[ T]00:00:00(\.0+)?$", ""), parts[1:]
    else:
        date = pl.format("{}-{}-{}", parts[0], parts[1].str.zfill(2), parts[2].str.zfill(2))
        clock_parts = parts[3:]
    if not clock_parts:
        return date
    if len(clock_parts) > 1:
        clock = pl.concat_str([part.str.zfill(2) for part in clock_parts], separator=":")
    else:
        clock = clock_parts[0].str.replace(_SPREADSHEET_DAY_ZERO, "")
        # 930 is half past nine, unless the column is the hour after a year, month and day.
        hour_alone = pl.lit(len(parts) == 4) & (clock.str.len_chars().max() <= 2)
        digits = pl.when(hour_alone).then(clock + "00").otherwise(clock).str.zfill(4)
        spelt = digits.str.slice(0, 2) + ":" + digits.str.slice(2)
        clock = pl.when(clock.str.contains(r"^\d{1,4}$")).then(spelt).otherwise(clock)
    return date + " " + clock
