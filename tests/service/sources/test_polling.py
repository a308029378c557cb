import logging
import os
import threading
import time

import pytest
from pydantic import ValidationError

from roadrisk.conditions.history import scene_at
from roadrisk.conditions.settle import settle
from roadrisk.settings.root import Settings
from roadrisk.settings.sources import SourceSettings
from roadrisk.sources.jobs import watch_inputs
from roadrisk.sources.polling import poll
from roadrisk.sources.reporting import source_table
from roadrisk.store.notices import Cause, open_notices, set_notice
from tests.fixtures.feeds import Reply, iris_incidents, iris_network, iris_samples, zipped
from tests.fixtures.servers import free_port, wait_until
from tests.fixtures.sites import NOON


@pytest.fixture
def site_with(make_site, publisher, import_feed):
    """A site on the IRIS road whose sources, by default, poll /feed for readings."""

    def make(*sources, network=True, **tables):
        usual = {
            "name": "feed",
            "kind": "readings",
            "format": "iris",
            "url": publisher.url("/feed"),
        }
        site = make_site(sources=[usual | source for source in sources or [{}]], **tables)
        if network:
            import_feed(site, "iris", "sections", iris_network())
        return site

    return make


def look(site, after_s=0, which=0):
    site.clock.time += after_s
    poll(site, site.settings.sources[which])
    return source_table(site).row(which, named=True)


def notices(site):
    with site.db.read() as connection:
        return [notice.message for notice in open_notices(connection)]


def demanding_gzip(headers):
    if "gzip" not in headers.get("Accept-Encoding", ""):
        return Reply(status=406)
    return Reply(zipped(iris_samples(NOON)), headers={"Content-Encoding": "gzip"})


@pytest.mark.parametrize("reply", [demanding_gzip, Reply(zipped(iris_samples(NOON)))])
def test_gzip_is_read_when_demanded_and_when_unannounced(site_with, publisher, reply):
    publisher.replies["/feed"] = reply
    status = look(site_with(), 10)
    assert (status["state"], status["accepted"], status["lag_s"]) == ("ok", 2, 10)


def test_a_request_is_conditional_only_once_its_body_has_been_stored(
    site_with, publisher, postgres
):
    validators = {"ETag": '"v1"', "Last-Modified": "Mon, 03 Jun 2024 12:00:00 GMT"}
    publisher.replies["/feed"] = lambda headers: (
        Reply(status=304) if headers["If-None-Match"] else Reply(body, headers=validators)
    )
    site, body = site_with(store={"url": postgres.new_database()}), "<half"
    assert look(site)["state"] == "failing"
    body = iris_samples(NOON)
    assert look(site, 30)["accepted"] == 2
    assert look(site, 30)["last_success"] == NOON + 60
    sent = [headers["If-Modified-Since"] for _, headers in publisher.requests]
    assert sent == [None, None, validators["Last-Modified"]]


def test_a_frozen_feed_goes_stale_its_sections_fall_back_and_a_notice_says_so(site_with, publisher):
    site = site_with()
    for step in range(1, 11):
        publisher.replies["/feed"] = Reply(iris_samples(NOON + 30 * step))
        look(site, 30)
    settle(site)
    assert (scene_at(site, site.now()).live[0, 0], notices(site)) == (True, [])

    status = look(site, 3 * 3600)
    assert (status["state"], status["last_success"]) == ("stale", site.now())
    assert not scene_at(site, site.now()).live.any()
    assert "no new readings since 2024-06-03T12:05:00" in notices(site)[0]

    publisher.replies["/feed"] = Reply(iris_samples(site.now()))
    assert (look(site, 30)["state"], notices(site)) == ("ok", [])


@pytest.mark.parametrize(
    "body",
    [
        lambda now: iris_samples(now, values=""),
        lambda now: iris_samples(now + 86_400),
        lambda _: "<a><deliveryBreak>true</deliveryBreak></a>",
    ],
    ids=["no values", "stamps in the future", "an outage"],
)
def test_a_feed_that_answers_with_nothing_usable_goes_stale(site_with, publisher, body):
    site = site_with()
    publisher.replies["/feed"] = lambda _: Reply(body(site.now()))
    look(site)
    assert look(site, 330)["state"] == "stale"


def test_failures_back_off_to_five_minutes_and_a_success_ends_that(site_with, publisher):
    site, attempts = site_with(), set()
    publisher.replies["/feed"] = Reply(status=500)
    for _ in range(40):
        attempts.add(look(site, 30)["last_attempt"] - NOON - 30)
    assert sorted(attempts) == [0, 30, 90, 210, 450, 750, 1050]
    publisher.replies["/feed"] = lambda _: Reply(iris_samples(site.now()))
    assert look(site, 300)["failures"] == 0
    assert look(site, 30)["lag_s"] == 0


def test_the_server_s_retry_after_is_kept_to(site_with, publisher):
    publisher.replies["/feed"] = Reply(status=429, headers={"Retry-After": "900"})
    assert look(site_with())["retry_at"] == NOON + 900


def test_a_daily_source_is_retried_soon_and_then_left_for_a_day(site_with, publisher):
    site = site_with({"kind": "sections", "every_s": 86_400}, network=False)
    assert "404" in look(site)["error"]
    publisher.replies["/feed"] = Reply(iris_network())
    for after_s in (30, 30, 3600, 82_770):
        assert look(site, after_s)["state"] == "ok"
    assert (len(publisher.requests), len(site.network())) == (3, 6)


@pytest.mark.parametrize(
    ("source", "reply", "cause"),
    [
        ({"timeout_s": 0.2}, Reply("x", drip_s=30), "No answer within 0.2 s"),
        ({"timeout_s": 0.5}, Reply("x" * 9000, drip_s=0.01), "within 0.5 s"),
        (
            {"max_mb": 1},
            Reply(zipped(" " * 3_000_000), headers={"Content-Encoding": "gzip"}),
            "max_mb",
        ),
        ({}, Reply("<a/>", headers={"Content-Length": 99}), "request failed"),
        ({}, Reply(status=401), "credentials"),
        ({"token_env": "NO_SUCH_TOKEN"}, Reply(), "NO_SUCH_TOKEN is not set"),
        ({}, Reply(iris_samples(NOON, ["elsewhere"])), "Import its network"),
    ],
)
def test_each_way_of_failing_is_named(site_with, publisher, source, reply, cause):
    publisher.replies["/feed"] = reply
    assert cause in look(site_with(source))["error"]


def test_a_server_that_is_down_is_named(site_with):
    site = site_with({"url": f"http://127.0.0.1:{free_port()}/feed"})
    assert "Cannot connect" in look(site)["error"]


def test_a_source_that_hangs_holds_up_no_other(site_with, publisher):
    publisher.replies = {"/feed": Reply("x", drip_s=60), "/other": Reply(iris_samples(NOON))}
    site = site_with({"timeout_s": 60}, {"name": "other", "url": publisher.url("/other")})
    hanging = threading.Thread(target=look, args=(site,))
    hanging.start()
    wait_until(lambda: publisher.requests)
    assert look(site, which=1)["accepted"] == 2
    assert hanging.is_alive()
    publisher.closing.set()
    hanging.join()


def test_credentials_come_from_the_environment_and_show_nowhere(
    site_with, publisher, monkeypatch, caplog, client_of
):
    monkeypatch.setenv("FEED_USER", "ann")
    monkeypatch.setenv("FEED_SECRET", "hush")
    publisher.replies["/feed"] = Reply(status=302, headers={"Location": "/elsewhere"})
    secrets = {"headers_env": {"X-Key": "FEED_SECRET"}, "query_env": {"key": "FEED_SECRET"}}
    login = {"user_env": "FEED_USER", "password_env": "FEED_SECRET"}
    site = site_with({"url": publisher.url("/feed?a=1"), **secrets, **login})
    with caplog.at_level(logging.INFO):
        look(site)
    ((path, headers),) = publisher.requests
    assert (path, headers["X-Key"]) == ("/feed?a=1&key=hush", "hush")
    assert headers["Authorization"] == "Basic YW5uOmh1c2g="
    shown = client_of(site).get("/api/v1/sources").text
    assert "follows no redirect" in shown
    assert "hush" not in shown + caplog.text


def test_the_route_shows_last_success_lag_and_refused_rows(site_with, publisher, client_of):
    site = site_with({}, {"name": "idle"})
    for _ in range(2):
        publisher.replies["/feed"] = Reply(iris_samples(site.now(), values="flow='6600'"))
        look(site, 30)
    polled, idle = client_of(site).get("/api/v1/sources").json()["items"]
    assert (polled["last_success"], polled["lag_s"]) == ("2024-06-03T12:01:00+00:00", 30)
    assert (polled["refused"], polled["refused_total"]) == (2, 4)
    assert "impossible" in polled["last_refusal"]
    assert (idle["state"], idle["last_success"]) == ("waiting", None)


def test_an_incident_in_every_poll_is_one_and_ends_when_it_leaves(site_with, publisher, client_of):
    site = site_with({"kind": "incidents"})
    client, listed = client_of(site), [{"event_date": NOON - 60, "confirmed": "false"}]
    publisher.replies["/feed"] = lambda _: Reply(iris_incidents(site.now(), *listed))
    look(site)
    assert client.post("/api/v1/incidents/one/verify").is_success
    assert look(site, 30)["accepted"] == 0
    listed.clear()
    look(site, 30)
    (incident,) = client.get("/api/v1/incidents").json()["items"]
    assert (incident["end_time"], incident["verified"]) == ("2024-06-03T12:01:00+00:00", True)


def test_a_folder_s_files_are_each_read_once_and_a_bad_one_blocks_nothing(site_with):
    site = site_with({"url": None, "folder": "inbox", "format": "native", "pattern": "*.csv*"})
    assert "Cannot read the folder" in look(site)["error"]
    (site.folder / "inbox").mkdir()

    def drop(name, minute, age_s=60):
        path = site.folder / "inbox" / name
        path.write_text(
            f"time,detector_id,count\n2024-06-03T12:0{minute}Z,EB0-1,5" if minute else "?"
        )
        os.utime(path, (time.time() - age_s,) * 2)

    drop("bad.csv", None, age_s=90)
    drop("good.csv", 1)
    drop("unfinished.csv.part", 2)
    drop("other.txt", 2)
    drop("being-written.csv", 2, age_s=-1)
    status = look(site, 300)
    assert (status["state"], status["data_time"]) == ("ok", NOON + 90)
    assert "bad.csv" in status["last_refusal"]
    (site.folder / "inbox" / "being-written.csv").unlink()
    assert look(site, 30)["error"] is None
    drop("good.csv", 3, age_s=30)
    assert look(site, 30)["data_time"] == NOON + 210


def test_files_that_come_before_the_network_wait_for_it(site_with, import_feed):
    site = site_with({"url": None, "folder": ".", "pattern": "*.xml"}, network=False)
    (site.folder / "early.xml").write_text(iris_samples(NOON))
    os.utime(site.folder / "early.xml", (NOON, NOON))
    assert "no detectors yet" in look(site)["error"]
    import_feed(site, "iris", "sections", iris_network())
    assert look(site, 30)["accepted"] == 2


def test_a_refused_file_names_the_key_that_settles_it_and_is_then_tried_again(site_with):
    site = site_with({"url": None, "folder": ".", "pattern": "*.csv", "format": "native"})
    (site.folder / "day.csv").write_text("time,detector_id,count\n03/06/2024 13:59,EB0-1,5")
    os.utime(site.folder / "day.csv", (NOON, NOON))
    assert "the source's key date_order" in look(site)["error"]
    cure = {"date_order": "dmy", "timezone": "Europe/Paris"}
    site.settings.sources[0] = SourceSettings(**site.settings.sources[0].model_dump() | cure)
    assert look(site, 30)["data_time"] == NOON - 30


def test_files_wait_for_a_mapping_that_is_missing(site_with):
    folder = {"url": None, "folder": ".", "pattern": "*.csv", "format": "native"}
    site = site_with(folder | {"mapping": "ours"})
    (site.folder / "day.csv").write_text("At,Loop,Cars\n2024-06-03 11:59,EB0-1,5")
    os.utime(site.folder / "day.csv", (NOON, NOON))
    assert "no mapping 'ours'" in look(site)["error"]
    (site.folder / "ours").write_text(
        'kind = "readings"\ncolumns = { time = "At", detector_id = "Loop", count = "Cars" }'
    )
    assert look(site, 30)["accepted"] == 1


def test_the_command_polls_once_and_fails_if_a_source_does(run, publisher, tmp_path):
    publisher.replies["/sections"] = Reply(iris_network())
    (tmp_path / "roadrisk.toml").write_text(
        "".join(
            f'[[sources]]\nname = "{kind}"\nkind = "{kind}"\nformat = "iris"\n'
            f'url = "{publisher.url("/" + kind)}"\n'
            for kind in ("sections", "readings")
        )
    )
    assert run("sources", "poll", "sections").code == 0
    ran = run("sources", "poll")
    assert (ran.code, "readings: The server answered 404" in ran.err) == (1, True)
    states = [line.split(",")[3] for line in run("sources", "status").out.splitlines()]
    assert states == ["state", "ok", "failing"]


def test_the_notice_of_a_source_that_left_the_config_is_closed(site_with):
    site = site_with()
    for subject in ("source feed", "source gone", "readings"):
        set_notice(site.db, Cause.STALE_FEED, subject, subject, NOON)
    watch_inputs(site)
    assert sorted(notices(site)) == ["readings", "source feed"]


@pytest.mark.parametrize(
    ("sources", "cause"),
    [
        ([{}], "either url or folder"),
        ([{"url": "file:///feed.xml"}], "http://"),
        ([{"url": "http://ann:hush@127.0.0.1/"}], "password_env"),
        ([{"folder": "a"}, {"folder": "b"}], "two sources"),
    ],
)
def test_a_source_that_cannot_work_is_an_error_in_the_config(sources, cause):
    with pytest.raises(ValidationError, match=cause):
        Settings(sources=[{"name": "feed", "kind": "readings"} | source for source in sources])
