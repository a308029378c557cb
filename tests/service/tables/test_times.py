from datetime import UTC, datetime

import pytest

from roadrisk.errors import BadInput
from roadrisk.tables import delimited
from roadrisk.tables.options import DateOrder

CHICAGO = "America/Chicago"


def incidents(*times):
    return "incident_id,time\n" + "".join(f'i{at},"{time}"\n' for at, time in enumerate(times))


def readings(day, *clocks):
    rows = (f"{day} {clock},D,300,{count}\n" for count, clock in enumerate(clocks))
    return "time,detector_id,interval_s,count\n" + "".join(rows)


def utc(batch):
    return batch.rows["time"].dt.strftime("%H:%M").to_list()


@pytest.mark.parametrize(
    "written",
    [
        "2024-01-31 14:30",
        "2024-01-31T14:30:00.000",
        "2024-01-31T20:30Z",
        "2024-01-31 20:30:00+00",
        "2024-02-01T02:00:00+0530",
        "2024-01-31 20:30 UTC",
        "2024/1/31 14:30",
        "31/01/2024 14:30",
        "1/31/24 2:30 PM",
        "31.01.2024 14.30",
        "31-Jan-2024 14h30",
        "January 31st, 2024 at 2:30 p.m.",
        "31. Januar 2024 14:30 Uhr",
        "Wed Jan 31 14:30:00 CST 2024",
        "Wed, 31 Jan 2024 20:30:00 GMT",
        "2024年1月31日 14時30分",
        "20240131T143000",
        "202401311430",
        "45322.6041666667",
        "1706733000",
        "1706733000000",
    ],
)
def test_usual_spellings_give_the_same_instant(read_native, written):
    batch = read_native("incidents", incidents(written), CHICAGO)
    assert batch.rows["time"].item() == datetime(2024, 1, 31, 20, 30, tzinfo=UTC)


@pytest.mark.parametrize("written", ["2024-02-30 10:00", "2024-01-31 25:00", "14:30", "soon", "7"])
def test_a_time_that_is_none_is_refused_with_its_line(read_native, written):
    batch = read_native("incidents", incidents("2024-01-31 10:00", written))
    assert [(p.line, p.cause) for p in batch.refused] == [
        (3, f"time '{written}' is not a date and time")
    ]


def test_a_file_with_no_readable_time_fails_as_a_whole(read_native):
    with pytest.raises(BadInput, match="no time can be read"):
        read_native("incidents", incidents("Monday", "Tuesday"))


def test_day_and_month_that_cannot_be_told_name_the_option(read_native):
    text = incidents("01/02/2024 10:00", "03/02/2024 10:00")
    with pytest.raises(BadInput, match="--date-order"):
        read_native("incidents", text)
    told = read_native("incidents", text, table={"date_order": DateOrder.MONTH_FIRST})
    assert told.rows["time"].dt.month().to_list() == [1, 3]


def test_one_telling_date_far_down_settles_the_whole_file(read_native, monkeypatch):
    monkeypatch.setattr(delimited, "_BLOCK_CHARS", 1)
    batch = read_native("incidents", incidents(*["01/02/2024 10:00"] * 4, "13/02/2024 10:00"))
    assert set(batch.rows["time"].dt.month()) == {2}


def test_dates_in_both_orders_are_not_guessed_at(read_native):
    with pytest.raises(BadInput, match="--date-order"):
        read_native("incidents", incidents("13/02/2024 10:00", "02/13/2024 10:00"))


def test_a_foreign_abbreviation_names_the_option_for_the_zone(read_native):
    with pytest.raises(BadInput, match="--timezone"):
        read_native("incidents", incidents("2024-01-31 10:00 IST"), CHICAGO)


def test_a_date_and_a_time_in_two_columns_are_joined(read_native):
    batch = read_native("incidents", "incident_id,Date,Time\nA,2024-01-31,14:30")
    assert batch.rows["time"].item() == datetime(2024, 1, 31, 14, 30, tzinfo=UTC)


@pytest.mark.parametrize(
    ("clocks", "instants"),
    [
        ("01:30 01:30", "06:30 07:30"),
        ("00:55 01:00 01:30 01:00 01:30 02:00", "05:55 06:00 06:30 07:00 07:30 08:00"),
        ("01:00 01:00 01:30 01:30", "06:00 07:00 06:30 07:30"),
        ("00:55 01:50 01:05 01:55", "05:55 06:50 07:05 07:55"),
        ("02:30 02:00 01:30 01:30 00:30", "08:30 08:00 07:30 06:30 05:30"),
    ],
)
def test_the_doubled_hour_is_told_apart_by_order(read_native, clocks, instants):
    batch = read_native("readings", readings("2023-11-05", *clocks.split()), CHICAGO)
    assert utc(batch) == instants.split()
    assert len(batch.warnings) == sum(clock.startswith("01") for clock in clocks.split())


def test_the_order_is_kept_from_piece_to_piece_and_for_each_detector(read_native, monkeypatch):
    monkeypatch.setattr(delimited, "_BLOCK_CHARS", 1)
    rows = "".join(f"2023-11-05 01:30,{detector},1\n" for detector in "ABAB")
    batch = read_native("readings", "time,detector_id,count\n" + rows, CHICAGO)
    assert utc(batch) == ["06:30", "06:30", "07:30", "07:30"]


def test_a_third_reading_of_a_doubled_time_overwrites_neither(read_native):
    batch = read_native("readings", readings("2023-11-05", *["01:30"] * 3), CHICAGO)
    assert batch.rows["count"].to_list() == [0, 1]
    assert "clocks go back" in batch.refused[0].cause


def test_live_data_in_the_second_pass_does_not_overwrite_the_first(read_native):
    now = int(datetime(2023, 11, 5, 7, 36, tzinfo=UTC).timestamp())
    assert utc(read_native("readings", readings("2023-11-05", "01:30"), CHICAGO, now=now)) == [
        "07:30"
    ]


def test_a_skipped_time_moves_forward_unless_that_time_has_its_own_row(read_native):
    moved = read_native("readings", readings("2024-03-10", "01:30", "02:30"), CHICAGO)
    assert utc(moved) == ["07:30", "08:30"]
    assert "clocks go forward" in moved.warnings[0].cause
    clash = read_native("readings", readings("2024-03-10", "02:30", "03:30"), CHICAGO)
    assert clash.rows["count"].to_list() == [1]
    assert "clocks go forward" in clash.refused[0].cause


def test_a_two_digit_year_in_front_is_not_taken_for_the_day(read_native):
    text = incidents("24/01/15 08:00", "24/01/05 08:00")
    with pytest.raises(BadInput, match="--date-order"):
        read_native("incidents", text)
    told = read_native("incidents", text, table={"date_order": DateOrder.YEAR_FIRST})
    assert told.rows["time"].dt.day().to_list() == [15, 5]
