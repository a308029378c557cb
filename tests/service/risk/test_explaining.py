"""Reasons, types, capacity loss and unfamiliar conditions of one section."""

import math

import numpy as np
import pytest

from roadrisk.conditions.history import scene_at
from roadrisk.kinds import Kind, Status, Weather
from roadrisk.risk.explaining import Explainer, explain
from roadrisk.risk.predicting import predict
from roadrisk.risk.vocabulary import on_offer
from roadrisk.risk.wording import describe, with_factor
from roadrisk.settings.site import Units
from roadrisk.times import HOUR_S
from tests.fixtures.known_law import SECTIONS, SPLIT, load_frame


def moment(lawful, speed_kmh=100.0, weather=Weather.GOOD, **more):
    speeds = np.array([[speed_kmh] + [100.0] * (SECTIONS - 1)])
    columns = dict.fromkeys(("speed_kmh", "before_speed_kmh", "earlier_speed_kmh"), speeds)
    columns |= {
        name: np.full(speeds.shape, v) for name, v in {"weather": weather.code, **more}.items()
    }
    return scene_at(lawful.site, SPLIT + 16 * HOUR_S).changed(**columns)


@pytest.mark.parametrize("more", [{}, {"volume_vph": np.nan}])
def test_the_factors_multiply_back_to_the_prediction(lawful, more):
    scene = moment(lawful, 40.0, Weather.RAIN, **more)
    for key, probability in enumerate(predict(lawful.model, scene).probability[0]):
        told = explain(lawful.model, scene, key)
        product = math.prod(reason.factor for reason in told.reasons)
        assert told.usual * product == pytest.approx(probability)
        assert sum(each.probability for each in told.types) == pytest.approx(probability)
        assert told.horizons[0].probability == pytest.approx(probability)
        assert told.interval.lower < probability < told.interval.upper


def test_a_run_of_sections_is_explained_as_each_is_alone(lawful):
    scene = moment(lawful, 40.0).changed(volume_vph=np.array([[900, 900, np.nan, 900, 900, 900]]))
    together = Explainer(lawful.model, scene, slice(1, 500))
    for key in range(1, SECTIONS):
        one, alone = together.of(key), explain(lawful.model, scene, key)
        assert [reason.text for reason in one.reasons] == [reason.text for reason in alone.reasons]
        assert (one.status, one.interval.upper) == (
            alone.status,
            pytest.approx(alone.interval.upper),
        )


def test_a_queue_in_rain_is_told_in_words_with_its_values(lawful):
    told = explain(lawful.model, moment(lawful, 40.0, Weather.RAIN), 0)
    by_name = {reason.variable: reason for reason in told.reasons}
    assert "speed" in told.reasons[0].variable
    assert by_name["weather"].text.startswith("weather: rain: × ")
    assert by_name["weather"].factor == pytest.approx(2.2, rel=0.25)
    assert by_name["hour"].text.startswith("Sunday 16:00: × 1.")
    assert told.status is Status.LIVE
    assert told.unfamiliar == []


def test_a_queue_makes_a_crash_likelier_and_so_the_loss_greater(lawful):
    free, queued = (explain(lawful.model, moment(lawful, speed), 0) for speed in (100.0, 40.0))
    crash = [{each.type: each.share for each in told.types}["crash"] for told in (free, queued)]
    assert crash == pytest.approx([0.3, 0.8], abs=0.12)
    loss = queued.capacity_loss
    # Two lanes of 2,000: a crash takes 65 % for 40 minutes, and a breakdown 5 % for 10.
    by_hand = 4000 / 60 * (crash[1] * 0.65 * 40 + (1 - crash[1]) * 0.05 * 10)
    assert loss.vehicles == pytest.approx(by_hand, rel=0.02)
    assert loss.expected_vehicles == pytest.approx(queued.probability * loss.vehicles)
    assert loss.lanes_from_log and loss.durations_from_log


def test_snow_or_a_speed_never_seen_in_fitting_is_marked_unfamiliar(lawful):
    assert explain(lawful.model, moment(lawful, weather=Weather.SNOW), 0).unfamiliar == [
        "weather: snow"
    ]
    assert "speed is 190 km/h" in explain(lawful.model, moment(lawful, 190.0), 0).unfamiliar
    assert explain(lawful.model, moment(lawful, closure=1.0), 5).unfamiliar == ["a closure here"]


def test_a_section_never_seen_in_fitting_is_marked_unfamiliar_and_less_certain(lawful, lawful_copy):
    site = lawful_copy()
    road = {"road": "A1", "direction": "N", "start_km": 6.0, "end_km": 7.0}
    load_frame(site, Kind.SECTIONS, [{"section_id": "new", **road}])
    old, new = (explain(lawful.model, scene_at(site, SPLIT), key) for key in (2, SECTIONS))
    assert new.unfamiliar == ["this section is newer than the model"]
    assert new.interval.upper / new.probability > old.interval.upper / old.probability


@pytest.mark.parametrize(
    ("name", "value", "units", "words"),
    [
        ("speed_drop_ahead_kmh", 38.2, Units.METRIC, "traffic ahead is 38 km/h slower"),
        ("speed_drop_ahead_kmh", -38.2, Units.US, "traffic ahead is 24 mph faster"),
        ("temperature_c", 0.0, Units.US, "temperature is 32 °F"),
        ("truck_share", 0.25, Units.METRIC, "share of trucks is 25 %"),
        ("incident_ahead", 0.0, Units.METRIC, "no open incident ahead"),
        ("light", 2.0, Units.METRIC, "low sun"),
        ("speed_kmh", math.nan, Units.METRIC, "speed is not known"),
    ],
)
def test_values_are_put_in_an_operators_words(lawful, name, value, units, words):
    meaning = on_offer(lawful.site.network())[name]
    assert with_factor(describe(name, meaning, value, units), 2.41) == f"{words}: × 2.4"
