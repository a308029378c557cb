"""How these reports begin, and the date axis and residual plot that several of them draw."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from roadrisk.forecasts.answers import Answer
from roadrisk.reports import Colour, Report
from roadrisk.site import Site


def open_report(site: Site | None, title: str, subtitle: str, answer: Answer) -> Report:
    """The findings first, then what to allow for."""
    where = site.settings.site if site else None
    if where and "name" in where.model_fields_set:
        title = f"{title}: {where.name}"
    report = Report(title, subtitle=f"For {subtitle}", simulated=bool(where and where.simulated))
    for finding in answer.findings[:1]:
        report.finding(finding)
    for finding in answer.findings[1:]:
        report.text(finding)
    for note in answer.notes:
        report.warning(note)
    return report


def local_times(table: pl.DataFrame, site: Site) -> pl.DataFrame:
    """The table with its times as the site's clocks show them."""
    times = pl.selectors.datetime()
    return table.with_columns(times.dt.convert_time_zone(site.zone.key).dt.replace_time_zone(None))


def date_axis(axes: Axes) -> None:
    locator = AutoDateLocator(minticks=3, maxticks=9)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]


def legend_above(axes: Axes) -> None:
    """Outside the plot, where its marks cannot be taken for data."""
    axes.figure.legend(loc="outside upper right", ncols=4)


def draw_residuals(axes: Axes, along: pl.Series, table: pl.DataFrame) -> None:
    """From the columns `residual`, `lower` and `upper`."""
    x, (residual, lower, upper) = (
        np.asarray(along),
        table["residual", "lower", "upper"].to_numpy().T,
    )
    axes.fill_between(x, lower, upper, color=Colour.SKY, alpha=0.3, linewidth=0, label="band")
    axes.axhline(0, color=Colour.GREY, linewidth=0.8)
    axes.plot(x, residual, color=Colour.INK, label="observed less forecast")
    axes.set_ylabel("incidents, cumulated")
    legend_above(axes)
