"""What the reports of the studies on rows have in common."""

import polars as pl

from roadrisk.reports import Report
from roadrisk.safety.rows import Rows


def begin_report(title: str, rows: Rows, findings: list[str], warnings: list[str]) -> Report:
    report = Report(title, subtitle=rows.origin, simulated=rows.simulated)
    for finding in findings:
        report.finding(finding)
    for warning in warnings:
        report.warning(warning)
    return report


def with_spaced_headings(table: pl.DataFrame) -> pl.DataFrame:
    return table.rename(lambda name: name.replace("_", " "))
