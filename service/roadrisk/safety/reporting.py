"""What the reports of the studies on rows have in common."""

from roadrisk.reports import Report
from roadrisk.safety.rows import Rows


def begin_report(title: str, rows: Rows, findings: list[str], warnings: list[str]) -> Report:
    report = Report(title, subtitle=rows.origin, simulated=rows.simulated)
    for finding in findings:
        report.finding(finding)
    for warning in warnings:
        report.warning(warning)
    return report
