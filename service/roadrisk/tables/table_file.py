"""A table that a user names, with what they say of how it is written."""

from pathlib import Path
from typing import NamedTuple

from roadrisk.tables.options import TableOptions


class TableFile(NamedTuple):
    path: Path
    options: TableOptions = TableOptions()
