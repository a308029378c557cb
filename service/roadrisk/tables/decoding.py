"""From a file's bytes to its text: unpacking gzip and telling the encoding."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, cast

from roadrisk.errors import BadInput

_BLOCK_BYTES = 1 << 20
_SAMPLE_BYTES = 1 << 16
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOCAL_CODE_PAGES = {
    "cp1250": "Warsaw Prague Bratislava Budapest Ljubljana Zagreb Sarajevo Bucharest Tirane",
    "cp1251": "Moscow Kyiv Kiev Minsk Sofia Skopje Yekaterinburg Novosibirsk Almaty",
    "cp1253": "Athens Nicosia",
    "cp1254": "Istanbul",
    "cp1255": "Jerusalem",
    "cp1256": "Riyadh Dubai Qatar Cairo Amman Baghdad Tehran",
    "cp1257": "Tallinn Riga Vilnius",
    "cp874": "Bangkok",
    "cp932": "Tokyo",
    "gb18030": "Shanghai",
    "cp949": "Seoul",
    "cp950": "Taipei Hong_Kong Macau",
}
_WESTERN_SIGNS = "\xa0€£§©®°±²³µ·«»¼½¾×ºª¿¡´‘’‚“”„–—…•™"
# Western European words have accented letters here and there, never long runs of them.
_NOT_WESTERN = re.compile(
    f"[^\\x00-\\x7fÀ-ÿŠšŽžŒœ{_WESTERN_SIGNS}]|[^\\x00-\\x7f\xa0]{{4}}|[a-z][³¹¿][a-z]"
)
_STRAY_BYTES = "roadrisk-stray-bytes"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_western)


@dataclass(frozen=True)
class Encoding:
    name: str
    errors: str = "strict"
    doubt: str | None = None
    """What to tell the user, where the encoding is a judgement and not a fact."""


TOLERANT_UTF8 = Encoding("utf-8", _STRAY_BYTES)
"""Any byte that is not UTF-8 is read as Western Windows text."""


@contextmanager
def open_bytes(path: Path) -> Iterator[IO[bytes]]:
    """The file's bytes, unpacked if they are gzip whatever the file is called."""
    try:
        with path.open("rb") as raw:
            packed = raw.peek(2)[:2] == b"\x1f\x8b"
            yield cast("IO[bytes]", gzip.GzipFile(fileobj=raw)) if packed else raw
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise BadInput(f"{path.name}: the gzip data is damaged or cut short ({error}).") from error
    except OSError as error:
        raise BadInput(f"Cannot read {path}: {error.strerror or error}.") from error


@contextmanager
def open_text(path: Path, encoding: Encoding) -> Iterator[IO[str]]:
    """The file's text, with every kind of line end turned into a line feed."""
    with open_bytes(path) as raw:
        try:
            yield io.TextIOWrapper(raw, encoding.name, encoding.errors)
        except UnicodeError as error:
            raise BadInput(
                f"{path.name}: the text is not valid {encoding.name} ({error}). "
                "Name its encoding with --encoding, or save it as UTF-8."
            ) from error


def marked_encoding(path: Path) -> Encoding | None:
    """The encoding that a byte-order mark names, or that the zero bytes of UTF-16 give away."""
    with open_bytes(path) as raw:
        head = raw.read(4096)
    for mark, name in _MARKS:
        if head.startswith(mark):
            return Encoding(name, _STRAY_BYTES if name == "utf-8-sig" else "strict")
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.3 * len(head) > 0.9 * head.count(0) - high_bytes.count(0):
            return Encoding(name)
    return None


def find_encoding(path: Path, stated: str | None = None, zone: str = "") -> Encoding:
    """The encoding that the file marks, or that was stated, or that its bytes make plain.

    Failing those, it is the code page in which Windows saves files in the `zone`, if that fits.
    """
    if marked := marked_encoding(path):
        return marked
    if stated:
        try:
            b"a".decode(stated, "ignore")
        except (LookupError, UnicodeError):
            raise BadInput(f"Unknown encoding {stated!r}. Try utf-8 or cp1252.") from None
        return Encoding(stated)
    with open_bytes(path) as raw:
        line, sample = _first_text_outside_utf8(raw)
    return _judge_code_page(path, line, sample, zone) if sample else Encoding("utf-8")


def _first_text_outside_utf8(raw: IO[bytes]) -> tuple[int, bytes]:
    """The first line that is not UTF-8 and the non-ASCII lines around it; empty if none."""
    lines_before, unfinished = 0, b""
    while block := unfinished + (fresh := raw.read(_BLOCK_BYTES)):
        try:
            unfinished = block[codecs.utf_8_decode(block, "strict", not fresh)[1] :]
        except UnicodeDecodeError as error:
            block += raw.readline(_SAMPLE_BYTES)
            start = block.rfind(b"\n", 0, max(error.start - _SAMPLE_BYTES // 4, 0)) + 1
            sample = b"\n".join(line for line in block[start:].splitlines() if not line.isascii())
            end = sample.find(b"\n", _SAMPLE_BYTES)
            line = lines_before + block.count(b"\n", 0, error.start) + 1
            return line, sample[:end] if end > 0 else sample
        lines_before += block.count(b"\n")
    return 0, b""


def _judge_code_page(path: Path, line: int, sample: bytes, zone: str) -> Encoding:
    advice = "If its letters come out wrong, name the encoding with --encoding."
    mixed = sample.decode("utf-8", _STRAY_BYTES)
    sound = [letter for letter in sample.decode("utf-8", "ignore") if not letter.isascii()]
    strays = sample.decode("utf-8", "replace").count("\ufffd")
    if len(sound) >= 4 * strays or (sound and not _NOT_WESTERN.search(mixed)):
        doubt = f"UTF-8 with stray bytes from line {line}, which were read as cp1252. {advice}"
        return replace(TOLERANT_UTF8, doubt=doubt)
    for name, cities in _LOCAL_CODE_PAGES.items():
        local = zone.rpartition("/")[2] in cities.split()
        if local and "\ufffd" not in sample.decode(name, "replace"):
            return Encoding(
                name, doubt=f"not UTF-8; read as {name}, as is usual in {zone}. {advice}"
            )
    if not _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        return Encoding("cp1252", doubt=f"not UTF-8; read as cp1252 (Western). {advice}")

    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\s,;\"]*[\x80-\xff][^\s,;\"]*", sample))
    guesses = list(from_bytes(words, cp_isolation=list(_LOCAL_CODE_PAGES)))
    # A few words read as something in most code pages, so they prove none.
    enough = len(set(re.findall(rb"[\x80-\xff].", words))) >= 20
    if guesses and enough and (len(guesses) == 1 or guesses[0].coherence > guesses[1].coherence):
        name = guesses[0].encoding
        return Encoding(name, doubt=f"not UTF-8; read as {name}. {advice}")
    shown = "; ".join(f"{guess.encoding} gives {str(guess)[:16]!r}" for guess in guesses[:5])
    raise BadInput(
        f"{path.name}, line {line}: the text is not UTF-8, and its encoding cannot be told"
        f"{f' ({shown})' if shown else ''}. Name it with --encoding, or save the file as UTF-8."
    )
