"""[models]: fitting and refitting."""

from roadrisk.settings.table import Table


class ModelsSettings(Table):
    pass
