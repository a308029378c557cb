"""Walking through a JSON file one row at a time, so that its size does not matter."""

import json
import re
from collections.abc import Iterator
from typing import IO, Any

from roadrisk.errors import BadInput

_BLOCK_CHARS = 1 << 20
_VALUE_LIMIT_CHARS = 64 << 20
_LIST_KEYS = ("items", "features", "rows", "records", "data")
# Hand-edited files have comments, code fences and trailing commas; none can change a value.
_BETWEEN = re.compile(r"(?:[\s,]+|(?://|#|```)[^\n]*(?:\n|$))*")
_WRAPPER = re.compile(rf'\{{[^\[]{{0,2000}}?"(?:{"|".join(_LIST_KEYS)})"\s*:\s*(?=\[)')


class _Cursor:
    """A place in a stream of text, with enough read ahead to decode the next value."""

    def __init__(self, stream: IO[str], origin: str) -> None:
        self._stream, self._origin = stream, origin
        self._decode = json.JSONDecoder(strict=False).raw_decode
        self._lines_dropped = 0
        self.text, self.at = "", 0
        self._read_more()

    def _read_more(self) -> bool:
        more = self._stream.read(max(_BLOCK_CHARS, len(self.text) - self.at))
        if more:
            self._lines_dropped += self.text.count("\n", 0, self.at)
            self.text, self.at = self.text[self.at :] + more, 0
        return bool(more)

    def peek(self) -> str:
        """The next character that matters; empty at the end."""
        while (gap := _BETWEEN.match(self.text, self.at)) and gap.end() == len(self.text):
            if not self._read_more():
                return ""
        self.at = gap.end() if gap else self.at
        return self.text[self.at]

    def value(self) -> Any:
        while True:
            try:
                value, self.at = self._decode(self.text, self.at)
                return value
            except json.JSONDecodeError as error:
                if len(self.text) > _VALUE_LIMIT_CHARS or not self._read_more():
                    line = self._lines_dropped + error.lineno
                    raise BadInput(
                        f"{self._origin}, line {line}: not valid JSON ({error.msg})."
                    ) from error
            except (RecursionError, ValueError) as error:
                raise BadInput(f"{self._origin}: not a table in JSON ({error}).") from error


def json_rows(stream: IO[str], origin: str) -> Iterator[Any]:
    """The values of an array, of JSON Lines, or of the list that an object wraps."""
    cursor = _Cursor(stream, origin)
    cursor.peek()
    if wrapper := _WRAPPER.match(cursor.text, cursor.at):
        cursor.at = wrapper.end()
    while sign := cursor.peek():
        if sign != "[":
            yield from _unwrapped(cursor.value())
            continue
        cursor.at += 1
        while (sign := cursor.peek()) != "]":
            if not sign:
                raise BadInput(f"{origin}: the JSON array is never closed; is the file cut short?")
            yield cursor.value()
        cursor.at += 1
        if wrapper:
            return


def _unwrapped(value: Any) -> list[Any]:
    """The rows of an object that had to be read whole: a wrapper, columns, or else one row."""
    if not isinstance(value, dict):
        return [value]
    for key in value if len(value) == 1 else _LIST_KEYS:
        if isinstance(rows := value.get(key), list):
            return rows
    columns = [list(part.values()) if isinstance(part, dict) else part for part in value.values()]
    if all(isinstance(part, list) and len(part) == len(columns[0]) for part in columns):
        return [dict(zip(value, row, strict=True)) for row in zip(*columns, strict=True)]
    return [value]
