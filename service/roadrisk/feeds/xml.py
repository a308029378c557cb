"""XML from strangers, streamed one record at a time, with no entities and no network."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, TypeAlias, cast

from lxml import etree

from roadrisk.errors import BadInput
from roadrisk.feeds.unpacking import chunks

Element: TypeAlias = etree._Element

_XSI_TYPE = "{http://www.w3.org/2001/XMLSchema-instance}type"
# What is not part of a finished record stays in memory, as a tree ten times its size.
_MAX_RECORD_BYTES = 16 << 20
_HEAD_ELEMENTS = 200


def head(path: Path) -> list[Element]:
    """The file's first elements, root first, from which a reader tells what it holds."""
    parser = _parser("start", None)
    elements: list[Element] = []
    with _explained(path):
        for number, chunk in enumerate(_content(path)):
            parser.feed(chunk)
            elements += _events(parser)
            if len(elements) >= _HEAD_ELEMENTS or number >= 16:
                break
        else:
            parser.close()
    if not elements:
        raise BadInput(f"{path.name} is not XML: no element starts in its first megabyte.")
    declared = elements[0].getroottree().docinfo.internalDTD
    if declared is not None and declared.entities():  # type: ignore[attr-defined]
        raise BadInput(
            f"{path.name} declares XML entities, which no feed needs and which can reach into "
            "other files or fill the memory. Remove the <!ENTITY> lines."
        )
    return elements


def records(path: Path, *names: str) -> Iterator[Element]:
    """Each element with one of these local names. It is emptied once the next is asked for.

    Call `head` first: that is where a file with entities is refused.
    """
    parser = _parser("end", [f"{{*}}{name}" for name in names])
    waiting_bytes = 0
    with _explained(path):
        for chunk in _content(path):
            parser.feed(chunk)
            waiting_bytes += len(chunk)
            for record in _events(parser):
                waiting_bytes = 0
                yield record
                _forget(record)
            if waiting_bytes > _MAX_RECORD_BYTES:
                raise BadInput(
                    f"{path.name} goes on for {_MAX_RECORD_BYTES >> 20} MB without a complete "
                    f"<{names[0]}>. Check that it is the right file."
                )
        parser.close()
        yield from _events(parser)


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def schema_type(element: Element) -> str:
    """The element's xsi:type, without its prefix."""
    return element.get(_XSI_TYPE, "").rpartition(":")[2]


def first(element: Element, *names: str) -> Element | None:
    """The first descendant with the first of these local names that occurs."""
    for name in names:
        for found in element.iterdescendants(f"{{*}}{name}"):
            return found
    return None


def texts(element: Element | None, name: str) -> list[str]:
    """The non-empty text of every descendant with this local name."""
    if element is None:
        return []
    found = ((each.text or "").strip() for each in element.iterdescendants(f"{{*}}{name}"))
    return [words for words in found if words]


def text(element: Element | None, *names: str) -> str | None:
    """The first non-empty text under the first of these local names that has any."""
    if element is not None:
        for name in names:
            for found in element.iterdescendants(f"{{*}}{name}"):
                if words := (found.text or "").strip():
                    return words
    return None


def as_bytes(element: Element) -> bytes:
    return etree.tostring(element, with_tail=False)


def line_of(element: Element) -> int:
    return cast(int | None, element.sourceline) or 0


def _parser(event: Literal["start", "end"], tags: list[str] | None) -> etree.XMLPullParser:
    return etree.XMLPullParser(
        events=(event,),
        tag=tags,
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_comments=True,
        remove_pis=True,
        remove_blank_text=True,
    )


def _events(parser: etree.XMLPullParser) -> list[Element]:
    return [cast(Element, element) for _, element in parser.read_events()]


def _content(path: Path) -> Iterator[bytes]:
    pieces = chunks(path)
    start = next(pieces, b"")
    # Some servers put a blank line before the declaration, which XML forbids.
    yield start.lstrip() if start.lstrip().startswith(b"<?xml") else start
    yield from pieces


def _forget(record: Element) -> None:
    record.clear()
    parent = record.getparent()
    while parent is not None and record.getprevious() is not None:
        del parent[0]


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except etree.XMLSyntaxError as error:
        raise BadInput(
            f"{path.name} is not well-formed XML, or is cut short: {error.msg}."
        ) from error
