"""The XML files of IRIS, the traffic management system of Minnesota and other states."""

from collections.abc import Iterator
from pathlib import Path

from roadrisk.batch import Batch
from roadrisk.errors import BadInput
from roadrisk.feeds import xml
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.iris.incidents import read_incidents
from roadrisk.feeds.iris.network import read_network
from roadrisk.feeds.iris.samples import read_samples
from roadrisk.feeds.iris.stamps import parse_stamp
from roadrisk.kinds import Kind

_ROOTS = {
    Kind.SECTIONS: "tms_config",
    Kind.DETECTORS: "tms_config",
    Kind.READINGS: "traffic_sample",
    Kind.INCIDENTS: "active_incidents",
    Kind.CLOSURES: "active_incidents",
}
KINDS = tuple(_ROOTS)


def read(path: Path, kind: Kind, options: ReadOptions) -> Iterator[Batch]:
    root = xml.head(path)[0]
    if xml.local_name(root) != _ROOTS[kind]:
        raise BadInput(
            f"{path.name} is a <{xml.local_name(root)}> file, but IRIS gives {kind} "
            f"in a <{_ROOTS[kind]}> file."
        )
    if kind in (Kind.SECTIONS, Kind.DETECTORS):
        yield from read_network(path)
        return
    try:
        published = parse_stamp(root.get("time_stamp", ""), options.zone)
    except BadInput as error:
        raise BadInput(f"{path.name}: time_stamp {error}.") from error
    if kind is Kind.READINGS:
        yield read_samples(path, published, root.get("period"), options)
    else:
        yield read_incidents(path, kind, published, options)
