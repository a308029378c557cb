import sys
from zoneinfo import ZoneInfo

import polars as pl

from roadrisk.cli.output import emit


def test_a_wide_table_is_shown_whole_and_as_plain_text_on_a_narrow_terminal(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "30")
    monkeypatch.setenv("TTY_COMPATIBLE", "0")
    row = {"id": "A", "name": "[red]Bridge\x1b[2J", "lanes": None, "probability": 0.000123456}
    emit(pl.DataFrame([row]), None, ZoneInfo("UTC"))
    out, err = capsys.readouterr()
    assert [line.split() for line in out.splitlines() if line] == [
        ["id", "name"],
        ["A", "[red]Bridge", "[2J"],
        ["id", "probability"],
        ["A", "0.000123"],
    ]
    assert "not shown: lanes" in err
