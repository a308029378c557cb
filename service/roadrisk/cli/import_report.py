"""What `import` and `convert` tell the user as they go, and afterwards."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from roadrisk.batch import Batch
from roadrisk.cli.output import say
from roadrisk.errors import BadInput
from roadrisk.intake.summary import Summary
from roadrisk.kinds import Kind
from roadrisk.log.coverage import coverage, long_silences
from roadrisk.site import Site
from roadrisk.tables.writing import file_type, write_table
from roadrisk.times import iso

_SILENCES_SHOWN = 5
_PROBLEMS = {"file": pl.String, "line": pl.Int64, "outcome": pl.String, "cause": pl.String}


class RowCounter:
    def __init__(self, bar: Progress) -> None:
        self._bar, self._task = bar, bar.add_task("Opening", total=None)

    def step(self, words: str) -> None:
        self._bar.update(self._task, description=words)

    def rows(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        count = 0
        for batch in batches:
            count += batch.rows.height + len(batch.refused)
            self.step(f"{batch.origin}: {count:,} rows")
            yield batch


@contextmanager
def progress() -> Iterator[RowCounter]:
    """A bar on a terminal, and nothing in a log."""
    console = Console(stderr=True)
    columns = (BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        yield RowCounter(bar)


def check_writable(path: Path | None) -> None:
    """Fail before the rows are stored, not after."""
    if path is not None and file_type(path) and not path.parent.is_dir():
        raise BadInput(f"Cannot write {path}: there is no folder {path.parent}.")


def tell_problems(summary: Summary, path: Path | None, zone: ZoneInfo) -> None:
    sorts = (
        ("Refused", summary.refused, 20),
        ("Warning", summary.warnings, 8),
        ("Unplaced", summary.unplaced, 2),
    )
    for outcome, notes, each in sorts:
        shown = notes.digest(each)
        for note in shown:
            say(f"{outcome}: {note}")
        if hidden := notes.count - len(shown):
            where = f"see {path}" if path else "--problems FILE lists them"
            say(f"{outcome}: and {hidden:,} more; {where}")
    if path is not None:
        rows = [
            (note.origin, note.line or None, outcome.lower(), note.cause)
            for outcome, notes, _ in sorts
            for note in notes.kept
        ]
        write_table(pl.DataFrame(rows, _PROBLEMS, orient="row"), path, zone)


def tell_coverage(site: Site) -> None:
    """Which span now counts as logged, as a stray date or a missing file would stretch it."""
    try:
        covered = coverage(site)
    except BadInput as error:
        say(f"Warning: {error}")
        return
    if covered:
        say(f"The log covers {iso(covered.start, site.zone)} to {iso(covered.end, site.zone)}.")
    for start, end in long_silences(site, covered)[:_SILENCES_SHOWN]:
        say(
            f"Warning: nothing is logged from {iso(start, site.zone)} to {iso(end, site.zone)}, "
            "which counts as a time without incidents. If the log was not kept then, declare it "
            "under [[log.gaps]] in the config."
        )


def tell_outcome(summary: Summary, asked: Kind, dry_run: bool) -> None:
    summary.tally(asked)
    for kind, tally in summary.tallies.items():
        say(f"{kind.capitalize()}: {tally}.")
    if dry_run:
        say("That was a dry run: nothing was stored.")
