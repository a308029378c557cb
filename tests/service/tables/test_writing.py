from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import openpyxl
import polars as pl
import pytest

from roadrisk.errors import BadInput
from roadrisk.tables.reading import CellType, read_table
from roadrisk.tables.writing import FileType, table_bytes, write_table

LONDON = ZoneInfo("Europe/London")
TEXTS = ["=1+1", "+44 113", "-cmd|x", "@home", "'=quoted", "'tis", "-5", 'a,"b"\nc', "{=A1}", "007"]


@pytest.mark.parametrize("suffix", ["csv", "csv.gz", "json", "parquet", "xlsx"])
def test_text_comes_back_as_it_was_written(tmp_path, suffix):
    rows = pl.DataFrame({"note": TEXTS, "km": -1.5})
    write_table([rows[:3], rows[3:]], tmp_path / f"out.{suffix}", LONDON)
    back = read_table(tmp_path / f"out.{suffix}", {"note": CellType.TEXT, "km": CellType.NUMBER})
    assert back.drop("line").equals(rows)


def test_a_spreadsheet_is_given_no_formula(tmp_path):
    rows = pl.DataFrame({"=name": ["=1+1"], "km": -1.5})
    assert table_bytes(rows, FileType.CSV, LONDON) == b"'=name,km\n'=1+1,-1.5\n"
    write_table(rows, tmp_path / "out.xlsx", LONDON)
    cell = openpyxl.load_workbook(tmp_path / "out.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_times_carry_their_offset_and_nan_is_empty():
    times = [datetime(2023, 10, 29, hour, 30, tzinfo=UTC) for hour in (0, 1)]
    rows = pl.DataFrame({"time": times, "p": [0.5, float("nan")]})
    assert table_bytes(rows, FileType.CSV, LONDON).decode().splitlines()[1:] == [
        "2023-10-29T01:30:00+01:00,0.5",
        "2023-10-29T01:30:00+00:00,",
    ]


def test_a_failure_leaves_the_old_file_and_no_draft(tmp_path):
    def frames():
        yield pl.DataFrame({"a": [1]})
        raise BadInput("halfway")

    (tmp_path / "out.csv").write_text("old")
    with pytest.raises(BadInput, match="halfway"):
        write_table(frames(), tmp_path / "out.csv", LONDON)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
