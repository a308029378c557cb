"""A site of every released format opens whole, and answers as it did."""

import gzip
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa

from roadrisk.backups import restore
from roadrisk.clock import FixedClock
from roadrisk.live.cycle import Cycle
from roadrisk.settings.loading import load_settings
from roadrisk.site import Site
from tests.compatibility.answers import PASSWORD, answer, client_of

FORMATS = sorted(Path(__file__).parent.glob("format-*"))


def assert_still_told(old, new, where):
    """Fields may have been added since."""
    if isinstance(old, dict):
        for name, value in old.items():
            assert_still_told(value, new[name], f"{where}: {name}")
    elif isinstance(old, list):
        assert len(new) == len(old), where
        for was, now in zip(old, new, strict=True):
            assert_still_told(was, now, where)
    else:
        assert new == (pytest.approx(old, rel=1e-5) if isinstance(old, float) else old), where


def row_counts(path):
    with closing(sqlite3.connect(path)) as db:
        names = db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {name: db.execute(f"SELECT count(*) FROM {name}").fetchone()[0] for (name,) in names}


@pytest.mark.parametrize("on", ["sqlite", "postgresql"])
@pytest.mark.parametrize("kept", FORMATS, ids=lambda kept: kept.name)
def test_a_kept_site_opens_whole(kept, on, request, tmp_path, monkeypatch):
    folder = Path(shutil.copytree(kept, tmp_path / "site"))
    told = json.loads(gzip.decompress((kept / "answers.json.gz").read_bytes()))
    database = folder / "roadrisk.db"
    database.write_bytes(gzip.decompress((kept / "roadrisk.db.gz").read_bytes()))
    counts = row_counts(database)
    if on == "postgresql":
        monkeypatch.setenv(
            "ROADRISK_STORE__URL", request.getfixturevalue("postgres").new_database()
        )

    clock = FixedClock(told["now"])
    with Site(load_settings(folder / "roadrisk.toml"), folder, clock) as site:
        if on == "postgresql":
            restore(site, database)
        with site.db.read() as connection:
            for name, count in counts.items():
                assert connection.scalar(sa.text(f"SELECT count(*) FROM {name}")) == count, name

        with client_of(site) as client:
            client.headers["Authorization"] = f"Bearer {told['key']}"
            for question, old in told["answers"].items():
                assert_still_told(old, answer(site, client, question), question)
            login = {"name": "ana", "password": PASSWORD}
            assert client.post("/api/v1/login", json=login).is_success

            # The shift goes on where it stopped.
            clock.time += 30
            assert Cycle(site).run(clock.time).scene.live.any()
            assert client.post("/api/v1/alarms/1/confirm").json()["state"] == "confirmed"


def test_the_first_format_is_kept():
    assert FORMATS[0].name == "format-1"
