"""Fitting on whatever a site has."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

from roadrisk.conditions import history as scene_history
from roadrisk.conditions.history import scenes
from roadrisk.errors import Conflict
from roadrisk.kinds import Kind, ModelKind, Status, Weather
from roadrisk.refit import sampling
from roadrisk.refit.building import build_model, history_until
from roadrisk.refit.fitting import fit_site
from roadrisk.risk.fitted import Fault
from roadrisk.risk.predicting import predict
from roadrisk.risk.ratios import rate_ratios
from roadrisk.store.tables.log import incidents, weather
from roadrisk.store.tables.traffic import conditions
from roadrisk.times import DAY_S
from roadrisk_models.errors import CannotFit
from tests.fixtures.known_law import (
    END,
    FEW_VARIABLES,
    QUEUE_FACTOR,
    RAIN_FACTOR,
    SECTION_FACTORS,
    SECTIONS,
    SPLIT,
    START,
    TIMES,
    UNMERGED,
    lay_history,
    load_frame,
    write_variables,
)
from tests.fixtures.sites import lay_road


def built(site, variables=FEW_VARIABLES, until=SPLIT):
    write_variables(site, variables)
    return build_model(history_until(site, until))


def predicted(site, model, start=SPLIT, end=END, kind=ModelKind.LOGISTIC):
    return np.vstack([predict(model, s, kind).probability for s in scenes(site, start, end)])


def ratios(model, variable, part="live"):
    found = rate_ratios(model, sections=True)
    return {each.at: each for each in found if (each.model, each.variable) == (part, variable)}


def test_a_fit_sees_nothing_from_its_until_on(lawful_copy):
    site = lawful_copy()
    before = built(site).document()
    with site.db.write("test") as connection:
        for table in (conditions, incidents, weather):
            connection.execute(table.delete().where(table.c.time >= SPLIT))
    assert built(site).document() == before


def test_without_shrinkage_both_models_equal_statsmodels(lawful_copy):
    site = lawful_copy(models={"shrink": False, "pooling": "aggregated"})
    table = "variables = {weekend = 'classes', hour = [12, 20]}"
    model = built(site, f"[logistic]\n{table}\n[multiproportional]\n{table}")
    history = history_until(site, SPLIT)
    (scene,) = history.scenes()
    hour, counts = scene.value("hour"), history.counts(START, len(scene.times)).ravel()
    columns = [np.ones(scene.shape), scene.value("weekend"), hour >= 12, hour >= 20]
    x = np.stack(columns, axis=-1).reshape(-1, 4)
    logistic = sm.GLM(counts, x, sm.families.Binomial()).fit().mu
    poisson = -np.expm1(-sm.GLM(counts, x, sm.families.Poisson()).fit().mu)
    for kind, theirs in zip(ModelKind, (logistic, poisson), strict=True):
        np.testing.assert_allclose(
            predict(model, scene, kind).probability.ravel(), theirs, rtol=1e-6
        )


def test_rate_ratios_hold_the_law_within_their_intervals(lawful_copy):
    model = built(lawful_copy())
    rain, speed = ratios(model, "weather")["rain"], ratios(model, "speed_kmh")
    assert rain.lower < RAIN_FACTOR < rain.upper < 2 * rain.lower
    assert speed["below 70"].ratio / speed["from 70 up"].ratio == pytest.approx(
        QUEUE_FACTOR, rel=0.25
    )
    assert ratios(model, "section")["S2"].lower > 1
    slow, fast = ratios(model, "speed_kmh", "type crash").values()
    assert slow.lower > 1 > fast.upper
    assert ratios(model, "speed_kmh", "multiproportional live")["below 70"].lower > 1


def test_thinning_the_quiet_periods_changes_little_and_pieces_nothing(lawful_copy, monkeypatch):
    site = lawful_copy()
    full = built(site)
    monkeypatch.setattr(sampling, "_QUIET_ROWS", (6000, 6000))
    thinned = built(site)
    assert np.median(np.abs(np.log(predicted(site, thinned) / predicted(site, full)))) < 0.08
    for kind in ModelKind:
        few, all_of_them = (predicted(site, model, kind=kind).sum() for model in (thinned, full))
        assert few == pytest.approx(all_of_them, rel=0.05)
    monkeypatch.setattr(scene_history, "_CELLS_A_PIECE", 5000)
    assert built(site).document() == thinned.document()


def test_pooling_is_a_setting(lawful_copy):
    spreads = {}
    for pooling in ("aggregated", "partial", "per_section"):
        model = built(
            lawful_copy(models={"pooling": pooling}), FEW_VARIABLES.replace("[70]", '"line"', 1)
        )
        spreads[pooling] = np.log(model.usual_per_km[:-1]).std()
        own = [term.name for term in model.live.section_terms]
        assert ("speed_kmh" in own) == (pooling == "per_section")
    assert spreads["aggregated"] == pytest.approx(0, abs=1e-6)
    assert 0.3 < spreads["partial"] < spreads["per_section"]


def test_with_no_detectors_place_and_time_still_give_a_fallback(make_site):
    site = make_site(log=UNMERGED)
    truth = lay_history(site, traffic_from=END)[TIMES >= SPLIT]
    model, budget = fit_site(site, SPLIT)
    (scene,) = scenes(site, SPLIT, END)
    risk = predict(model, scene)
    assert (risk.status == Status.FALLBACK.code).all()
    assert risk.probability.mean(axis=0) == pytest.approx(truth.mean(axis=0), rel=0.4)
    assert "speed_kmh" in [note.variable for note in model.notes if note.fault is Fault.ABSENT]
    assert budget.probability is None


def test_a_log_longer_than_the_traffic_history_teaches_the_live_model_its_places(make_site):
    site = make_site(log=UNMERGED)
    lay_history(site, traffic_from=SPLIT - 2 * DAY_S)
    model = built(site)
    assert model.live.incidents == model.fallback.incidents
    (scene,) = scenes(site, SPLIT, END)
    same = {"speed_kmh": 100.0, "volume_vph": 1000.0, "weather": Weather.GOOD.code}
    free = scene.changed(**{name: np.full(scene.shape, value) for name, value in same.items()})
    found = predict(model, free).probability.mean(axis=0)
    assert np.corrcoef(np.log(found), np.log(SECTION_FACTORS))[0, 1] > 0.93


def test_too_few_incidents_with_traffic_leave_a_fallback_and_a_note(make_site):
    site = make_site(log=UNMERGED)
    lay_history(site, traffic_from=SPLIT - DAY_S // 8)
    model = built(site)
    assert model.live is None
    assert any("30 are needed" in note.text for note in model.notes)


@pytest.mark.parametrize(
    ("declared", "skipped", "share_of_truth"), [(1, False, 1), (0, True, 1), (0, False, 0.25)]
)
def test_a_gap_counts_as_no_exposure_if_declared_or_plain_to_see(
    lawful, lawful_copy, declared, skipped, share_of_truth
):
    gaps = [{"from": "2024-05-06", "to": "2024-05-21", "section": "S2"}] * declared
    site = lawful_copy(log=UNMERGED | {"gaps": gaps}, models={"skip_silences": skipped})
    lost = (incidents.c.section_key == 2) & (incidents.c.time < START + 15 * DAY_S)
    with site.db.write("test") as connection:
        connection.execute(incidents.delete().where(lost))
    model = built(site)
    assert model.usual_per_km[2] / lawful.truth[:, 2].mean() == pytest.approx(
        share_of_truth, rel=0.3
    )
    assert model.periods == 288 * (20 * SECTIONS - 15 * (declared or skipped))
    told = "silent on A1 N within km 2 to 3, from about 2024-05-06 to 2024-05-20"
    assert any(told in note.text for note in model.notes) == skipped


def test_too_few_incidents_say_how_many_are_needed(site):
    with pytest.raises(Conflict, match="no sections"):
        fit_site(site)
    lay_road(site)
    with pytest.raises(CannotFit, match="30 more are needed"):
        fit_site(site)
    rows = {"incident_id": list("abc"), "time": TIMES[[0, 500, 900]], "section_id": "S1"}
    load_frame(site, Kind.INCIDENTS, rows)
    with pytest.raises(CannotFit, match=r"needs 30 .* there are 3 .* 27 more"):
        fit_site(site)


@pytest.mark.parametrize(
    ("log_factor", "cuts"), [(lambda v: 1.5 * (v > 1830), [1830]), (lambda v: v / 800 - 2, [])]
)
def test_a_curve_gets_a_sharp_step_only_where_the_risk_jumps(lawful_copy, log_factor, cuts):
    site = lawful_copy()
    write_variables(site, '[logistic.variables]\nvolume_vph = "curve"\n[multiproportional]')
    history = history_until(site, SPLIT)
    (scene,) = history.scenes()
    truth = 0.015 * np.exp(log_factor(scene.value("volume_vph")))
    periods, keys = np.nonzero(np.random.default_rng(7).random(truth.shape) < truth)
    drawn = history.incidents.sample(len(keys), with_replacement=True, seed=0).with_columns(
        time=scene.times[periods], section_key=keys
    )
    model = build_model(replace(history, incidents=drawn))
    curves = [term.codings[0] for term in model.live.terms[1:]]
    steps = [np.mean(each.knots) for each in curves if each.kind == "curve" and each.size == 1]
    assert steps == pytest.approx(cuts, abs=20)
