"""[access]: logins and limits."""

from roadrisk.settings.table import Table


class AccessSettings(Table):
    pass
