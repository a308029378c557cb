"""Real Chromium against the real service. Any console error or outside request fails a test."""

import shutil
from contextlib import ExitStack, contextmanager

import polars as pl
import pytest
import tomli_w
from playwright.sync_api import expect, sync_playwright

from roadrisk.access.accounts import add_user
from roadrisk.access.roles import Role
from roadrisk.api.console import BUNDLE
from roadrisk.batch import Batch
from roadrisk.clock import FixedClock
from roadrisk.demo.roads import sections
from roadrisk.demo.site import Past, build_site
from roadrisk.forecasts.jobs import refresh_forecasts
from roadrisk.intake.load import load
from roadrisk.kinds import Kind
from roadrisk.safety.jobs import refresh_black_spots
from roadrisk.times import DAY_S, HOUR_S
from tests.console.screen import MARKUP, PASSWORD, Screen
from tests.console.service_process import OPENING, WORLD, Service
from tests.fixtures.servers import missing

CHROMIUM_FLAGS = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]

expect.set_options(timeout=20_000)


@pytest.fixture(scope="package")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser") or missing("Chromium")
    if not (BUNDLE / "index.html").exists():
        missing("The console's bundle")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=CHROMIUM_FLAGS)


@pytest.fixture(scope="package")
def _simulated_folder(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    config = {
        "site": {"name": "Wrenfield", "simulated": True},
        "models": {"history_days": 7},
    }
    (folder / "roadrisk.toml").write_text(tomli_w.dumps(config))
    past = Past(log_s=90 * DAY_S, traffic_s=7 * DAY_S, unseen_s=DAY_S, alarms_s=HOUR_S // 2)
    with Service(folder).open_site(FixedClock(OPENING)) as site:
        build_site(site, WORLD, past, print)
        renamed = sections(WORLD).filter(section_id="M7-E-01").with_columns(name=pl.lit(MARKUP))
        load(site, [Batch(Kind.SECTIONS, renamed, "test")], strict=True)
        refresh_forecasts(site)
        refresh_black_spots(site)
        for role in (Role.VIEWER, Role.OPERATOR, Role.ADMIN):
            add_user(site.db, role.value, role, PASSWORD)
    return folder


@contextmanager
def _running(folder):
    service = Service(folder)
    try:
        yield service.start()
    finally:
        service.kill()


@pytest.fixture(scope="module")
def service(_simulated_folder, tmp_path_factory):
    """A simulated site in the evening peak, with a user named after each role."""
    folder = shutil.copytree(_simulated_folder, tmp_path_factory.mktemp("served") / "site")
    with _running(folder) as service:
        yield service


@pytest.fixture
def empty_service(browser, tmp_path):
    """`empty_service(units="us")` serves a new site with those [site] settings, and no login."""
    with ExitStack() as stack:

        def start(**settings):
            (tmp_path / "roadrisk.toml").write_text(tomli_w.dumps({"site": settings}))
            return stack.enter_context(_running(tmp_path))

        yield start


@pytest.fixture
def sit_down(browser):
    """`sit_down(service, "operator")` opens the console, in a browser far from the site's zone."""
    screens = []

    def open_console(service, role=None, view=""):
        context = browser.new_context(
            viewport={"width": 1280, "height": 720}, timezone_id="Pacific/Auckland"
        )
        screens.append(screen := Screen(context.new_page(), service.url))
        screen.page.goto(f"{service.url}/{view}")
        if role:
            screen.log_in(role)
        return screen

    yield open_console
    for screen in screens:
        screen.page.context.close()
    assert [fault for screen in screens for fault in screen.faults] == []
