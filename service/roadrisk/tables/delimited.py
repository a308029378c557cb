"""Reading CSV and its relatives in blocks, with each row's true line number."""

import csv
import itertools
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import IO

import polars as pl

from roadrisk.errors import BadInput
from roadrisk.tables.body import data_rows
from roadrisk.tables.decoding import Encoding, open_text
from roadrisk.tables.headers import HEAD_ROWS, find_header, name_columns
from roadrisk.tables.table import FAULT, LINE, Table

_BLOCK_CHARS = 1 << 20
_LONGEST_LINE_CHARS = 8_000_000
_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space"}

# The default, 128 kB, is less than a detailed map line.
csv.field_size_limit(_LONGEST_LINE_CHARS)


def open_delimited(
    path: Path, encoding: Encoding, wanted: Collection[str], separator: str | None
) -> Table:
    with open_text(path, encoding) as stream:
        head = [stream.readline(1 << 20) for _ in range(HEAD_ROWS)]
    separator, header, header_line = _find_layout(head, wanted, _stated(separator, head[0]))
    names = name_columns(header, wanted, path.name)

    def blocks() -> Iterator[pl.DataFrame]:
        with open_text(path, encoding) as stream:
            for _ in range(header_line):
                stream.readline()
            line = header_line + 1
            while block := stream.read(_BLOCK_CHARS) + _rest_of_line(stream, path.name):
                rows = _split_plain(block, separator, line)
                if rows is None:
                    rows, line = _split_quoted(block, stream, separator, line, path.name)
                else:
                    line += rows.height
                yield _into_columns(table, rows, names, len(header))

    table = Table(
        path.name,
        {name: header[position].strip() for position, name in names.items()},
        lambda: data_rows(table, blocks()),
        {"separator": _SEPARATORS.get(separator, separator), "header": f"line {header_line}"},
        guarded_text=True,
    )
    return table


def _rest_of_line(stream: IO[str], origin: str) -> str:
    text = stream.readline(_LONGEST_LINE_CHARS)
    if len(text) == _LONGEST_LINE_CHARS:
        raise BadInput(f"{origin} has a line of more than 8 million characters; it is no table.")
    return text


def _stated(separator: str | None, first_line: str) -> str | None:
    if separator is None:
        hint = re.match(r'"?sep=(.)', first_line, re.IGNORECASE)
        return hint[1] if hint and hint[1] != '"' else None
    by_name = {name: sign for sign, name in _SEPARATORS.items()} | {"\\t": "\t"}
    sign = by_name.get(separator.lower(), separator)
    if len(sign) != 1 or sign in '"\r\n':
        raise BadInput(f"A separator is one character, or the word tab; not {separator!r}.")
    return sign


def _find_layout(
    head: list[str], wanted: Collection[str], stated: str | None
) -> tuple[str, list[str], int]:
    """The separator under which a row looks most like a header; that row; and its last line."""
    layouts = []
    for separator in stated or _SEPARATORS:
        reader = csv.reader(head, delimiter=separator, skipinitialspace=True)
        try:
            rows = [(row, reader.line_num) for row in reader]
        except csv.Error:
            continue
        index, (matches, width) = find_header([row for row, _ in rows], wanted)
        # Any sentence splits at spaces, so they must prove themselves by naming columns.
        score = (matches - 1, 0) if separator == " " else (matches, width)
        layouts.append((score, separator, *rows[index]))
    return max(layouts, key=lambda layout: layout[0])[1:] if layouts else (",", [], 1)


def _split_plain(block: str, separator: str, line: int) -> pl.DataFrame | None:
    """The block's cells, or None if its quotes hide separators, quotes or line ends."""
    if separator == " ":
        return None
    lines = pl.Series("cells", block.removesuffix("\n").split("\n"))
    if '"' in block:
        sign = pl.escape_regex(separator)
        cell = f'(?:"[^"{sign}]*"|[^"{sign}]*)'
        if not lines.str.contains(f"^{cell}(?:{sign}{cell})*$").all():
            return None
        lines = lines.str.replace_all('"', "", literal=True)
    return lines.str.split(separator).to_frame().with_row_index(LINE, line)


def _split_quoted(
    block: str, rest: IO[str], separator: str, line: int, origin: str
) -> tuple[pl.DataFrame, int]:
    """The block's cells and the next line's number. A last open quote is followed into `rest`."""
    lines = [text + "\n" for text in block.removesuffix("\n").split("\n")]
    in_block = len(lines)

    def more() -> Iterator[str]:
        while text := _rest_of_line(rest, origin):
            lines.append(text)
            yield text

    reader = csv.reader(
        itertools.chain(lines[:], more()), delimiter=separator, skipinitialspace=True
    )
    rows, starts = [], []
    while (start := reader.line_num) < in_block:
        try:
            rows.append(next(reader))
            if reader.line_num > start + 1:
                # A quote left open would silently swallow the rows after it.
                spanned = lines[start : reader.line_num]
                next(csv.reader(spanned, delimiter=separator, skipinitialspace=True, strict=True))
        except csv.Error as error:
            raise BadInput(
                f"{origin}, line {line + start}: a quote opens here and is not properly closed."
            ) from error
        starts.append(line + start)
    # Polars builds one flat column far faster than a column of lists.
    owners = [start for start, row in zip(starts, rows, strict=True) for _ in row]
    flat = pl.DataFrame(
        {LINE: owners, "cells": list(itertools.chain.from_iterable(rows))},
        schema={LINE: pl.UInt32, "cells": pl.String},
    )
    return flat.group_by(LINE, maintain_order=True).agg("cells"), line + reader.line_num


def _into_columns(
    table: Table, rows: pl.DataFrame, names: dict[int, str], width: int
) -> pl.DataFrame:
    cells = pl.col("cells").list
    named_width = max(names, default=0) + 1
    short = rows.filter(cells.len().is_between(2, named_width - 1))
    message = "has fewer cells than the header; the last ones are taken as empty"
    table.warnings.extend((line, message) for line in short[LINE])
    fault = pl.lit(None, pl.String)
    if rows.select((cells.len() > width).any()).item():
        fault = pl.when(cells.slice(width).list.join("").str.strip_chars() != "").then(
            pl.format(
                f"has {{}} cells under a header of {width}; is there an unquoted separator?",
                cells.len(),
            )
        )
    return rows.select(
        *(cells.get(at, null_on_oob=True).alias(name) for at, name in names.items()),
        pl.col(LINE).cast(pl.Int64),
        fault.alias(FAULT),
    )
