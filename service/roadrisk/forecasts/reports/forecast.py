"""The forecast's report: what to expect, the week's pattern, and how well the model fits."""

from dataclasses import replace

import numpy as np
import polars as pl

from roadrisk.conditions.variables import WEEKDAYS
from roadrisk.forecasts.answers import Answer, percent
from roadrisk.forecasts.choices import Period, Size
from roadrisk.forecasts.fit.diagnosis import Diagnosis, diagnose, tests_table
from roadrisk.forecasts.fit.fitting import ForecastFit
from roadrisk.forecasts.planning.expecting import Question, forecast
from roadrisk.forecasts.planning.week import typical_week
from roadrisk.forecasts.reports.opening import date_axis, legend_above, local_times, open_report
from roadrisk.reports import Colour, Report, plain_number
from roadrisk.site import Site
from roadrisk.times import local

MOST_PERIODS_LISTED = 31
MOST_LISTED = 20


def forecast_report(site: Site, fit: ForecastFit, question: Question, answer: Answer) -> Report:
    whole = replace(question, per_section=False, per_type=False, observed=True)
    totals = local_times(forecast(site, fit, whole).table, site)
    subtitle = (
        f"{question.selection.words}, from the log of {local(fit.start, site.zone).date()} to "
        f"{local(fit.until - 1, site.zone).date()}"
    )
    findings = _findings(totals, question)
    report = open_report(site, "Incident forecast", subtitle, replace(answer, findings=findings))
    _draw_forecast(report, totals, question)
    periods = totals.drop("^(lower|upper)_.*$", "covered")
    if question.by is not Period.HOUR:
        periods = periods.cast({"start": pl.Date})
    if not periods["observed"].count():
        periods = periods.drop("observed")
    report.table(periods, "The forecast", max_rows=MOST_PERIODS_LISTED)
    for part in "section_id", "type":
        if part in answer.table:
            sums = answer.table.group_by(part).agg(pl.col("^expected.*$").sum())
            highest = sums.sort("expected", descending=True).fill_null("on no section")
            report.table(highest, "Over the whole range, highest first", max_rows=MOST_LISTED)
    _add_week(report, typical_week(site, fit, question.selection, question.level), question.level)
    _add_model(report, site, diagnose(site, fit))
    return report


def _findings(totals: pl.DataFrame, question: Question) -> list[str]:
    peak = totals.row(int(totals["expected"].to_numpy().argmax()), named=True)
    when = f"{peak['start']:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    total = totals["expected"].to_numpy().sum()
    findings = [
        f"Expect {plain_number(total)} incidents in these {totals.height} "
        f"{question.by}s. The busiest begins on {when}, with {plain_number(peak['expected'])} "
        f"({percent(question.level)} bounds: {peak['lower']} to {peak['upper']})."
    ]
    sizes = [
        f"{plain_number(totals[f'expected_{size}'].to_numpy().sum())} {size.words}"
        for size in (Size.BLOCKAGE, Size.CASUALTIES)
        if f"expected_{size}" in totals
    ]
    if sizes:
        findings.append(f"They are expected to bring {' and '.join(sizes)}.")
    past = totals.filter(pl.col("covered") == 1)
    if past.height:
        inside = past.filter(pl.col("observed").is_between("lower", "upper")).height
        findings.append(
            f"The log covers {past.height} of the {question.by}s; {inside} fell inside their "
            "bounds."
        )
    return findings


def _draw_forecast(report: Report, totals: pl.DataFrame, question: Question) -> None:
    caption = f"Incidents per {question.by}, with bounds for chance, error of the fit and drift"
    with report.figure(caption) as axes:
        start, label = totals["start"].to_numpy(), f"{percent(question.level)} bounds"
        bounds = totals["lower"], totals["upper"]
        if totals.height > 1:
            axes.fill_between(
                start, *bounds, color=Colour.SKY, alpha=0.3, linewidth=0, step="mid", label=label
            )
        else:
            axes.vlines(start, *bounds, color=Colour.SKY, linewidth=12, label=label)
        marker = "o" if totals.height < 40 else None
        axes.plot(
            start,
            totals["expected"],
            color=Colour.BLUE,
            marker=marker,
            markersize=3,
            label="expected",
        )
        past = totals.filter(pl.col("covered") == 1)
        if past.height:
            axes.plot(
                past["start"],
                past["observed"],
                ".",
                color=Colour.INK,
                markersize=4,
                label="observed",
                rasterized=past.height > 2000,
            )
        axes.set_ylim(bottom=0)
        legend_above(axes)
        date_axis(axes)


def _add_week(report: Report, week: Answer, level: float) -> None:
    report.heading("The week")
    report.text(week.findings[0])
    table, names = week.table, [name[:3] for name in WEEKDAYS]
    with report.figure(
        "Expected incidents in each hour of an ordinary week", height_in=2.8
    ) as axes:
        cells = table["expected"].to_numpy().reshape(7, 24)
        mesh = axes.pcolormesh(np.arange(25), np.arange(8) - 0.5, cells, cmap="YlOrRd", vmin=0)
        axes.set(yticks=range(7), yticklabels=names, xticks=range(0, 25, 3), xlabel="hour")
        axes.invert_yaxis()
        axes.grid(visible=False)
        axes.figure.colorbar(mesh, label="incidents")
    with report.figure(
        f"The intensity through the week, with its {percent(level)} band", height_in=2.8
    ) as axes:
        hours = np.arange(table.height) + 0.5
        axes.fill_between(
            hours, table["lower"], table["upper"], color=Colour.SKY, alpha=0.4, linewidth=0
        )
        axes.plot(hours, table["expected"], color=Colour.BLUE, linewidth=1)
        axes.set(
            xticks=range(0, 168, 24), xticklabels=names, xlim=(0, 168), ylabel="incidents per hour"
        )
        axes.set_ylim(bottom=0)


def _add_model(report: Report, site: Site, diagnosis: Diagnosis) -> None:
    report.heading("The model, for the whole log")
    for finding in diagnosis.terms.findings:
        report.text(finding)
    days = local_times(diagnosis.days, site)
    every = "1d" if days.height < 120 else "1w" if days.height < 1100 else "1mo"
    means = days.group_by_dynamic("day", every=every).agg(pl.all().mean())
    with report.figure(
        "The rate over the log: the model's, as known each morning, and a kernel estimate"
    ) as axes:
        when, followed, reach = means["day"], means["followed"], np.exp(1.96 * means["log_sd"])
        axes.fill_between(
            when,
            followed / reach,
            followed * reach,
            color=Colour.SKY,
            alpha=0.3,
            linewidth=0,
            label="95% band",
        )
        axes.plot(when, means["observed"], ".", color=Colour.INK, markersize=3, label="observed")
        axes.plot(when, followed, color=Colour.BLUE, linewidth=1, label="model")
        axes.plot(when, means["kernel"], color=Colour.ORANGE, linewidth=1, label="kernel")
        axes.set(ylabel="incidents per day", ylim=(0, None))
        legend_above(axes)
        date_axis(axes)
    with report.figure(
        "Cumulated residuals: a slope is a spell in which the model is off", height_in=2.8
    ) as axes:
        for name, colour, label in (
            ("pattern", Colour.GREY, "pattern alone"),
            ("followed", Colour.BLUE, "level followed"),
        ):
            axes.plot(
                days["day"],
                (days["observed"] - days[name]).cum_sum(),
                color=colour,
                linewidth=1,
                label=label,
            )
        axes.axhline(0, color=Colour.INK, linewidth=0.6)
        axes.set_ylabel("observed less expected")
        axes.legend()
        date_axis(axes)
    report.table(
        tests_table(diagnosis.tests),
        "Tests of the pattern as a plain Poisson process",
        formats={"p_value": ".3f"},
    )
    report.table(
        diagnosis.terms.table.sort(-(pl.col("coefficient") / pl.col("standard_error")).abs()),
        "The terms of the log intensity per hour, surest first; `roadrisk forecast-model` has all",
        formats={"p_value": ".4f"},
        max_rows=MOST_LISTED,
    )
