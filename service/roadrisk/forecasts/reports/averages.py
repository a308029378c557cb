"""The report of averages: expected beside observed incidents in each row."""

import polars as pl

from roadrisk.forecasts.answers import Answer
from roadrisk.forecasts.parts import Selection
from roadrisk.forecasts.reports.opening import legend_above, local_times, open_report
from roadrisk.reports import Colour, Report
from roadrisk.site import Site
from roadrisk.times import local

MOST_PLACES = 30
MOST_TICKS = 12


def averages_report(
    site: Site, answer: Answer, start: int, end: int, selection: Selection
) -> Report:
    first, last = (local(time, site.zone).date() for time in (start, end - 1))
    report = open_report(site, "Averages", f"{selection.words}, {first} to {last}", answer)
    table = local_times(answer.table, site)
    if "start" in table:
        table = table.with_columns(pl.col("start").dt.strftime("%Y-%m"))
        _draw_along(report, table, table["start"].to_list(), -(-table.height // MOST_TICKS))
    elif "weekday" in table:
        _draw_along(report, table, table["weekday"].str.head(3).to_list(), 24)
    else:
        table = table.sort("expected", descending=True, nulls_last=True)
        _draw_highest(report, table.head(MOST_PLACES))
    report.table(table, "A probability is that of one section in 5 minutes")
    return report


def _draw_along(report: Report, table: pl.DataFrame, labels: list[str], every: int) -> None:
    with report.figure("Incidents, where and when the log was kept") as axes:
        axes.plot(table["expected"], ".-", color=Colour.BLUE, markersize=3, label="expected")
        axes.plot(table["observed"], ".", color=Colour.INK, label="observed")
        axes.set_xticks(range(0, table.height, every), labels[::every])
        axes.set_ylim(bottom=0)
        legend_above(axes)


def _draw_highest(report: Report, table: pl.DataFrame) -> None:
    rows, labels = range(table.height), table.to_series().fill_null("elsewhere").str.head(28)
    caption = "Where most incidents were expected, while the log was kept"
    with report.figure(caption, height_in=1.2 + 0.19 * table.height) as axes:
        axes.barh(rows, table["expected"].to_numpy(), color=Colour.SKY, label="expected")
        axes.plot(table["observed"], rows, "o", color=Colour.INK, markersize=4, label="observed")
        axes.set_yticks(rows, labels)
        axes.set(ylim=(table.height - 0.5, -0.5), xlabel="incidents")
        legend_above(axes)
