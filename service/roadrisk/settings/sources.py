"""[[sources]]: live feeds."""

from roadrisk.settings.table import Table


class SourceSettings(Table):
    name: str
    every_s: int = 30
