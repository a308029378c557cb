"""The text files of Caltrans PeMS's data clearinghouse."""

from collections.abc import Iterator
from pathlib import Path

from roadrisk.batch import Batch
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.pems.patrol import read_patrol
from roadrisk.feeds.pems.stations import read_stations
from roadrisk.feeds.pems.traffic import read_traffic
from roadrisk.kinds import Kind

KINDS = (Kind.SECTIONS, Kind.DETECTORS, Kind.READINGS, Kind.INCIDENTS)


def read(path: Path, kind: Kind, options: ReadOptions) -> Iterator[Batch]:
    if kind is Kind.READINGS:
        return read_traffic(path, options)
    if kind is Kind.INCIDENTS:
        return read_patrol(path, options)
    return read_stations(path, options)
