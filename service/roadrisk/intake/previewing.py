"""How a table will be read, in words."""

from pathlib import Path

from roadrisk.feeds.columns import cell_types
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.native import batches_of
from roadrisk.feeds.native.opening import open_native
from roadrisk.kinds import Kind
from roadrisk.tables.writing import with_written_times

_EXAMPLES = 3


def preview(path: Path, kind: Kind, options: ReadOptions) -> list[str]:
    """What was found out about the file, and where each column comes from with its first values."""
    native = open_native(path, kind, options)
    rows = with_written_times(next(batches_of(native)).rows.head(1000), options.zone)
    table, known = native.table, cell_types(kind)
    lines = [f"{table.name}:", *(f"  {what}: {how}" for what, how in table.found.items())]
    read = [name for name in table.headers if name in known or kind is Kind.SECTIONS]
    for name in read:
        examples = ", ".join(f"{value!s:.30}" for value in rows[name].drop_nulls().head(_EXAMPLES))
        role = "" if name in known else " (roadway variable)"
        lines.append(f"  {name}{role} <- {table.headers[name]}: {examples or 'empty'}")
    if ignored := [heading for name, heading in table.headers.items() if name not in read]:
        lines.append(f"  not read: {', '.join(ignored)}")
    return lines
