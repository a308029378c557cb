from roadrisk.batch import Problem
from roadrisk.intake import summary
from roadrisk.intake.summary import Notes
from tests.fixtures.log import crash, load_rows
from tests.fixtures.sites import NOON, lay_road


def test_every_row_offered_is_accounted_for(site):
    lay_road(site)
    load_rows(site, "incidents", crash("same", NOON - 9000), crash("moved", NOON - 6000))
    rows = (
        crash("same", NOON - 9000),
        crash("moved", NOON - 6000, km=2.5),
        crash("new", NOON - 600),
        crash("new", NOON - 600),
        crash("echo", NOON - 300),
        crash("far", NOON - 300, km=70),
        crash("bad", "never"),
    )
    loaded = load_rows(site, "incidents", *rows)
    assert str(loaded.tally("incidents")) == (
        "3 added, 1 changed, 1 unchanged, 1 merged, 1 refused, "
        "1 repeated in the file, 1 on no section"
    )
    (unplaced,) = loaded.unplaced.kept
    assert str(unplaced) == "rows, line 6: incident_id 'far': no section of A1 reaches km 70.0"


def test_a_rare_cause_is_shown_among_a_flood_of_one_other():
    notes = Notes()
    flood = [Problem(line, f"id 'x{line}': count -{line} is outside 0 to 9") for line in range(50)]
    notes.add("file", [*flood, Problem(99, "id 'y': no road 'A2'")])
    assert [note.line for note in notes.digest(2)] == [0, 1, 99]


def test_a_huge_bad_file_is_counted_whole_and_kept_in_part(monkeypatch):
    monkeypatch.setattr(summary, "_MOST_KEPT", 3)
    notes = Notes()
    for lines in ((2, 1), (3, 4), (5, 6)):
        notes.add("file", [Problem(line, "is bad") for line in lines])
    assert (notes.count, [note.line for note in notes.kept]) == (6, [1, 2, 3])
