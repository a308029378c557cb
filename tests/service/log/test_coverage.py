import numpy as np
import pytest

from roadrisk.clock import FixedClock
from roadrisk.errors import BadInput
from roadrisk.log.coverage import coverage, long_silences
from roadrisk.store.tables.live import live_spans
from roadrisk.times import parse_time
from tests.fixtures.log import crash, load_rows
from tests.fixtures.sites import NOON, lay_road


@pytest.fixture
def logged(make_site):
    def logged(**log):
        site = make_site(site={"timezone": "Europe/London"}, log=log)
        lay_road(site)
        load_rows(site, "incidents", crash("A", "2024-01-10 08:00"), crash("B", "2024-03-31 09:00"))
        return site

    return logged


def days(site, *dates):
    return tuple(parse_time(f"2024-{date}", site.zone) for date in dates)


def test_an_empty_log_covers_nothing(site):
    lay_road(site)
    assert not coverage(site)
    assert not coverage(site).covered(np.array([0, NOON])).any()


def test_the_log_covers_the_local_days_from_its_first_entry_to_its_last(logged):
    site = logged()
    start, end = days(site, "01-10", "04-01")
    assert coverage(site).spans() == [(start, end)]
    covered = coverage(site).covered(np.array([start - 300, start, end - 300, end]))
    assert covered[:, 0].tolist() == [False, True, True, False]


def test_entries_from_until_on_are_not_looked_at(logged):
    site = logged()
    assert coverage(site, *days(site, "03-01")).spans() == [days(site, "01-10", "01-11")]


def test_the_config_can_state_the_span(logged):
    site = logged(covers_from="2024-01-01", covers_to="2024-05-01")
    assert coverage(site).spans() == [days(site, "01-01", "05-01")]


def test_gaps_are_left_out_everywhere_or_where_they_are_declared(logged):
    february = {"from": "2024-02-01", "to": "2024-03-01"}
    site = logged(
        gaps=[
            {"from": "2024-01-20", "to": "2024-01-21"},
            {**february, "road": "A1", "from_km": 2, "to_km": 1},
            {"from": "2024-03-05", "to": "2024-03-06", "section": "S2"},
        ]
    )
    covered = coverage(site).covered(np.array(days(site, "01-20", "02-10", "03-05")))
    assert covered.astype(int).tolist() == [[0, 0, 0], [1, 0, 1], [1, 1, 0]]
    assert coverage(site).spans(1)[1:] == [
        days(site, "01-21", "02-01"),
        days(site, "03-01", "04-01"),
    ]


def test_a_gap_on_an_unknown_section_is_an_error(logged):
    site = logged(gaps=[{"from": "2024-02-01", "to": "2024-03-01", "section": "S22"}])
    with pytest.raises(BadInput, match=r"log.gaps\[1\].*Did you mean 'S2'"):
        coverage(site)


def test_running_live_covers_its_own_span_but_not_the_months_before_or_the_last_minutes(logged):
    site = logged()
    site.clock = FixedClock(NOON + 7200)
    with site.db.write("live") as connection:
        connection.execute(live_spans.insert().values(start_time=NOON, end_time=NOON + 7200))
    load_rows(site, "incidents", crash("C", NOON + 3600))
    assert coverage(site).spans() == [days(site, "01-10", "04-01"), (NOON, NOON + 5400)]


def test_a_stray_date_shows_as_a_long_silence_until_its_gap_is_declared(make_site):
    entries = [crash(f"C{n}", NOON - n * 20_000) for n in range(1, 40)]
    stray = crash("stray", "2014-06-01 08:00")
    undeclared, declared = make_site(), make_site(log={"covers_from": "2024-05-25"})
    for site in (undeclared, declared):
        load_rows(site, "incidents", stray, *entries)
    silence = (parse_time(stray["time"], site.zone), entries[-1]["time"])
    assert long_silences(undeclared, coverage(undeclared)) == [silence]
    assert long_silences(declared, coverage(declared)) == []


def test_a_log_that_runs_late_does_not_yet_cover_its_last_minutes(logged):
    site = logged(delay_min=10)
    until = days(site, "02-01")[0]
    load_rows(site, "incidents", crash("C", until - 60))
    assert coverage(site, until).end == until - 600
