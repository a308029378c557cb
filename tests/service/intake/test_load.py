import polars as pl
import pytest

from roadrisk.batch import Batch
from roadrisk.errors import BadInput
from roadrisk.intake import export
from roadrisk.intake.load import load
from roadrisk.kinds import Kind
from tests.fixtures.log import crash, load_rows
from tests.fixtures.sites import NOON, lay_road

T = NOON - 3600


def reading(time=T, detector_id="S0-1", count=8, **more):
    return {"time": time, "detector_id": detector_id, "count": count, **more}


def stored(site, kind, start=None, end=None):
    return pl.concat(export.frames(site, Kind(kind), start, end), how="vertical_relaxed")


ROWS = {
    "sections": (
        {"section_id": "S9", "road": "A2", "direction": "N", "start_km": 0, "end_km": 1},
        {"end_km": 2},
    ),
    "detectors": ({"detector_id": "D", "section_id": "S1"}, {"lane": 2}),
    "readings": (reading(), {"count": 9}),
    "incidents": (crash("A", T), {"km": 2.5}),
    "closures": (
        {"closure_id": "C", "time": NOON + 86_400, "section_id": "S1"},
        {"lanes_closed": 1},
    ),
    "weather": ({"time": T, "condition": "rain"}, {"condition": "snow"}),
}


def test_loading_twice_changes_nothing_and_a_correction_replaces_the_row(any_site):
    lay_road(any_site)
    for kind, (row, correction) in ROWS.items():
        tallies = [load_rows(any_site, kind, r).tally(kind) for r in (row, row, row | correction)]
        assert [(t.added, t.changed, t.unchanged) for t in tallies] == [
            (1, 0, 0),
            (0, 0, 1),
            (0, 1, 0),
        ]
        assert stored(any_site, kind).row(-1, named=True).items() >= correction.items()


def test_ten_counts_of_55_in_one_lane_are_impossible_but_not_on_a_carriageway(site):
    lay_road(site)
    load_rows(site, "detectors", {"detector_id": "whole", "section_id": "S0"})
    rows = [reading(T + 30 * n, name, 55) for name in ("S0-1", "whole") for n in range(10)]
    summary = load_rows(site, "readings", *rows)
    assert [note.line for note in summary.refused.kept] == list(range(1, 11))
    assert "impossible" in summary.refused.kept[0].cause
    assert stored(site, "readings")["detector_id"].to_list() == ["whole"] * 10


def test_a_reading_from_next_year_or_an_unknown_detector_is_refused(site):
    lay_road(site)
    rows = (reading(NOON + 365 * 86_400), reading(detector_id="X"), reading())
    summary = load_rows(site, "readings", *rows)
    assert summary.accepted == 1
    assert "in the future" in summary.refused.kept[0].cause
    assert "'X' is unknown" in summary.refused.kept[1].cause
    tally = load_rows(site, "readings", *rows, skip_unknown=True).tally("readings")
    assert (tally.refused, tally.passed_over) == (1, 1)


def test_of_rows_that_disagree_the_last_is_kept_and_the_other_is_told_of(site):
    lay_road(site)
    summary = load_rows(site, "readings", reading(count=1), reading(), reading())
    assert [note.line for note in summary.warnings.kept] == [1]
    assert summary.tally("readings").repeated == 2
    assert stored(site, "readings")["count"].to_list() == [8]


def test_a_detector_without_a_section_is_placed_by_position_and_direction(site):
    lay_road(site)
    here = {"lat": 52.0135, "lon": 0.0001}
    rows = ({"detector_id": name, "bearing": to, **here} for name, to in (("up", 5), ("down", 185)))
    summary = load_rows(site, "detectors", *rows)
    assert stored(site, "detectors").row(-1) == ("up", "S1", None)
    assert "direction" in summary.refused.kept[0].cause


def test_overlapping_sections_are_warned_of(site):
    lay_road(site)
    section = {"section_id": "X", "road": "A1", "direction": "N", "start_km": 2.5, "end_km": 4}
    assert "'S2' and 'X' overlap" in load_rows(site, "sections", section).warnings.kept[0].cause


def test_nothing_is_left_of_a_load_that_fails_halfway_is_strict_or_is_dry(any_site):
    def batches():
        row = {"incident_id": "A", "time": T * 1_000_000}
        yield Batch(Kind.INCIDENTS, pl.DataFrame([row]), "first file")
        raise BadInput("the second file is broken")

    with pytest.raises(BadInput, match="broken"):
        load(any_site, batches())
    with pytest.raises(BadInput, match="line 2: duration_min -8"):
        load_rows(any_site, "incidents", crash("A", T), crash("B", T, duration_min=-8), strict=True)
    assert (
        load_rows(any_site, "incidents", crash("A", T), dry_run=True).tally("incidents").added == 1
    )
    assert stored(any_site, "incidents").is_empty()


def test_readings_are_exported_whole_across_pieces_and_within_a_range(any_site, monkeypatch):
    monkeypatch.setattr(export, "_PIECE_ROWS", 3)
    lay_road(any_site)
    rows = [reading(T + 30 * n, name, n) for n in range(6) for name in ("S0-1", "S0-2")]
    load_rows(any_site, "readings", *rows)
    assert stored(any_site, "readings").height == 12
    assert stored(any_site, "readings", T + 30, T + 90)["count"].to_list() == [1, 1, 2, 2]
