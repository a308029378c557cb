"""The variable study."""

from dataclasses import replace

from roadrisk.evaluation.study import study_variables
from roadrisk.kinds import Weather
from roadrisk.refit.building import build_model, history_until
from roadrisk.risk.vocabulary import on_offer
from tests.fixtures.known_law import END, FEW_VARIABLES, write_variables


def test_the_study_keeps_the_laws_variables_and_writes_a_file_that_fits(lawful_copy):
    site = lawful_copy()
    write_variables(site, f'[logistic]\ninteractions = [["weather", "speed_kmh"]]\n{FEW_VARIABLES}')
    study = study_variables(history_until(site, END))
    rows = {row["variable"]: row for row in study.ranking.iter_rows(named=True)}
    kept = {name for name, row in rows.items() if row["kept"]}
    assert "speed" in study.ranking["variable"][0]
    assert "weather" in kept and len(kept) <= 4
    assert rows["weather"]["p_value"] < 1e-6 < 0.01 < rows["volume_change_vph"]["p_value"]
    # Rain and queues multiply the risk, each by itself.
    assert rows["weather:speed_kmh"]["p_value"] > 0.01
    assert study.recipe.logistic.interactions == ()

    write_variables(site, study.recipe.toml())
    assert set(build_model(history_until(site, END)).variables_used()) == {"hour", *kept}


def test_an_interaction_that_the_law_has_is_kept(lawful_copy, monkeypatch):
    site = lawful_copy()
    write_variables(site, f'[logistic]\ninteractions = [["weather", "speed_kmh"]]\n{FEW_VARIABLES}')
    monkeypatch.setattr("roadrisk.evaluation.study._NO_CANDIDATES", set(on_offer(site.network())))
    history = history_until(site, END)
    (scene,) = history.scenes()
    at = (
        (history.incidents["time"].to_numpy() - history.start) // 300,
        history.incidents["section_key"].to_numpy(),
    )
    slow_in_rain = (scene.value("speed_kmh")[at] < 70) & (
        scene.value("weather")[at] == Weather.RAIN.code
    )
    study = study_variables(replace(history, incidents=history.incidents.filter(~slow_in_rain)))
    assert study.recipe.logistic.interactions == (("weather", "speed_kmh"),)
