"""The multiproportional model as a report."""

import polars as pl

from roadrisk.reports import Colour, Report
from roadrisk.safety.classes.study import ClassStudy
from roadrisk.safety.reporting import begin_report

_PLOTTED = 60


def class_report(study: ClassStudy) -> Report:
    report = begin_report("Incidents by class", study.rows, study.findings, study.warnings)
    shown = study.classes.head(_PLOTTED)
    labels = shown.select(pl.format("{}: {}", "factor", "class").str.head(40)).to_series()
    caption = "Each class's coefficient. Above 1 it raises the rate, the other factors being equal."
    with report.figure(caption, height_in=1 + 0.22 * shown.height) as axes:
        colours = [Colour.VERMILION if value > 1 else Colour.BLUE for value in shown["coefficient"]]
        axes.barh(range(shown.height), shown["coefficient"] - 1, left=1, color=colours)
        axes.axvline(1, color=Colour.INK, lw=1)
        axes.set_yticks(range(shown.height), labels)
        axes.set(ylim=(shown.height - 0.5, -0.5), xlabel="Coefficient")
    shares = dict.fromkeys(("exposure_share", "incident_share"), ".1%")
    report.table(study.classes, formats=shares)
    report.heading("Where most are expected")
    most = study.expected.sort("expected", descending=True, maintain_order=True)
    report.table(most, max_rows=30)
    return report
