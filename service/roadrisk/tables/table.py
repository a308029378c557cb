"""What every kind of table file is opened into."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import polars as pl

LINE = "line"
"""The column that holds each row's place in its file."""

FAULT = "#fault"
"""The column that says why a row could not be split into cells; null for a sound row."""

PIECE_ROWS = 50_000


@dataclass
class Table:
    """An opened table, whose cells are still as the file has them."""

    name: str
    headers: dict[str, str]
    """Each column's name here, and its heading in the file."""
    pieces: Callable[[], Iterator[pl.DataFrame]]
    """Reads the rows from the top, a piece at a time, with `LINE` and `FAULT` beside them."""
    found: dict[str, str] = field(default_factory=dict)
    """How the file is being read, in words: its encoding, separator and so on."""
    warnings: list[tuple[int | None, str]] = field(default_factory=list)
    """Lines and messages not yet passed on to the user."""
    guarded_text: bool = False
    """Whether an apostrophe may have been put before text that looks like a formula."""

    def look_ahead(self) -> Iterator[pl.DataFrame]:
        """The pieces, for a look that leaves their warnings to the reading proper."""
        pieces = self.pieces()
        while True:
            told = len(self.warnings)
            piece = next(pieces, None)
            del self.warnings[told:]
            if piece is None:
                return
            yield piece
