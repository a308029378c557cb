"""The alarms' work outside the cycle. Any number of processes may run each job at once."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

from roadrisk.alarms.faults import step_service_alarms
from roadrisk.alarms.ledger import ledger
from roadrisk.alarms.webhooks.outbox import forget_old
from roadrisk.alarms.webhooks.sending import deliver, drop_removed
from roadrisk.site import Site


def watch_service(site: Site) -> None:
    """Turn notices into alarms even while the cycle, which also does so, is failing."""
    with ledger(site, site.now()) as book:
        step_service_alarms(book, site.settings.alarms)


def deliver_webhooks(site: Site) -> None:
    if webhooks := site.settings.webhooks:
        with ThreadPoolExecutor(len(webhooks)) as threads:
            list(threads.map(partial(deliver, site), webhooks))


def trim_webhook_log(site: Site) -> None:
    drop_removed(site)
    forget_old(site.db, site.now())
