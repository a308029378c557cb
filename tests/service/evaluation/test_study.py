"""The variable study."""

from roadrisk.evaluation.study import study_variables
from roadrisk.refit.building import build_model, history_until
from tests.fixtures.known_law import END, FEW_VARIABLES, write_variables


def test_the_study_keeps_the_laws_variables_and_writes_a_file_that_fits(lawful_copy):
    site = lawful_copy()
    write_variables(site, FEW_VARIABLES)
    study = study_variables(history_until(site, END))
    rows = {row["variable"]: row for row in study.ranking.iter_rows(named=True)}
    kept = {name for name, row in rows.items() if row["kept"]}
    assert "speed" in study.ranking["variable"][0]
    assert "weather" in kept and len(kept) <= 4
    assert rows["weather"]["p_value"] < 1e-6 < 0.01 < rows["volume_change_vph"]["p_value"]

    write_variables(site, study.recipe.toml())
    assert set(build_model(history_until(site, END)).variables_used()) == {"hour", *kept}
