"""DATEX II, versions 2 and 3. Elements are matched by local name, and validity is not asked."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from roadrisk.batch import Batch
from roadrisk.errors import BadInput
from roadrisk.feeds.datex2.detectors import list_detectors, located_sites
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
    if (publication.content is Content.SITUATIONS) != (_CONTENT[kind] is Content.SITUATIONS):
        raise BadInput(
            f"{path.name} is a {publication.content}, but {kind} come in a {_CONTENT[kind]}."
        )
    if publication.content is Content.SITUATIONS:
        yield read_situations(publication, kind, options)
        return
    is_table = publication.content is Content.SITE_TABLE
    table = read_table(path, options.lookups) if is_table else None
    if kind is Kind.DETECTORS:
        yield from list_detectors(table.sites if table else located_sites(path), path)
    elif table and not table.has_measurements:
        return
    elif kind is Kind.READINGS:
        yield from read_traffic(publication, options)
    else:
        yield read_weather(publication, options)
