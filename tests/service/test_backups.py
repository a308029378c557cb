import threading

import pytest
import sqlalchemy as sa

from roadrisk.backups import back_up, restore
from roadrisk.errors import BadInput, Conflict
from roadrisk.live.cycle import Cycle
from roadrisk.store.marks import read_mark, set_mark
from roadrisk.store.tables import metadata
from roadrisk.supervision.refits import ask_for_refit
from tests.fixtures.sites import NOON, lay_road


def contents(site):
    with site.db.read() as connection:
        return {
            table.name: sorted(map(repr, connection.execute(sa.select(table))))
            for table in metadata.sorted_tables
        }


def test_a_site_moves_to_postgresql_and_back_whole(queue_site, make_site, postgres, tmp_path):
    origin = queue_site()
    Cycle(origin).run(NOON)
    first = ask_for_refit(origin, "request", "test")
    moved, back = make_site(store={"url": postgres.new_database()}), make_site()
    back_up(origin, tmp_path / "one.db")
    restore(moved, tmp_path / "one.db")
    back_up(moved, tmp_path / "two.db")
    restore(back, tmp_path / "two.db")
    assert contents(origin) == contents(moved) == contents(back)
    assert contents(origin)["readings"]

    # Numbering goes on where it had got to.
    with moved.db.write("test") as connection:
        connection.exec_driver_sql("UPDATE refits SET state = 'failed'")
    assert ask_for_refit(moved, "request", "test").id == first.id + 1
    moved.clock.time += 30
    assert Cycle(moved).run(NOON + 30).model_version == 1


def test_a_backup_is_of_one_instant_while_others_write(any_site, make_site, tmp_path):
    stop = threading.Event()

    def write():
        for number in range(100_000):
            with any_site.db.write("test") as connection:
                set_mark(connection, "latest", number)
                connection.execute(metadata.tables["live_spans"].insert().values((number, number)))
            started.set()
            if stop.is_set():
                return

    started, writer = threading.Event(), threading.Thread(target=write)
    writer.start()
    started.wait()
    back_up(any_site, tmp_path / "backup.db")
    stop.set()
    writer.join()
    restored = make_site()
    restore(restored, tmp_path / "backup.db")
    with restored.db.read() as connection:
        assert read_mark(connection, "latest") + 1 == len(contents(restored)["live_spans"])


def test_nothing_is_overwritten(site, tmp_path):
    lay_road(site)
    back_up(site, tmp_path / "backup.db")
    with pytest.raises(Conflict, match="exists already"):
        back_up(site, tmp_path / "backup.db")
    with pytest.raises(Conflict, match="has data already"):
        restore(site, tmp_path / "backup.db")


@pytest.mark.parametrize("data", [b"", b"section_id,road\n" * 100])
def test_another_kind_of_file_is_refused(site, tmp_path, data):
    (tmp_path / "other").write_bytes(data)
    with pytest.raises(BadInput, match="not a roadrisk backup"):
        restore(site, tmp_path / "other")
