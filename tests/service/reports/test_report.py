import matplotlib
import polars as pl
import pytest
from lxml import html

from roadrisk.errors import BadInput
from roadrisk.reports import Report

AWKWARD = "<script>alert(1)</script> $5 & $\\oops 國道"


def page(report):
    return html.fromstring(report.html())


def test_users_text_stays_text_in_every_part():
    report = Report(AWKWARD, subtitle=AWKWARD)
    report.heading(AWKWARD)
    report.finding(AWKWARD)
    report.facts({AWKWARD: AWKWARD})
    report.table(pl.DataFrame({AWKWARD: [AWKWARD]}), AWKWARD)
    with report.figure(AWKWARD) as axes:
        axes.barh([AWKWARD], [1])
    shown = page(report)
    assert not shown.xpath("//script")
    for tag in ("h1", "h2", "dd", "th", "td", "figcaption", "svg"):
        assert AWKWARD in shown.xpath(f"//{tag}")[0].text_content()


def test_a_missing_value_is_a_dash_and_a_cut_table_says_so():
    report = Report("Shares")
    frame = pl.DataFrame({"share": [0.125, None, float("nan"), 0.5], "n": [12345, 0, 1, 2]})
    report.table(frame, formats={"share": ".1%"}, max_rows=3)
    assert page(report).xpath("//td/text()") == ["12.5%", "12,345", "–", "0", "–", "1"]
    assert "The first 3 of 4 rows" in report.html()


def test_only_simulated_data_is_labelled_as_simulated():
    assert "Simulated data" in Report("Skill", simulated=True).html()
    assert "imulated" not in Report("Skill").html()


def test_plots_share_no_ids_read_plainly_and_leave_matplotlib_as_it_was():
    before = dict(matplotlib.rcParams)
    report = Report("Plots")
    for _ in range(2):
        with report.figure("A line") as axes:
            axes.semilogy([1, 1000], marker="o")
    ids = page(report).xpath("//@id")
    assert len(ids) == len(set(ids)) > 0
    assert "1,000" in page(report).xpath("//text/text()")
    assert dict(matplotlib.rcParams) == before


def test_a_report_that_cannot_be_written_names_the_path_and_leaves_nothing(tmp_path):
    (tmp_path / "taken").mkdir()
    with pytest.raises(BadInput, match="taken"):
        Report("Skill").write(tmp_path / "taken")
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]
