"""The variables file, and the checks that name a variable at fault."""

import numpy as np
import polars as pl
import pytest

from roadrisk.conditions.history import scene_at
from roadrisk.errors import BadInput
from roadrisk.kinds import Kind
from roadrisk.refit.building import build_model, history_until
from roadrisk.risk.fitted import Fault
from roadrisk.risk.predicting import predict
from roadrisk.risk.ratios import rate_ratios
from roadrisk.risk.recipe import read_recipe, recipe_path
from tests.fixtures.known_law import FEW_VARIABLES, SPLIT, START, load_frame, write_variables


def notes_of(model):
    return {(note.variable, note.fault): note for note in model.notes}


def built(site, variables):
    write_variables(site, variables)
    return build_model(history_until(site, SPLIT))


def test_a_rare_class_with_no_incident_gets_a_finite_coefficient_and_a_warning(lawful):
    assert (
        "no incident in its 72 periods of 'fog'"
        in notes_of(lawful.model)["weather", Fault.SEPARATED].text
    )
    fog = [each for each in rate_ratios(lawful.model, sections=False) if each.at == "fog"]
    fog = [each for each in fog if not each.model.startswith("type")]
    assert len(fog) == 4
    assert all(0.2 < each.ratio < 2 and each.upper > 1 for each in fog)


def test_what_the_site_lacks_is_left_out_with_a_note(lawful):
    notes = notes_of(lawful.model)
    assert notes["truck_share", Fault.ABSENT].left_out
    assert (
        notes["lanes", Fault.NO_VARIANCE].text
        == "lanes is left out: it has no variance, being always '2'."
    )
    assert notes["volume_per_lane_vph", Fault.COLLINEAR].text.startswith(
        "volume_per_lane_vph is collinear with volume_vph."
    )
    assert not {"truck_share", "lanes"} & set(lawful.model.variables_used())


def test_a_mostly_missing_a_misspelt_and_a_collinear_variable_are_named(lawful_copy):
    site = lawful_copy(models={"shrink": False})
    reports = {"time": START + np.arange(2) * 3600 + 1, "wind_kmh": [10.0, 30.0]}
    load_frame(site, Kind.WEATHER, reports)
    lines = ("wind_kmh", "sped_kmh", "volume_vph", "volume_over_capacity")
    table = "".join(f'{name} = "line"\n' for name in lines)
    notes = notes_of(built(site, f"[logistic.variables]\n{table}[multiproportional]"))
    assert notes["wind_kmh", Fault.MOSTLY_MISSING].left_out
    assert "Did you mean speed_kmh?" in notes["sped_kmh", Fault.UNKNOWN].text
    assert notes["volume_over_capacity", Fault.COLLINEAR].left_out


def test_too_many_unshrunk_coefficients_for_the_incidents_bring_a_warning(lawful_copy):
    variables = '[logistic.variables]\nhour_of_week = "cycle"\n[multiproportional]'
    notes = notes_of(built(lawful_copy(models={"shrink": False}), variables))
    assert "61 coefficients need about 610 incidents" in notes["all", Fault.FEW_INCIDENTS].text


def test_roadway_columns_and_interactions_need_no_code(lawful_copy):
    site = lawful_copy()

    def lay(surfaces):
        rows = site.network().sections.drop("key", "roadway")
        rows = rows.with_columns(
            paving=pl.Series(surfaces), grade_pct=pl.Series([0, 1, 6, 2, 0, 1])
        )
        load_frame(site, Kind.SECTIONS, rows)

    lay(["smooth", "smooth", "worn", "smooth", "smooth", "smooth"])
    pairs = '[["weather", "paving"], ["weather", "volume_vph"], ["speed_kmh", "paving", "hour"]]'
    model = built(site, f"[logistic]\nroadway = true\ninteractions = {pairs}\n{FEW_VARIABLES}")
    names = {term.name for term in model.live.terms}
    assert {
        "paving",
        "grade_pct",
        "weather:paving",
        "weather:volume_vph",
        "speed_kmh:paving:hour",
    } <= names
    assert "below 70, worn, 6 h" in [each.at for each in rate_ratios(model, sections=False)]

    # A new class sorts first and shifts the site's codes, but not the model's.
    before = predict(model, scene_at(site, SPLIT)).probability
    lay(["cobbled", "smooth", "worn", "smooth", "smooth", "smooth"])
    np.testing.assert_array_equal(
        predict(model, scene_at(site, SPLIT)).probability[0, 1:], before[0, 1:]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[logistic.variables]\nspeed_kmh = "wiggly"', r"logistic.variables.speed_kmh: must be"),
        ("[logistic.variables]\nspeed_kmh = [80, 40]", "class bounds must rise"),
        ('[logistic.variables]\nspeed_kmh = ["low"]', "class bounds must be numbers"),
        ('[logistic.variables]\nweather = "line"', "weather is a factor"),
        ('[logistic.variables]\nspeed_kmh = "cycle"', "speed_kmh is no cycle"),
        ('[multiproportional.variables]\nspeed_kmh = "curve"', "its classes need bounds"),
        ('[logistic]\ninteractions = [["hour", "hour"]]', "2 to 4 different variables"),
        ('[logistic]\ninteractions = [["section", "weekday", "weather"]]', "over 200 combinations"),
        ("[logistic]\ninteraction = []", "Did you mean 'interactions'"),
        ("[logistic", "not valid TOML"),
    ],
)
def test_a_faulty_variables_file_is_refused_with_the_place_and_cause(lawful_copy, text, message):
    with pytest.raises(BadInput, match=message):
        built(lawful_copy(), text)


def test_the_variables_file_reads_back_as_it_is_written(site):
    shipped = read_recipe(recipe_path(site))
    write_variables(site, shipped.toml())
    assert recipe_path(site).is_relative_to(site.folder)
    assert read_recipe(recipe_path(site)) == shipped
