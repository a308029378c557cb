"""Reports of a safety function, and of the studies that rest on one."""

import math
from collections.abc import Sequence

import polars as pl
from matplotlib.ticker import MaxNLocator

from roadrisk.reports import Colour, Report
from roadrisk.safety.functions.excess import excess_finding
from roadrisk.safety.functions.fitting import SafetyFunction
from roadrisk.safety.functions.treatment import Treatment
from roadrisk.safety.reporting import begin_report

_PLOTTED = 30
_MOST_CURES = 12


def function_report(function: SafetyFunction, level: float, also: Sequence[str]) -> Report:
    report = begin_report("Safety performance function", function.rows, [], function.warnings())
    _add_function(report, function, level, also)
    return report


def excess_report(function: SafetyFunction, table: pl.DataFrame, level: float) -> Report:
    findings = [excess_finding(function, table)]
    report = begin_report("Excess over the expected", function.rows, findings, function.warnings())
    worst = table.head(_PLOTTED)
    caption = f"The estimate, with its {100 * level:g} % interval, lies between the other two."
    with report.figure(caption, height_in=1.4 + 0.19 * worst.height) as axes:
        rows = range(worst.height)
        axes.hlines(rows, worst["lower"], worst["upper"], color=Colour.SKY, lw=3)
        axes.plot(worst["expected"], rows, "s", color=Colour.GREY, ms=4, label="such a site")
        axes.plot(worst["estimate"], rows, "o", color=Colour.INK, ms=4, label="estimate")
        axes.plot(worst["observed"], rows, "x", color=Colour.VERMILION, label="observed")
        axes.set_yticks(rows, worst["site_id"].str.head(28))
        axes.set(ylim=(worst.height - 0.5, -0.5), xlim=(0, None), xlabel="Incidents")
        axes.figure.legend(loc="outside upper center", ncols=3)
    shown = table.drop("variance")
    report.table(shown, "Worst first.", formats={"p_excess": ".0%"}, max_rows=50)
    _add_function(report, function, level)
    return report


def treatment_report(study: Treatment) -> Report:
    report = begin_report("Before and after", study.function.rows, study.findings(), study.warnings)
    caption = "Each treated site. Those under the line did better than expected."
    with report.figure(caption) as axes:
        axes.axline((0, 0), slope=1, color=Colour.GREY, lw=1)
        axes.plot(study.sites["without_treatment"], study.sites["observed_after"], "o", alpha=0.7)
        top = 1.1 * study.sites["without_treatment", "observed_after"].to_numpy().max()
        axes.set(xlabel="Expected without the treatment", ylabel="Observed after")
        axes.set(xlim=(0, top), ylim=(-0.03 * top, top))
    report.table(study.sites, "The treated sites.")
    _add_function(report, study.function, study.level)
    return report


def _add_function(
    report: Report, function: SafetyFunction, level: float, also: Sequence[str] = ()
) -> None:
    report.heading("The function")
    for finding in function.findings():
        report.finding(finding)
    report.table(
        function.coefficients(level),
        f"Coefficients of the logarithm of the mean, with {100 * level:g} % intervals.",
        formats=dict.fromkeys(("estimate", "lower", "upper"), ".4g"),
    )
    report.table(
        function.comparison(),
        "The three families; a lower AIC is better.",
        formats={"log_likelihood": ",.2f", "aic": ",.1f"},
    )
    cures = list(function.cures(also).items())[:_MOST_CURES]
    if not cures:
        return
    report.heading("Where it fits")
    caption = (
        "CURE plots: observed less expected, cumulated from left to right. A sound function "
        "wanders inside the 95 % bounds; a long climb is a range where it expects too few."
    )
    rows = math.ceil(len(cures) / 2)
    with report.panels(caption, rows=rows, height_in=2.8 * rows) as panels:
        for axes, (name, plot) in zip(panels, cures, strict=False):
            dense = len(plot.values) > 2000
            axes.fill_between(
                plot.values,
                -plot.bound,
                plot.bound,
                step="post",
                color=Colour.SKY,
                alpha=0.3,
                lw=0,
                rasterized=dense,
            )
            axes.step(plot.values, plot.cumulated, where="post", lw=1, rasterized=dense)
            axes.xaxis.set_major_locator(MaxNLocator(6))
            axes.set(xlabel=name, ylabel="Cumulated residual")
        for axes in panels[len(cures) :]:
            axes.remove()
