"""[safety]: safety studies."""

from roadrisk.settings.table import Table


class SafetySettings(Table):
    pass
