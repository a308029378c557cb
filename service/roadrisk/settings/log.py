"""[log]: how the incident log is read."""

from roadrisk.settings.table import Table


class LogSettings(Table):
    pass
