"""Finding a table's header row and matching its headings to the columns that are wanted."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence

from roadrisk.errors import BadInput
from roadrisk.tables.table import LINE, Table

HEAD_ROWS = 60
"""How far down a header is looked for."""

Row = Sequence[str | None]


def column_name(heading: str) -> str:
    """A heading in lower case with underscores: `Speed Limit` gives `speed_limit`."""
    text = unicodedata.normalize("NFKC", heading).replace("%", " pct ")
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", text)
    return re.sub(r"[\W_]+", "_", text.lower()).strip("_")


def bare(heading: str) -> str:
    """What is left of a heading when case, spaces and punctuation are ignored."""
    return column_name(heading).replace("_", "")


def find_header(rows: Sequence[Row], wanted: Collection[str]) -> tuple[int, tuple[int, int]]:
    """The index of the likeliest header, and a score by which to compare readings of a file.

    It is the first row that names the most wanted columns, or else the first of the widest.
    """
    names = {bare(name) for name in wanted}
    scores = []
    for row in rows:
        headings = {bare(cell) for cell in row if cell and len(cell) < 200} - {""}
        scores.append((len(headings & names), len(headings)))
    if not scores:
        return 0, (0, 0)
    matches = max(matched for matched, _ in scores)
    if matches:
        index = next(i for i, score in enumerate(scores) if score[0] == matches)
    else:
        usual = Counter(width for _, width in scores if width).most_common(1)
        index = next(i for i, (_, width) in enumerate(scores) if not usual or width >= usual[0][0])
    return index, scores[index]


def name_columns(header: Row, wanted: Collection[str], origin: str) -> dict[int, str]:
    """The name of each column that has a heading, by position; a wanted one as it was asked for."""
    asked = {bare(name): name for name in wanted}
    names: dict[int, str] = {}
    for position, heading in enumerate(header):
        if not heading or not bare(heading):
            continue
        name = asked.get(bare(heading)) or column_name(heading)
        if name in names.values() and name in wanted:
            raise BadInput(f"{origin}: two columns are called {name!r}. Remove or rename one.")
        while name == LINE or name in names.values():
            name += "_2"
        names[position] = name
    return names


def require_columns(table: Table, required: Collection[str], advice: str = "") -> None:
    """Fail, naming what is missing and what is there instead."""
    missing = [name for name in required if name not in table.headers]
    if not missing:
        return
    others = [name for name in table.headers if name not in required]
    parts = []
    for name in missing:
        close = difflib.get_close_matches(name, others, n=1, cutoff=0.7)
        parts.append(f"{name} (is it {table.headers[close[0]]!r}?)" if close else name)
    present = ", ".join(repr(heading[:40]) for heading in list(table.headers.values())[:12])
    raise BadInput(
        f"{table.name}: no column for {', '.join(parts)}. "
        f"Its columns are {present or 'unnamed'}{', …' if len(table.headers) > 12 else ''}. "
        f"{advice}".rstrip()
    )
