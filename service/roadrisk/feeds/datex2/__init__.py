"""DATEX II, versions 2 and 3. Elements are matched by local name, and validity is not asked."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from roadrisk.batch import Batch
from roadrisk.errors import BadInput
from roadrisk.feeds.datex2.detectors import list_detectors
from roadrisk.feeds.datex2.publication import Content, identify
from roadrisk.feeds.datex2.road_weather import read_weather
from roadrisk.feeds.datex2.site_tables import read_table
from roadrisk.feeds.datex2.situations import read_situations
from roadrisk.feeds.datex2.traffic import read_traffic
from roadrisk.feeds.format import ReadOptions
from roadrisk.kinds import Kind

_CONTENT = {
    Kind.DETECTORS: Content.SITE_TABLE,
    Kind.READINGS: Content.MEASUREMENTS,
    Kind.WEATHER: Content.MEASUREMENTS,
    Kind.INCIDENTS: Content.SITUATIONS,
    Kind.CLOSURES: Content.SITUATIONS,
}
KINDS = tuple(_CONTENT)


def in_order(paths: Sequence[Path]) -> list[Path]:
    """Site tables first, since measurements mean little without them."""
    return sorted(paths, key=lambda path: identify(path).content is not Content.SITE_TABLE)


def read(path: Path, kind: Kind, options: ReadOptions) -> Iterator[Batch]:
    publication = identify(path)
    if publication.content is Content.SITE_TABLE and _CONTENT[kind] is not Content.SITUATIONS:
        sites = read_table(path, options.lookups)
        if kind is Kind.DETECTORS:
            yield list_detectors(sites, path)
    elif publication.content is not _CONTENT[kind]:
        raise BadInput(
            f"{path.name} is a {publication.content}, but {kind} come in a {_CONTENT[kind]}."
        )
    elif kind is Kind.READINGS:
        yield from read_traffic(publication, options)
    elif kind is Kind.WEATHER:
        yield read_weather(publication, options)
    else:
        yield read_situations(publication, kind, options)
