"""Self-contained HTML reports: one file each, with no script and nothing to fetch."""

from roadrisk.reports.cells import plain_number
from roadrisk.reports.figures import Colour
from roadrisk.reports.report import Report

__all__ = ["Colour", "Report", "plain_number"]
