import random

import pytest

from roadrisk.log.events import read_events
from roadrisk.settings.log import LogSettings
from tests.fixtures.log import crash, load_rows
from tests.fixtures.sites import NOON, lay_road

T = NOON - 86_400


def sizes(site):
    return dict(read_events(site).select("incident_id", "reports").rows())


@pytest.mark.parametrize(
    ("later", "merged"),
    [
        (crash("B", T + 1200, 1.5), True),
        (crash("B", T + 1201, 0.5), False),
        (crash("B", T + 60, 1.51), False),
        (crash("B", T + 60, direction="S"), False),
        ({"incident_id": "B", "time": T + 60, "section_id": "S0"}, True),
        (crash("B", T + 7200, 2.9, replaces="A"), True),
    ],
)
def test_a_report_is_merged_if_it_is_near_the_first_or_replaces_it(site, later, merged):
    lay_road(site)
    summary = load_rows(site, "incidents", crash("A", T), later)
    assert sizes(site) == ({"A": 2} if merged else {"A": 1, "B": 1})
    assert summary.tally("incidents").merged == merged


def test_nearness_is_to_the_first_report_and_does_not_chain(site):
    load_rows(site, "incidents", crash("A", T), crash("B", T + 900), crash("C", T + 1800))
    assert sizes(site) == {"A": 2, "C": 1}


def test_two_reports_that_replace_the_same_unseen_one_are_one_incident(site):
    load_rows(site, "incidents", crash("A", T, 0, replaces="X"))
    load_rows(site, "incidents", crash("B", T + 5000, 9, replaces="X"))
    assert sizes(site) == {"A": 2}


def test_the_order_of_arrival_makes_no_difference(make_site):
    draw = random.Random(3)
    reports = [crash(f"R{n}", T + draw.randrange(7200), draw.uniform(0, 3)) for n in range(24)]
    at_once, piecemeal = make_site(), make_site()
    load_rows(at_once, "incidents", *reports)
    load_rows(piecemeal, "incidents", reports[5] | {"time": T - 60})
    for report in reports:
        load_rows(piecemeal, "incidents", report)
    assert read_events(piecemeal).equals(read_events(at_once))
    assert 3 < len(sizes(at_once)) < 20


def test_an_event_has_the_first_reports_place_and_the_worst_of_all(any_site):
    lay_road(any_site)
    load_rows(
        any_site,
        "incidents",
        crash("A", T, 0.9, type="hazard", verified=False, lanes_blocked=2, duration_min=5),
        crash("B", T + 600, 1.1, lanes_blocked=1, light_injuries=1, duration_min=20),
        crash("C", T + 9000, verified=False),
    )
    (event,) = read_events(any_site).to_dicts()
    wanted = {"time": T, "type": "crash", "section_key": 0, "km": 0.9, "duration_min": 30}
    wanted |= {"lanes_blocked": 2, "light_injuries": 1, "fatalities": None}
    assert {name: event[name] for name in wanted} == wanted
    assert read_events(any_site, end=T + 300).is_empty()


def test_incidents_are_placed_when_their_sections_arrive_later(any_site):
    load_rows(any_site, "incidents", crash("A", T))
    assert read_events(any_site)["section_key"].item() is None
    section = {"section_id": "S", "road": "A1", "direction": "N", "start_km": 0, "end_km": 1}
    load_rows(any_site, "sections", section)
    assert read_events(any_site)["section_key"].item() == 0


def test_a_changed_rule_and_a_known_delay_apply_to_the_stored_log(site):
    load_rows(site, "incidents", crash("A", T), crash("B", T + 600))
    rule = LogSettings(merge_within_min=5, delay_min=4)
    site.settings = site.settings.model_copy(update={"log": rule})
    assert read_events(site, T - 240, T + 361)["time"].to_list() == [T - 240, T + 360]
