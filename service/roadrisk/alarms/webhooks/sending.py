"""Send what is due in the outbox to one webhook."""

import time

import httpx
import orjson

from roadrisk.alarms.events import events_after
from roadrisk.alarms.webhooks.outbox import (
    Message,
    Outcome,
    claim,
    expire_others,
    oldest_failing,
    settle,
)
from roadrisk.alarms.webhooks.signing import keys_from, signed_headers
from roadrisk.errors import BadInput
from roadrisk.settings.alarms import WebhookSettings
from roadrisk.site import Site
from roadrisk.store.notices import Cause, open_notices, set_notice
from roadrisk.times import PERIOD_S, iso

# One round is kept short, so that a long backlog holds up neither other webhooks nor a shutdown.
_ROUND_S = 5
_SUBJECT = "webhook to "


def deliver(site: Site, webhook: WebhookSettings) -> None:
    try:
        keys = keys_from(webhook.secret_env)
    except BadInput as error:
        _report(site, webhook, f"cannot be signed. {error}")
        return
    if (message := claim(site.db, webhook, site.now())) is not None:
        stop = time.monotonic() + _ROUND_S
        # Redirects are not followed: a message goes to the address in the config and no other.
        with httpx.Client(timeout=webhook.timeout_s, follow_redirects=False) as client:
            while message is not None:
                outcome = _send(client, webhook, keys, message, _body(site, message))
                settle(site.db, message, outcome, site.now())
                message = claim(site.db, webhook, site.now()) if time.monotonic() < stop else None

    since = oldest_failing(site.db, webhook)
    if since is None or site.now() - since < PERIOD_S:
        _report(site, webhook, None)
    else:
        trouble = f"has messages waiting since {iso(since, site.zone)}."
        _report(site, webhook, f"{trouble} `roadrisk webhooks log` says why.")


def drop_removed(site: Site) -> None:
    """Taking a failing webhook out of the config must also end its alarm."""
    webhooks = site.settings.webhooks
    expire_others(site.db, webhooks)
    with site.db.read() as connection:
        failing = {it.subject for it in open_notices(connection) if it.cause is Cause.FAILED_JOB}
    for subject in failing - {_SUBJECT + webhook.name for webhook in webhooks}:
        if subject.startswith(_SUBJECT):
            set_notice(site.db, Cause.FAILED_JOB, subject, None, site.now())


def _body(site: Site, message: Message) -> bytes:
    [event] = events_after(site, message.event_number - 1, limit=1)
    data = event.model_dump(mode="json") | {"simulated": site.settings.site.simulated}
    return orjson.dumps(
        {"type": f"alarm.{event.transition}", "timestamp": event.time, "data": data}
    )


def _send(
    client: httpx.Client, webhook: WebhookSettings, keys: list[bytes], message: Message, body: bytes
) -> Outcome:
    # The receiver checks this stamp against its own clock, so it is the real time in a replay too.
    headers = signed_headers(keys, message.id, int(time.time()), body)
    headers["content-type"] = "application/json"
    try:
        # Streamed, so that the reply's body is never read, however long or slow it is.
        with client.stream("POST", str(webhook.url), content=body, headers=headers) as reply:
            if reply.is_success:
                return Outcome(reply.status_code, None)
            wait = reply.headers.get("retry-after", "")[:9]
            wait_s = int(wait) if wait.isdecimal() else 0
            return Outcome(reply.status_code, f"answered {reply.status_code}", wait_s)
    except httpx.TimeoutException:
        return Outcome(None, f"no answer within {webhook.timeout_s:g} s")
    except httpx.HTTPError as error:
        return Outcome(None, f"{type(error).__name__}: {error}"[:200])


def _report(site: Site, webhook: WebhookSettings, trouble: str | None) -> None:
    message = trouble and f"The webhook {webhook.name} {trouble}"
    set_notice(site.db, Cause.FAILED_JOB, _SUBJECT + webhook.name, message, site.now())
