"""The studies of a plain table, run as commands in a folder with no site."""

import io

import numpy as np
import polars as pl
import pytest
import statsmodels.api as sm
from scipy import stats

HEADER = "site_id,accidents,fatalities,severe_injuries,light_injuries\n"


def table(ran):
    assert ran.code == 0, ran.err
    return pl.read_csv(io.StringIO(ran.out), infer_schema_length=None)


@pytest.fixture
def roads(tmp_path):
    rng = np.random.default_rng(0)
    aadt, km, lit = rng.uniform(2e3, 3e4, 400), rng.uniform(0.5, 3, 400), rng.random(400) < 0.5
    safety = 1e-3 * km * aadt**0.8 * np.where(lit, 0.7, 1) * rng.gamma(3, 1 / 3, 400)
    frame = pl.DataFrame(
        {"site_id": [f"{n:03}" for n in range(400)], "aadt": aadt, "km": km}
    ).with_columns(
        lighting=np.where(lit, "lit", "dark"), crashes=rng.poisson(safety), safety=safety
    )
    frame.write_csv(tmp_path / "roads.csv")
    return frame


def study(run, command, *options, formula="crashes ~ log(aadt) + lighting"):
    return run("safety", command, formula, "--table", "roads.csv", "--exposure", "km", *options)


def test_a_function_from_a_formula_agrees_with_statsmodels(run, roads, tmp_path):
    ran = study(run, "function", "--report", "f.html", "--cure", "safety")
    x = np.column_stack([np.ones(400), np.log(roads["aadt"]), roads["lighting"] == "lit"])
    model = sm.NegativeBinomial(roads["crashes"].to_numpy(), x, exposure=roads["km"].to_numpy())
    theirs = model.fit(method="newton", disp=0)
    assert table(ran)["term"].to_list() == ["intercept", "log(aadt)", "lighting=lit"]
    assert table(ran)["estimate"].to_list() == pytest.approx(theirs.params[:3], abs=1e-4)
    assert "The counts are overdispersed" in ran.err
    assert "CURE plots" in (tmp_path / "f.html").read_text()
    assert table(study(run, "function", "--show", "comparison"))["aic"][0] == pytest.approx(
        theirs.aic
    )


def test_a_formula_of_the_wrong_shape_is_warned_of(run, roads):
    assert "Along aadt" in study(run, "function", formula="crashes ~ I(aadt^8 / 1e35)").err


def test_rows_with_gaps_are_left_out_by_name_and_a_slip_is_an_error(run, roads, tmp_path):
    aadt = roads["aadt"].cast(pl.String)
    roads.with_columns(aadt.scatter(3, None)).write_csv(tmp_path / "roads.csv")
    assert "Left out line 5: aadt is unknown" in study(run, "function").err
    roads.with_columns(aadt.scatter(7, "12OO")).write_csv(tmp_path / "roads.csv")
    ran = study(run, "function", formula="crashes ~ aadt")
    assert (ran.code, ran.err) == (1, "Error: roads.csv, line 9: aadt is not a number.\n")


def test_terms_that_cannot_be_estimated_are_named(run, roads, tmp_path):
    assert (
        "I(2 * km) is constant or follows"
        in study(run, "function", formula="crashes ~ km + I(2*km)").err
    )
    roads.with_columns(crashes=pl.col("crashes") * (pl.col("lighting") == "lit")).write_csv(
        tmp_path / "roads.csv"
    )
    ran = study(run, "function")
    assert table(ran)["term"][-1] == "lighting=dark"
    assert "a class there has no incidents" in ran.err


def test_a_new_sites_intervals_scale_with_its_exposure_and_widen_with_the_level(run, roads):
    sites = ["--at", "aadt=9000,km=1,lighting=lit", "--at", "aadt=9000,km=2,lighting=lit"]
    usual, wide = (table(study(run, "predict", *sites, "--level", at)) for at in (0.8, 0.99))
    assert usual["expected"].to_list() == pytest.approx([1.02, 2.04], rel=0.15)
    assert usual["mean_upper"][1] == pytest.approx(2 * usual["mean_upper"][0])
    assert (wide["count_bound"] > usual["count_bound"]).all()
    assert "--at does not give km" in study(run, "predict", "--at", "aadt=1,lighting=lit").err
    unseen = study(run, "predict", "--at", "aadt=1,km=1,lighting=dim")
    assert "lighting is none of the classes that were fitted (dark, lit)" in unseen.err


def test_a_terminal_gets_each_interval_in_one_column(run, roads, monkeypatch):
    site = ("--at", "aadt=9000,km=1,lighting=lit")
    (whole,) = table(study(run, "predict", *site)).to_dicts()
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "140")
    assert (
        f"{whole['mean_lower']:.3g}–{whole['mean_upper']:.3g}" in study(run, "predict", *site).out
    )


def test_the_estimate_is_nearer_the_truth_than_the_count_or_the_function(run, roads, tmp_path):
    assert study(run, "excess", "--output", "e.parquet", "--report", "e.html").code == 0
    ranked = pl.read_parquet(tmp_path / "e.parquet").join(
        roads, on="site_id", maintain_order="left"
    )
    error = ranked.select(
        ((pl.col("estimate", "observed", "expected") - pl.col("safety")) ** 2).mean()
    )
    assert ranked.height == 400
    assert ranked["excess"].is_sorted(descending=True)
    assert error["estimate"][0] < 0.85 * min(error["observed"][0], error["expected"][0])


def test_a_useless_treatment_of_the_worst_sites_shows_no_effect_despite_a_trend(
    run, roads, tmp_path
):
    before = roads.with_columns(
        period=pl.lit("Before"), treated=pl.col("crashes") / pl.col("km") > 4
    )
    later = np.random.default_rng(1).poisson(0.8 * roads["safety"])
    after = before.with_columns(period=pl.lit("after"), crashes=later)
    pl.concat([before, after]).write_csv(tmp_path / "roads.csv")
    ran = study(run, "before-after", "--report", "b.html")
    (found,) = table(ran).to_dicts()
    assert found["naive_effect"] < found["lower"] < 1 < found["upper"]
    assert found["trend"] == pytest.approx(0.8, abs=0.07)
    assert "no clear change" in ran.err


def test_one_factors_coefficients_are_incident_share_over_exposure_share(run, tmp_path):
    (tmp_path / "t.csv").write_text("weather,exposure,incidents\ngood,80,50\nrain,15,50\nfog,5,0\n")
    command = ("safety", "classes", "--table", "t.csv", "--factor", "weather")
    pure = table(run(*command, "--no-shrink", "--report", "c.html"))
    assert pure["class"].to_list() == ["fog", "good", "rain"]
    assert pure["exposure_share"].to_list() == pytest.approx([0.05, 0.8, 0.15])
    assert pure["coefficient"].to_list() == pytest.approx([0, 0.5 / 0.8, 0.5 / 0.15])
    assert table(run(*command))["coefficient"][0] > 0


def test_numbers_are_cut_into_classes_where_asked(run, tmp_path):
    (tmp_path / "t.csv").write_text(
        "aadt,exposure,incidents\n5,1,1\n10,1,2\n19,1,3\n20,1,4\n,1,5\n"
    )
    found = table(run("safety", "classes", "--table", "t.csv", "--factor", "aadt:20,10"))
    assert found["class", "incidents"].rows() == [
        ("under 10", 1),
        ("10 to 20", 5),
        ("20 and over", 4),
        ("unknown", 5),
    ]


def test_a_table_is_balanced_to_the_totals_in_another(run, tmp_path):
    (tmp_path / "t.csv").write_text(
        "Road;Lanes;Incidents\nA;1;10\nA;2;20\nA;3;5\nB;1;30\nB;2;5\nB;3;10\n"
    )
    totals = "factor,class,total\nroad,A,50\nroad,B,40\nlanes,1,35\nlanes,2,30\nlanes,3,{}\n"
    (tmp_path / "totals.csv").write_text(totals.format(25))
    command = ("safety", "balance", "--table", "t.csv", "--totals", "totals.csv")
    balanced = table(run(*command, "--method", "spiess"))["balanced"]
    assert balanced[:3].to_list() == pytest.approx([11.5556, 25.7967, 12.6477], abs=1e-4)
    (tmp_path / "totals.csv").write_text(totals.format(26))
    assert "road adds up to 90, lanes adds up to 91" in run(*command).err


def test_a_total_can_be_over_two_factors_at_once(run, tmp_path):
    cells = [f"{road},{sky},{light},10" for road in "AB" for sky in "rs" for light in "dn"]
    (tmp_path / "t.csv").write_text("\n".join(["road,sky,light,incidents", *cells]))
    totals = "road:sky,A:r,4\nroad:sky,A:s,8\nroad:sky,B:r,16\nroad:sky,B:s,12\n"
    (tmp_path / "totals.csv").write_text(f"factor,class,total\n{totals}light,d,30\nlight,n,10\n")
    found = table(run("safety", "balance", "--table", "t.csv", "--totals", "totals.csv"))
    assert found["balanced"].to_list() == pytest.approx([3, 1, 6, 2, 12, 4, 9, 3])


def black_spots(run, tmp_path, text, *options):
    (tmp_path / "sites.csv").write_text(text)
    return run("blackspots", "--table", "sites.csv", "--draws", 100, *options)


def test_black_spots_come_worst_first_and_costs_are_for_death_severe_and_light(run, tmp_path):
    text = HEADER + "quiet,0,0,0,0\ndeadly,30,20,0,30\nsevere,30,0,40,30\nlight,30,0,0,120\n"
    for costs, worst in (("1,0,0", "deadly"), ("0,1,0", "severe"), ("0,0,1", "light")):
        ranked = table(black_spots(run, tmp_path, text, "--costs", costs, "--top", 1))
        assert ranked.columns[:4] == ["site_id", "expected_cost", "mean_rank", "p_top"]
        assert ranked["site_id"][0] == worst
        assert ranked["p_top"][0] > 0.9
        assert ranked["expected_cost"].is_sorted(descending=True)
    agreed = black_spots(run, tmp_path, text, "--compare", "0,0,1", "--show", "agreement")
    assert table(agreed)["agreement"][[0, 3]].to_list() == [0, 1]


def test_black_spots_are_ranked_per_unit_of_exposure_and_need_no_casualties(run, tmp_path):
    ran = black_spots(run, tmp_path, "site_id,accidents,exposure\nlong,40,10\nshort,20,1\n")
    assert table(ran)["site_id", "fatalities"].rows() == [("short", None), ("long", None)]
    assert "0.01 fatalities, 0.15 severe_injuries, 1.2 light_injuries" in ran.err


def test_a_sites_rates_are_the_gamma_posteriors_of_the_priors_given(run, tmp_path):
    (tmp_path / "p.csv").write_text("parameter,shape,rate\naccidents,2,1\nlight_injuries,3,2\n")
    text = HEADER + "A,10,0,0,21\nB,40,0,0,40\n"
    options = "--prior-table", "p.csv", "--costs", "0,0,1", "--draws", 250
    rates = table(black_spots(run, tmp_path, text, *options, "--show", "rates"))
    assert rates["site_id"].to_list() == ["B", "A"]
    for name, shape, rate, within in ("accident", 12, 2, 1e-6), ("light_injuries", 24, 12, 0.06):
        posterior = stats.gamma(shape, scale=1 / rate)
        assert rates.select(f"^{name}_rate.*$").row(1) == pytest.approx(
            (posterior.mean(), *posterior.interval(0.95)), rel=within
        )
    priors = table(black_spots(run, tmp_path, text, *options, "--show", "priors"))
    assert priors.row(3) == ("light_injuries", 3, 2, 1.5)
    (tmp_path / "p.csv").write_text("parameter,shape,rate\naccidents,0,1\n")
    assert "p.csv, line 2: shape must be" in black_spots(run, tmp_path, text, *options).err


def test_a_tables_encoding_and_decimal_mark_can_be_named(run, tmp_path):
    (tmp_path / "s.csv").write_bytes("site_id;accidents;exposure\nМост;3;1,500\n".encode("cp1251"))
    ran = run(
        "blackspots",
        "--table",
        "s.csv",
        "--draws",
        20,
        "--encoding",
        "cp1251",
        "--decimal",
        "comma",
    )
    assert table(ran)["site_id", "exposure"].rows() == [("Мост", 1.5)]


def test_the_report_has_a_map_only_where_there_are_coordinates(run, tmp_path):
    rows = "site_id,accidents,lat,lon,group\n<b>$x$,9,52,1,ring\n=B,2,52.1,1.1,town\n"
    assert black_spots(run, tmp_path, rows, "--report", "r.html", "--output", "r.xlsx").code == 0
    html = (tmp_path / "r.html").read_text()
    assert "Where they are" in html and "By group" in html and "<b>" not in html
    assert pl.read_excel(tmp_path / "r.xlsx")["site_id"].to_list() == ["<b>$x$", "=B"]
    black_spots(run, tmp_path, HEADER + "A,1,0,0,1\n", "--report", "r.html")
    assert "Where they are" not in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("A,1,0,0,1\nA,2,0,0,2\n", [], "sites.csv, line 2, line 3: site_id is repeated"),
        ("A,1,0,0,1\nB,-2,0,0,2\n", [], "line 3: accidents must be a whole number"),
        ("A,1,0,0.5,1\n", [], "line 2: severe_injuries must be a whole number"),
        ("A,1,0,0,1\nB,1,two,0,1\n", [], "line 3: fatalities is not a number"),
        ("A,,0,0,1\n", [], "line 2: accidents is empty"),
        ("A,0,1,0,0\n", [], "line 2: casualties but no accidents"),
        ("A,0,0,0,0\n", [], "nothing to rank"),
        ("A,1,0,0,1\n", ["--costs", "1,2"], "not a set of costs"),
        ("A,1,0,0,1\n", ["--costs", "1,nan,2"], "not a set of costs"),
        ("A,1,0,0,1\n", ["--from", "2020-01-01"], "With --table every row is used"),
    ],
)
def test_a_table_of_sites_that_cannot_be_right_is_refused(run, tmp_path, rows, options, message):
    ran = black_spots(run, tmp_path, HEADER + rows, *options)
    assert ran.code != 0 and not ran.out
    assert message in ran.err


def test_washington_gives_the_reference_intervals(run, shared):
    sites = [
        f"--at=AADT={a},Length={m}" for a, m in ((1000, 0.5), (4000, 0.5), (5000, 0.5), (15000, 1))
    ]
    path = shared("data/reference/washington-roads.csv")
    ran = run(
        "safety", "predict", "Total_crashes ~ log(AADT) + log(Length)", "--table", path, *sites
    )
    found = table(ran)["expected", "mean_lower", "mean_upper", "safety_upper", "count_bound"]
    # From statsmodels' fit, with k held fixed in the covariance.
    reference = [
        [0.133, 0.110, 0.161, 0.300, 1],
        [0.623, 0.566, 0.687, 1.400, 3],
        [0.800, 0.727, 0.880, 1.795, 5],
        [4.564, 3.696, 5.636, 10.336, 20],
    ]
    assert found.to_numpy() == pytest.approx(np.array(reference), abs=1e-3)
    assert "-1097.960" in ran.err
