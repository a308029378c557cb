import io
from pathlib import Path

import pytest

from roadrisk.access import logins
from roadrisk.access.accounts import AccountKind, add_key, add_user, revoke, set_password, set_role
from roadrisk.access.exposure import check_address
from roadrisk.access.logins import WINDOW_S, Throttled, WrongLogin, log_in
from roadrisk.access.rates import RateLimit
from roadrisk.access.register import Register
from roadrisk.access.roles import Actor, Role
from roadrisk.errors import BadInput, Conflict

PASSWORD = "night shift 9"
FAR_AHEAD = 4_000_000_000


@pytest.fixture
def db(any_site, quick_passwords):
    add_user(any_site.db, "ana", Role.OPERATOR, PASSWORD)
    return any_site.db


def enter(db, name="ana", password=PASSWORD, address="192.0.2.1", now=FAR_AHEAD):
    return log_in(db, name, password, address, now, lasts_s=60)[1]


def test_secrets_are_stored_only_as_hashes(site):
    key = add_key(site.db, "wall", Role.VIEWER)
    add_user(site.db, "ana", Role.OPERATOR, PASSWORD)
    cookie = enter(site.db)
    with pytest.raises(WrongLogin):
        enter(site.db, name=PASSWORD)
    stored = b"".join(path.read_bytes() for path in site.folder.iterdir())
    assert b"$argon2id$" in stored
    assert not any(secret.encode() in stored for secret in (key, PASSWORD, cookie))


def test_a_login_lasts_its_time(db):
    fresh, expired = enter(db), enter(db, now=0)
    register = Register(db)
    assert (register.actor(fresh), register.actor(expired)) == (Actor("ana", Role.OPERATOR), None)


@pytest.mark.parametrize(
    "change",
    [
        lambda db: set_password(db, "ana", "another one"),
        lambda db: set_role(db, "ana", Role.VIEWER),
        lambda db: revoke(db, AccountKind.USER, "ana"),
    ],
    ids=["password", "role", "revoke"],
)
def test_a_change_to_a_user_ends_their_logins(db, change):
    cookie = enter(db)
    change(db)
    assert Register(db).actor(cookie) is None


def test_a_revoked_user_cannot_log_in_and_the_name_is_free_again(db):
    with pytest.raises(Conflict, match="already a user"):
        add_key(db, "ana", Role.FEED)
    revoke(db, AccountKind.USER, "ana")
    with pytest.raises(WrongLogin):
        enter(db)
    key = add_key(db, "ana", Role.FEED)
    assert Register(db).actor(key) == Actor("ana", Role.FEED)


@pytest.mark.parametrize(
    ("limit", "same", "other"),
    [
        ("PAIR", {}, {"address": "192.0.2.2"}),
        ("NAME", {"address": "192.0.2.2"}, {"now": FAR_AHEAD + WINDOW_S}),
        ("ADDRESS", {"name": "bob"}, {"address": "192.0.2.2"}),
    ],
)
def test_each_throttle_holds_its_own_guessers_and_not_others(db, monkeypatch, limit, same, other):
    monkeypatch.setattr(logins, f"MAX_FAILURES_OF_{limit}", 1)
    with pytest.raises(WrongLogin):
        enter(db, password="guess")
    with pytest.raises(Throttled) as throttled:
        enter(db, **same, now=FAR_AHEAD + 100)
    assert throttled.value.wait_s == WINDOW_S - 100
    assert enter(db, **other)


@pytest.mark.parametrize("name", ["", "local", "two words", "=cmd", "line\n", "x" * 65])
def test_a_name_that_could_mislead_in_a_record_is_refused(site, name):
    with pytest.raises(BadInput):
        add_key(site.db, name, Role.VIEWER)


def test_a_site_may_leave_loopback_only_once_it_has_an_account(site):
    for host in ("127.0.0.1", "::1", "localhost"):
        check_address(site, host)
    for host in ("0.0.0.0", "::", "", "192.0.2.1", "example.org"):
        with pytest.raises(BadInput, match="roadrisk users add"):
            check_address(site, host)
    add_key(site.db, "wall", Role.VIEWER)
    check_address(site, "0.0.0.0")


def test_a_rate_allows_a_burst_and_then_its_steady_pace():
    limit = RateLimit(per_s=2, burst=3)
    waits = [limit.wait_s("a", now_s) for now_s in (0, 0, 0, 0, 0.25, 0.5, 0.5, 100, 100, 100, 100)]
    assert waits == [0, 0, 0, 0.5, 0.25, 0, 0.5, 0, 0, 0, 0.5]


def test_a_key_is_shown_once_and_listed_without_its_secret(run):
    run("init", "--timezone", "UTC")
    key = run("keys", "add", "ramp-7", "--role", "controller").out.strip()
    assert run("keys", "revoke", "ramp-7").code == 0
    heading, row = run("keys", "list").out.splitlines()
    assert key.startswith("rrk_") and key not in row
    assert heading == "name,role,created,revoked"
    assert row.startswith("ramp-7,controller,") and row.endswith("+00:00")
    assert "roadrisk keys list" in run("keys", "revoke", "ramp-7").err


def test_a_users_password_comes_from_a_pipe_and_must_be_long_enough(run, monkeypatch):
    run("init", "--timezone", "UTC")
    monkeypatch.setattr("sys.stdin", io.StringIO(f"short\n{PASSWORD}\n"))
    assert "needs 8 to" in run("users", "add", "ana", "--role", "operator").err
    assert run("users", "add", "ana", "--role", "operator").code == 0
    assert run("users", "role", "ana", "--role", "admin").code == 0
    assert "ana,admin," in run("users", "list").out
    assert PASSWORD.encode() not in Path("roadrisk.db").read_bytes()
