"""The reports of monitoring and of an intervention study."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from roadrisk.forecasts.answers import percent
from roadrisk.forecasts.interventions.study import Study
from roadrisk.forecasts.parts import Selection
from roadrisk.forecasts.reports.opening import (
    date_axis,
    draw_residuals,
    legend_above,
    local_times,
    open_report,
)
from roadrisk.forecasts.watching.monitoring import Watch
from roadrisk.reports import Colour, Report
from roadrisk.site import Site
from roadrisk_models.arrays import Floats
from roadrisk_models.intervention import Counts


def monitoring_report(site: Site, watch: Watch, selection: Selection) -> Report:
    report = open_report(site, "Incidents against the forecast", selection.words, watch)
    table = local_times(watch.table, site)
    caption = (
        f"Cumulated residuals; {percent(watch.level)} of ordinary periods never leave the band"
    )
    with report.figure(caption) as axes:
        draw_residuals(axes, table["day"], table)
        outside = table.filter("outside")
        axes.plot(outside["day"], outside["residual"], ".", color=Colour.VERMILION)
        date_axis(axes)
    with report.figure("Incidents per day", height_in=2.8) as axes:
        axes.plot(table["day"], table["expected"], color=Colour.BLUE, linewidth=1, label="forecast")
        axes.plot(
            table["day"], table["observed"], ".", color=Colour.INK, markersize=4, label="observed"
        )
        axes.set_ylim(bottom=0)
        legend_above(axes)
        date_axis(axes)
    report.table(table.drop_nulls("residual").tail(14).cast({"day": pl.Date}), "The latest days")
    return report


def intervention_report(site: Site | None, study: Study) -> Report:
    subject, table = study.subject, study.periods
    report = open_report(site, "Intervention study", subject.treated, study.summary)
    row = study.summary.table.row(0, named=True)
    report.facts(
        {
            "From": row["date"],
            "Rate ratio": row["ratio"],
            "Interval": f"{row['lower']:.3f} to {row['upper']:.3f}",
            "p": f"{row['p_value']:.2g}",
        }
    )
    treated, control = subject.series.treated, subject.series.control
    periods = pl.int_range(table.height, eager=True)
    with report.figure(
        "Counts at the usual period's exposure, and the forecast from before the date"
    ) as axes:
        axes.plot(
            periods, _whole(table["count"], treated), color=Colour.INK, linewidth=1, label="treated"
        )
        if control:
            axes.plot(
                periods,
                _whole(table["control"], control),
                color=Colour.GREY,
                linewidth=1,
                label="control",
            )
        axes.plot(
            periods,
            _whole(table["expected"], treated),
            color=Colour.BLUE,
            linewidth=1,
            label="forecast",
        )
        axes.set_ylim(bottom=0)
        legend_above(axes)
        _mark_periods(axes, study, 0)
    first = table["residual"].null_count()
    caption = (
        "Cumulated residuals against that forecast, with a band for the whole stretch. They should "
        "keep level up to the date; a bend before it points to another cause"
    )
    with report.figure(caption) as axes:
        draw_residuals(axes, periods[first:], table[first:])
        _mark_periods(axes, study, first)
    if study.made_up.height:
        with report.figure(
            "The ratio at made-up dates, beside the real one", height_in=2.8
        ) as axes:
            axes.axhline(1, color=Colour.GREY, linewidth=0.8)
            for found, colour in (False, Colour.GREY), (True, Colour.ORANGE):
                own = study.made_up.filter(pl.col("found") == found)
                label = "made up, significant" if found else "made up"
                dates = [subject.labels.index(date) for date in own["date"]]
                axes.plot(dates, own["ratio"], "o", color=colour, markersize=4, label=label)
            axes.vlines(study.at, row["lower"], row["upper"], color=Colour.VERMILION, linewidth=3)
            axes.plot(study.at, row["ratio"], "o", color=Colour.VERMILION, label="real")
            legend_above(axes)
            _mark_periods(axes, study, 0)
    return report


def _whole(counts: pl.Series, group: Counts) -> Floats:
    """So that a period which was only partly watched does not look like a safe one."""
    exposure = np.where(group.exposure > 0, group.exposure, np.nan)
    return counts.to_numpy() * np.nanmedian(exposure) / exposure


def _mark_periods(axes: Axes, study: Study, first: int) -> None:
    labels = study.subject.labels
    ticks = np.unique(np.linspace(first, len(labels) - 1, 6).astype(int))
    axes.set_xticks(ticks, [labels[tick][:20] for tick in ticks])
    axes.axvline(study.at - 0.5, color=Colour.VERMILION, linewidth=1, linestyle="--")
