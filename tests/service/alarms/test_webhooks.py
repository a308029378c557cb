import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from roadrisk.alarms.jobs import deliver_webhooks, trim_webhook_log, watch_service
from roadrisk.alarms.webhooks.deliveries import find_deliveries
from roadrisk.alarms.webhooks.outbox import claim
from roadrisk.alarms.webhooks.signing import new_secret
from roadrisk.site import Site
from roadrisk.store.notices import Cause, open_notices, set_notice

SECRET = new_secret()


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["content-length"]))
        if self.path == "/hanging":
            self.server.done.wait(10)
            return
        self.server.got.append((dict(self.headers), body))
        self.send_response(self.server.status)
        for name, value in self.server.headers.items():
            self.send_header(name, value)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def receiver(monkeypatch):
    monkeypatch.setenv("HOOK_SECRET", SECRET)
    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.got, server.status, server.headers, server.done = [], 204, {}, threading.Event()
        url = f"http://127.0.0.1:{server.server_port}/"
        server.webhook = {"name": "signs", "url": url, "secret_env": "HOOK_SECRET"}
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.done.set()
        server.shutdown()


@pytest.fixture
def hooked(make_site, receiver):
    site = make_site(webhooks=[receiver.webhook | {"expire_min": 10}])
    raise_alarms(site, 1)
    return site


def raise_alarms(site, count):
    for number in range(count):
        set_notice(site.db, Cause.STALE_FEED, f"feed {number}", "Stale.", site.now())
    watch_service(site)


def deliver_after(site, seconds):
    site.clock.time += seconds
    deliver_webhooks(site)


def trouble(site):
    with site.db.read() as connection:
        return [it.message for it in open_notices(connection) if it.subject == "webhook to signs"]


def test_the_specifications_own_library_verifies_a_message(hooked, receiver):
    deliver_after(hooked, 0)
    deliver_after(hooked, 3600)
    [(headers, body)] = receiver.got
    payload = Webhook(SECRET).verify(body, headers)
    assert (payload["type"], payload["data"]["number"]) == ("alarm.raised", 1)
    with pytest.raises(WebhookVerificationError):
        Webhook(new_secret()).verify(body, headers)


def test_both_secrets_sign_during_a_change(hooked, receiver, monkeypatch):
    other = new_secret()
    monkeypatch.setenv("HOOK_SECRET", f"{SECRET} {other}")
    deliver_webhooks(hooked)
    [(headers, body)] = receiver.got
    assert Webhook(SECRET).verify(body, headers) == Webhook(other).verify(body, headers)


def test_a_refused_message_is_retried_with_back_off_under_the_same_id(hooked, receiver):
    receiver.status = 500
    counts = []
    for seconds in (0, 4, 1, 14, 1):
        deliver_after(hooked, seconds)
        counts.append(len(receiver.got))
    assert counts == [1, 1, 2, 2, 3]
    receiver.status = 200
    deliver_after(hooked, 30)
    [delivery] = find_deliveries(hooked, None, 0, 10)
    assert {headers["webhook-id"] for headers, _ in receiver.got} == {delivery.id}
    assert delivery.status == "delivered"
    assert [attempt.http_status for attempt in delivery.attempts] == [500, 500, 500, 200]


def test_a_failing_webhook_is_told_and_its_message_expires(hooked, receiver):
    receiver.status, receiver.headers = 429, {"Retry-After": "200"}
    for seconds in (0, 199, 102):
        deliver_after(hooked, seconds)
    assert len(receiver.got) == 2
    assert "has messages waiting" in trouble(hooked)[0]
    deliver_after(hooked, 300)
    assert [it.status for it in find_deliveries(hooked, None, 0, 10)] == ["expired"]
    hooked.clock.time += 31 * 86_400
    trim_webhook_log(hooked)
    assert find_deliveries(hooked, None, 0, 10) == []


def test_taking_a_failing_webhook_out_of_the_config_ends_its_trouble(hooked, receiver):
    receiver.status = 500
    for seconds in (0, 301):
        deliver_after(hooked, seconds)
    trim_webhook_log(hooked)
    assert trouble(hooked)
    with Site(
        hooked.settings.model_copy(update={"webhooks": []}), hooked.folder, hooked.clock
    ) as site:
        trim_webhook_log(site)
        assert (trouble(site), find_deliveries(site, None, 0, 10)[0].status) == ([], "expired")


def test_two_webhooks_of_one_name_are_refused(make_site, receiver):
    with pytest.raises(ValueError, match="two webhooks are named 'signs'"):
        make_site(webhooks=[receiver.webhook] * 2)


def test_a_secret_written_into_the_config_is_refused(make_site, receiver):
    with pytest.raises(ValueError, match="name of an environment variable"):
        make_site(webhooks=[receiver.webhook | {"secret_env": "whsec_abc"}])


def test_a_redirect_is_not_followed(hooked, receiver):
    receiver.status, receiver.headers = 307, {"Location": "/elsewhere"}
    deliver_webhooks(hooked)
    assert len(receiver.got) == 1
    assert find_deliveries(hooked, None, 0, 10)[0].status == "pending"


@pytest.mark.parametrize("later_s", [31, -86_400, 86_400])
def test_a_message_whose_sender_died_is_sent_whatever_the_clock_does(hooked, receiver, later_s):
    assert claim(hooked.db, hooked.settings.webhooks[0], hooked.now())
    deliver_webhooks(hooked)
    assert receiver.got == []
    deliver_after(hooked, later_s)
    assert len(receiver.got) == 1


@pytest.mark.parametrize("secret", ["", "whsec_c2hvcnQ=", "pässword"])
def test_nothing_is_sent_or_lost_without_a_good_secret(hooked, receiver, monkeypatch, secret):
    monkeypatch.setenv("HOOK_SECRET", secret)
    deliver_webhooks(hooked)
    assert receiver.got == []
    assert "HOOK_SECRET" in trouble(hooked)[0]
    monkeypatch.setenv("HOOK_SECRET", SECRET)
    deliver_webhooks(hooked)
    assert (len(receiver.got), trouble(hooked)) == (1, [])


def test_a_hanging_receiver_times_out_and_the_other_is_served(make_site, receiver):
    hanging = {"name": "slow", "url": receiver.webhook["url"] + "hanging", "timeout_s": 0.2}
    site = make_site(webhooks=[receiver.webhook | hanging, receiver.webhook])
    raise_alarms(site, 1)
    deliver_webhooks(site)
    errors = {it.webhook: it.attempts[0].error for it in find_deliveries(site, None, 0, 10)}
    assert errors == {"signs": None, "slow": "no answer within 0.2 s"}


def test_several_senders_send_each_message_once(any_site, receiver):
    tables = any_site.settings.model_dump() | {"webhooks": [receiver.webhook]}
    settings = type(any_site.settings).model_validate(tables)
    sites = [Site(settings, any_site.folder, any_site.clock) for _ in range(3)]
    raise_alarms(sites[0], 12)
    with ThreadPoolExecutor(3) as threads:
        list(threads.map(deliver_webhooks, sites))
    for site in sites:
        site.close()
    ids = [headers["webhook-id"] for headers, _ in receiver.got]
    assert len(ids) == len(set(ids)) == 12
