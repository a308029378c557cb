"""[health]: when a detector counts as failed."""

from roadrisk.settings.table import Table


class HealthSettings(Table):
    pass
