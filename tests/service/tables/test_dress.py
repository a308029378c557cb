import gzip
import json
from datetime import UTC, datetime

import openpyxl
import pytest

from roadrisk.errors import BadInput
from roadrisk.tables import delimited, json_values
from roadrisk.tables.options import DecimalMark
from roadrisk.tables.reading import CellType, TableOptions, read_table

COLUMNS = {"site_id": CellType.TEXT, "length_km": CellType.NUMBER, "accidents": CellType.WHOLE}
CLEAN = "site_id,length_km,accidents\nCafé,1234.5,1200\n007,0.25,3\n"
ROWS = [("Café", 1234.5, 1200), ("007", 0.25, 3)]
OBJECTS = [dict(zip(COLUMNS, row, strict=True)) for row in ROWS]


@pytest.fixture
def read(tmp_path):
    def read(content, columns=COLUMNS, warn=None, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, columns, options=TableOptions(**options), warn=warn)

    return read


DRESSES = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-le"),
    "Windows Western": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "gzip under another name": gzip.compress(CLEAN.encode()),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces after commas": CLEAN.replace(",", ", "),
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "decimal commas": "site_id;length_km;accidents\nCafé;1.234,5;1.200\n007;0,25;3",
    "grouped thousands": 'site_id,length_km,accidents\nCafé,"1,234.5","1,200"\n007,.25,3.0',
    "own units": "site_id,length_km,accidents\nCafé,1 234.5 km,１２００\n007,2.5e-1,3",
    "headings as words": CLEAN.replace("site_id,length_km,", "Site ID ,Length (km),"),
    "titles and blanks": "Report, 2024\n# note\n\n" + CLEAN.replace("00\n", "00\n \n") + ",,\n",
    "units and totals": CLEAN.replace("\nCafé", "\n,km,-\nCafé") + "Total,1234.75,1203\n",
    "two files joined": CLEAN.replace("\n007", "\nsite_id,length_km,accidents\n007"),
    "all quoted": "\n".join(f'"{line}"'.replace(",", '","') for line in CLEAN.splitlines()),
    "trailing separators": CLEAN.replace("00\n", "00,,\n"),
    "JSON": json.dumps(OBJECTS, indent=1),
    "JSON Lines": "\n".join(map(json.dumps, OBJECTS)),
    "wrapped JSON": json.dumps({"count": 2, "items": OBJECTS, "next": None}),
    "JSON wrapped late": json.dumps({"bbox": [0, 1], "data": OBJECTS}),
    "edited JSON": "// saved\n" + json.dumps(OBJECTS).replace("}]", "},]"),
}


@pytest.mark.parametrize("dress", DRESSES)
def test_a_file_gives_the_same_rows_however_it_was_saved(read, dress):
    assert read(DRESSES[dress]).drop("line").rows() == ROWS


def test_the_table_is_found_in_a_workbook_with_notes_and_margins(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Sites")
    rows = [[], [None, "Title"], [None, *COLUMNS, "Time"]]
    for row in [*rows, [None, 1201, 0.1, 3, datetime(2024, 1, 31, 8)]]:
        sheet.append(row)
    book.save(tmp_path / "sites.xlsx")
    found = read_table(tmp_path / "sites.xlsx", COLUMNS, {"time": CellType.TIME})
    assert found.rows() == [(4, "1201", 0.1, 3, datetime(2024, 1, 31, 8, tzinfo=UTC))]


def test_a_comma_that_could_be_either_mark_names_the_option_that_settles_it(read):
    text = "site_id;length_km;accidents\nA;1,234;3"
    with pytest.raises(BadInput, match=r"'1,234'.*--decimal"):
        read(text)
    assert read(text, decimal=DecimalMark.COMMA)["length_km"].item() == 1.234
    assert read(text, decimal=DecimalMark.POINT)["length_km"].item() == 1234


def test_an_encoding_that_cannot_be_told_names_the_option_that_settles_it(read):
    data = CLEAN.replace("Café", "國道一號").encode("big5")
    with pytest.raises(BadInput, match=r"line 2.*--encoding"):
        read(data)
    assert read(data, encoding="big5")["site_id"][0] == "國道一號"


@pytest.mark.parametrize(
    ("zone", "name", "encoding"),
    [("Asia/Taipei", "國道一號", "big5"), ("Europe/Prague", "Plzeň", "cp1250")],
)
def test_the_code_page_of_the_sites_country_is_tried_first(read_native, zone, name, encoding):
    text = f"incident_id,time\n{name},2024-01-31 08:00".encode(encoding)
    batch = read_native("incidents", text, zone)
    assert batch.rows["incident_id"].item() == name
    assert "--encoding" in batch.warnings[0].cause


def test_one_stray_byte_does_not_spoil_the_rest_of_a_file(read):
    told = []
    rows = read(CLEAN.encode().replace(b"007", b"Z\xfcrich"), warn=told.append)
    assert rows["site_id"].to_list() == ["Café", "Zürich"]
    assert "line 3" in told[0]


def test_line_numbers_stay_true_across_blocks_blank_lines_and_quoted_line_ends(read, monkeypatch):
    monkeypatch.setattr(delimited, "_BLOCK_CHARS", 4)
    rows = read('site_id,length_km,accidents\n\n"two\n\nlines, ""A""",1,1\n5" nail,2,2\nC,3,3')
    assert rows.select("line", "site_id").rows() == [
        (3, 'two\n\nlines, "A"'),
        (6, '5" nail'),
        (7, "C"),
    ]


def test_json_is_read_across_blocks(read, monkeypatch):
    monkeypatch.setattr(json_values, "_BLOCK_CHARS", 7)
    assert read(json.dumps(OBJECTS * 20)).drop("line").rows() == ROWS * 20


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (CLEAN.replace("accidents", "acidents"), r"no column for accidents \(is it 'acidents'"),
        (CLEAN.replace("Café", '"Café'), "line 2: a quote opens"),
        (CLEAN.replace("Café", "Café, north"), "line 2: has 4 cells"),
        (CLEAN.replace(",3", ",3.5"), "line 3: accidents '3.5' is not a whole number"),
        (CLEAN.replace("0.25", "0.25 mi"), "line 3: length_km '0.25 mi' is not a number"),
        (CLEAN.replace("\nCafé", "\n,miles,\nCafé"), "length_km is said to be in miles"),
        (CLEAN.replace("accidents", "accidents,Accidents"), "two columns"),
        (gzip.compress(CLEAN.encode())[:-9], "cut short"),
        (json.dumps(OBJECTS)[:-1], "cut short"),
        (json.dumps(OBJECTS)[:-9], "line 1: not valid JSON"),
        ("[" * 100_000, "not a table"),
        (b"PAR1 and no more", "damaged"),
        (b"PK\x03\x04 and no more", "not a readable workbook"),
        ("<html>", "--format"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_file_that_cannot_be_understood_says_where_and_why(read, content, message):
    with pytest.raises(BadInput, match=message):
        read(content)
