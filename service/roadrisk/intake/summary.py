"""An account of what became of every row that was offered."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from roadrisk.batch import WHOLE_FILE, Batch, Problem
from roadrisk.errors import BadInput
from roadrisk.kinds import Kind

_MOST_KEPT = 100_000
_VALUES = re.compile(r"'.*?'(?!\w)|-?\d[\d.:TZ-]*")


@dataclass(frozen=True)
class Note:
    origin: str
    line: int
    """`WHOLE_FILE` where it concerns no one row."""
    cause: str

    def __str__(self) -> str:
        return f"{self.origin}{f', line {self.line}' if self.line else ''}: {self.cause}"


@dataclass
class Notes:
    """All are counted; only the first are kept, so a huge bad file cannot fill the memory."""

    count: int = 0
    kept: list[Note] = field(default_factory=list)

    def add(self, origin: str, problems: list[Problem]) -> None:
        self.count += len(problems)
        room = _MOST_KEPT - len(self.kept)
        in_order = sorted(problems, key=lambda problem: problem.line)[:room]
        self.kept += [Note(origin, problem.line, problem.cause) for problem in in_order]

    def digest(self, each: int) -> list[Note]:
        """The first `each` of every sort of cause."""
        seen, shown = Counter[str](), []
        for note in self.kept:
            sort = _VALUES.sub("", note.cause)
            seen[sort] += 1
            if seen[sort] <= each:
                shown.append(note)
        return shown


@dataclass
class Tally:
    """Rows of one kind. Each row offered is accepted, refused or passed over."""

    accepted: int = 0
    refused: int = 0
    passed_over: int = 0
    """Rows of a feed that concern places outside the site."""
    added: int = 0
    changed: int = 0
    repeated: int = 0
    """Rows whose id, or detector and time, a later row of the same file has too."""
    merged: int = 0
    unplaced: int = 0

    @property
    def unchanged(self) -> int:
        return self.accepted - self.added - self.changed - self.repeated

    def __str__(self) -> str:
        counts = {"added": self.added, "changed": self.changed, "unchanged": self.unchanged}
        counts |= {"merged": self.merged, "refused": self.refused}
        unusual = {
            "repeated in the file": self.repeated,
            "on no section": self.unplaced,
            "passed over as outside the site": self.passed_over,
        }
        counts |= {words: count for words, count in unusual.items() if count}
        return ", ".join(f"{count:,} {words}" for words, count in counts.items())


@dataclass
class Summary:
    tallies: dict[Kind, Tally] = field(default_factory=dict)
    refused: Notes = field(default_factory=Notes)
    warnings: Notes = field(default_factory=Notes)
    unplaced: Notes = field(default_factory=Notes)

    @property
    def accepted(self) -> int:
        return sum(tally.accepted for tally in self.tallies.values())

    @property
    def all_elsewhere(self) -> bool:
        """Whether there were rows, and every one concerned a place outside the site."""
        passed_over = any(tally.passed_over for tally in self.tallies.values())
        return passed_over and not (self.accepted or self.refused.count)

    def tally(self, kind: Kind) -> Tally:
        return self.tallies.setdefault(kind, Tally())

    def count(self, batch: Batch) -> None:
        """Take in a batch that has been through every check."""
        tally = self.tally(batch.kind)
        tally.accepted += batch.rows.height
        tally.refused += len(batch.refused)
        self.refused.add(batch.origin, batch.refused)
        self.warnings.add(batch.origin, _of_kept_rows(batch.warnings, batch.refused))

    def insist_on_clean(self) -> None:
        """Fail for any row that was refused or warned of; how a file is dressed does not count."""
        faults = self.refused.kept + [note for note in self.warnings.kept if note.line]
        if faults:
            listed = "".join(f"\n  {note}" for note in faults[:20])
            more = f"\n  and {len(faults) - 20:,} more" if len(faults) > 20 else ""
            raise BadInput(f"--strict allows no bad row or value; nothing was kept:{listed}{more}")


def _of_kept_rows(warnings: Iterable[Problem], refused: list[Problem]) -> list[Problem]:
    gone = {problem.line for problem in refused} - {WHOLE_FILE}
    return [warning for warning in warnings if warning.line not in gone]
