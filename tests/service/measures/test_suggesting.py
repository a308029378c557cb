from types import SimpleNamespace

import numpy as np
import orjson
import pytest

from roadrisk.errors import BadInput
from roadrisk.kinds import Weather
from roadrisk.measures.recording import NewMeasure, end_measure, start_measure
from roadrisk.measures.suggesting import suggest
from roadrisk.risk.explaining import explain
from roadrisk.risk.explanation import Reason
from roadrisk.site import Site
from roadrisk.store.tables.site import sections
from tests.fixtures.sites import lay_road
from tests.fixtures.watched_road import SECTIONS, queue_scene

QUEUE_ON_S5 = (110, 110, 110, 110, 110, 30)


@pytest.fixture
def road(site):
    lay_road(site, SECTIONS, lanes=1)
    return site


def suggested(site, variable, factor=2, multiple=2, speeds=QUEUE_ON_S5, **conditions):
    """The suggestions for S4, by kind, when its risk has this one reason."""
    reasons = [Reason(variable=variable, text="why", value=None, factor=factor)]
    explanation = SimpleNamespace(relative_risk=multiple, reasons=reasons)
    found = suggest(site, queue_scene(site, speeds, **conditions), 4, explanation)
    return {str(it.kind): it for it in found}


def start(site, kind, section_id, **more):
    return start_measure(site, NewMeasure(kind=kind, section_id=section_id, **more), "ann")


def test_a_fitted_models_own_reasons_lead_to_a_queue_warning(queue_site, queue_model):
    site = queue_site()
    scene = queue_scene(site)
    behind, clear = (suggest(site, scene, key, explain(queue_model, scene, key)) for key in (2, 5))
    assert {"queue_warning", "speed_limit", "patrol"} <= {it.kind for it in behind}
    assert clear == []


def test_a_queue_ahead_gives_a_sign_upstream_and_a_lower_limit(road):
    found = suggested(road, "speed_drop_ahead_kmh")
    assert list(found) == ["queue_warning", "speed_limit"]
    warning = found["queue_warning"]
    assert (warning.section_id, warning.sign_text) == ("S3", "QUEUE 1 KM AHEAD")
    assert (warning.because, warning.equipped) == (["why"], None)
    assert found["speed_limit"].text == "Lower the speed limit to 100 km/h."


@pytest.mark.parametrize(
    ("variable", "more", "kinds"),
    [
        ("volume_vph", {}, ["ramp_metering"]),
        ("volume_vph", {"volume_vph": 300}, []),
        ("volume_vph", {"factor": 1.05}, []),
        ("volume_vph", {"multiple": 1}, []),
        ("hour:speed_sd_kmh", {}, ["speed_limit"]),
        ("speed_sd_kmh", {"speeds": [55] * 6}, []),
        ("speed_drop_ahead_kmh", {"speeds": [np.nan] * 6}, ["speed_limit"]),
        ("weather", {"weather": Weather.FOG.code}, ["weather_warning", "speed_limit"]),
        ("hour", {"multiple": 4}, ["patrol"]),
    ],
)
def test_reasons_and_conditions_give_exactly_these_measures(road, variable, more, kinds):
    assert list(suggested(road, variable, **more)) == kinds


def test_an_active_measure_is_not_suggested_again_until_it_ends(road):
    warning = start(road, "queue_warning", "S2")
    start(road, "speed_limit", "S4", speed_limit_kmh=100)
    assert suggested(road, "speed_drop_ahead_kmh") == {}
    slower = suggested(road, "speed_drop_ahead_kmh", speeds=[95] * 5 + [30])
    assert slower["speed_limit"].speed_limit_kmh == 80
    end_measure(road, warning.id, "ann")
    assert list(suggested(road, "speed_drop_ahead_kmh")) == ["queue_warning"]


def test_a_weather_warning_does_not_take_a_queue_warnings_sign(road):
    fog = {"weather": Weather.FOG.code}
    assert suggested(road, "weather", **fog)["weather_warning"].sign_text.startswith("FOG - ")
    start(road, "queue_warning", "S3")
    assert "weather_warning" not in suggested(road, "weather", **fog)


def test_only_what_the_road_is_equipped_with_is_suggested(road):
    with road.db.write("network") as connection:
        for key in range(SECTIONS):
            columns = {
                "message_sign": "Yes" if key in (1, 5) else None,
                "speed_sign": int(key == 0),
            }
            roadway = orjson.dumps(columns).decode()
            connection.execute(sections.update().where(sections.c.key == key), {"roadway": roadway})
    with Site(road.settings, road.folder, road.clock) as site:
        [warning] = suggested(site, "speed_drop_ahead_kmh").values()
    assert (warning.section_id, warning.equipped) == ("S1", True)
    assert warning.sign_text == "QUEUE 3 KM AHEAD"


def test_a_us_site_gets_miles(make_site):
    site = make_site(site={"units": "us"})
    lay_road(site, SECTIONS)
    found = suggested(site, "speed_drop_ahead_kmh")
    assert found["queue_warning"].sign_text == "QUEUE 0.5 MI AHEAD"
    assert found["speed_limit"].text == "Lower the speed limit to 60 mph."


def write_rules(site, text):
    (site.folder / "config").mkdir()
    (site.folder / "config" / "measures.toml").write_text(text)


def test_a_sites_own_rules_replace_the_shipped_ones(road):
    write_rules(road, '[[rule]]\nmeasure = "patrol"\nadvice = "Call Sam"')
    assert [it.text for it in suggested(road, "volume_vph").values()] == ["Call Sam."]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('reasons = ["sped_kmh"]', "rule 1: there is no variable 'sped_kmh'.*speed_kmh"),
        ('when = { weather = { one_of = ["hail"] } }', "no class 'hail'"),
        ('sign = "{distanse}"', "Did you mean 'distance'"),
        ('neds = "message_sign"', "needs"),
        ("sign = ", "measures.toml"),
    ],
)
def test_a_mistake_in_the_rules_is_named(road, line, message):
    write_rules(road, f'[[rule]]\nmeasure="patrol"\nadvice="Go"\n{line}')
    with pytest.raises(BadInput, match=message):
        suggested(road, "volume_vph")
