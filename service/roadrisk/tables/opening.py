"""Opening a table file by what it holds, whatever it is called."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from roadrisk.errors import BadInput
from roadrisk.tables.decoding import find_encoding, open_bytes, open_text
from roadrisk.tables.delimited import open_delimited
from roadrisk.tables.json_values import json_rows
from roadrisk.tables.options import TableOptions
from roadrisk.tables.parquet import open_parquet
from roadrisk.tables.records import open_records
from roadrisk.tables.table import Table

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_JSON_START = re.compile(r"(?:\s|(?://|#|```)[^\n]*\n)*+(?:\{|\[\s*(?:[\[\]{]|//|$))")


def open_table(path: Path, wanted: Collection[str], options: TableOptions, zone: str = "") -> Table:
    """Open CSV, Parquet, a workbook or JSON, gzipped or not.

    The `wanted` columns show which row is the header, and keep the names they are asked by.
    The name of a `zone` hints at the code page of a file that is not Unicode.
    """
    if path.exists() and not path.is_file():
        raise BadInput(f"{path} is not a plain file. Name the files to read.")
    with open_bytes(path) as raw:
        mark = raw.read(4)
        if mark in _WORKBOOK_MARKS:
            from roadrisk.tables.workbook import open_workbook

            table = open_workbook(mark + raw.read(), path.name, wanted, options.sheet)
            return _described(table, type="workbook")
        if mark == b"PAR1":
            with path.open("rb") as stored:
                source = path if stored.read(4) == mark else mark + raw.read()
            return _described(open_parquet(source, path.name, wanted), type="Parquet")
    return _open_text_table(path, wanted, options, zone)


def _open_text_table(
    path: Path, wanted: Collection[str], options: TableOptions, zone: str
) -> Table:
    encoding = find_encoding(path, options.encoding, zone)
    with open_text(path, encoding) as stream:
        head = stream.read(1 << 16)
    if not head.strip():
        raise BadInput(f"{path.name} is empty.")
    if head.lstrip().startswith("<"):
        raise BadInput(f"{path.name} is XML or HTML, not a table. Name its format with --format.")

    def records() -> Iterator[Any]:
        with open_text(path, encoding) as stream:
            yield from json_rows(stream, path.name)

    if _JSON_START.match(head):
        table, form = open_records(records, path.name, wanted), "JSON"
    else:
        table, form = open_delimited(path, encoding, wanted, options.separator), "CSV"
    if encoding.doubt:
        table.warnings.append((None, encoding.doubt))
    return _described(table, type=form, encoding=encoding.name)


def _described(table: Table, **found: str) -> Table:
    table.found = found | table.found
    return table
