"""Files as native rows, checked as for an import, with nothing stored."""

from collections.abc import Iterable, Iterator

import polars as pl

from roadrisk.batch import COLUMNS, Batch
from roadrisk.feeds.check import checked
from roadrisk.intake.export import with_whole_counts
from roadrisk.intake.summary import Summary
from roadrisk.kinds import Kind
from roadrisk.network.network import Network
from roadrisk.network.placing import place


def converted(
    batches: Iterable[Batch], kind: Kind, network: Network | None, summary: Summary, strict: bool
) -> Iterator[pl.DataFrame]:
    """Frames of one schema, at least one; what was wrong with the rows goes into `summary`."""

    def sound_rows() -> Iterator[pl.DataFrame]:
        for batch in map(checked, (batch for batch in batches if batch.kind is kind)):
            summary.count(batch)
            if strict:
                summary.insist_on_clean()
            rows = batch.rows.drop("line")
            yield _with_sections(rows, network) if kind is Kind.DETECTORS and network else rows

    empty = pl.DataFrame(schema=COLUMNS[kind])
    if kind is not Kind.READINGS:
        rows = pl.concat([empty, *sound_rows()], how="diagonal_relaxed")
        further = sorted(name for name in rows.columns if name not in empty and rows[name].count())
        yield with_whole_counts(rows.select(*empty.columns, *further))
        return
    # Readings alone are too many to hold.
    pieces = (with_whole_counts(rows.select(empty.columns)) for rows in sound_rows())
    yield next(pieces, empty)
    yield from pieces


def _with_sections(detectors: pl.DataFrame, network: Network) -> pl.DataFrame:
    found = network.sections["section_id"].gather(place(network, detectors)["section_key"])
    return detectors.with_columns(pl.col("section_id").fill_null(found))
