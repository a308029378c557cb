"""Every format by name, and the one way in which files are read."""

from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path

from roadrisk.batch import Batch
from roadrisk.errors import BadInput
from roadrisk.feeds.format import ReadOptions
from roadrisk.kinds import Format, Kind


def read_files(
    name: Format, paths: Sequence[Path], kind: Kind, options: ReadOptions
) -> Iterator[Batch]:
    """The files' rows, not yet checked. A network file gives its sections, then its detectors."""
    module = import_module(f"roadrisk.feeds.{name.replace('-', '_')}")
    kinds = getattr(module, "KINDS", tuple(Kind))
    if kind not in kinds:
        raise BadInput(f"The format {name} has no {kind}. It has: {', '.join(kinds)}.")
    if hasattr(module, "in_order"):
        paths = module.in_order(paths)
    for path in paths:
        yield from module.read(path, kind, options)
