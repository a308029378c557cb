import json
import re

from playwright.sync_api import expect

from roadrisk.access.accounts import add_user, set_password
from roadrisk.access.roles import Role
from roadrisk.alarms.jobs import watch_service
from roadrisk.clock import FixedClock
from roadrisk.store.notices import Cause, set_notice
from tests.console.screen import MARKUP, PASSWORD, odds
from tests.console.service_process import OPENING


def test_an_operator_answers_an_alarm_and_loses_none_to_a_restart(service, sit_down):
    screen = sit_down(service, "operator")
    page, alarms = screen.page, screen.region("Alarms")
    expect(page.locator(".age")).to_contain_text(re.compile(r"Live data \d+ s old"))
    expect(page.locator(".clock")).to_contain_text("17:1")
    expect(page.get_by_text("Simulated data")).to_be_visible()

    # The queue holds the API's alarms, worst first, and the map has an icon for each.
    raised = screen.api("/alarms?kind=risk")["items"]
    assert len(raised) > 1
    expect(alarms.locator(".alarm.risk")).to_have_count(len(raised))
    expect(page.locator(".alarm-pin")).to_have_count(len(raised))
    shown = [odds(text) for text in alarms.locator(".odds strong").all_inner_texts()]
    assert shown == sorted(shown)

    page.keyboard.press("o")
    panel = page.get_by_role("complementary", name="Section")
    expect(panel.get_by_role("region", name="Why")).to_contain_text("×")
    section_id = page.url.partition("section=")[2]
    probability = screen.api(f"/sections/{section_id}/prediction")["probability"]
    assert abs(odds(panel.locator(".headline strong").inner_text()) * probability - 1) < 0.25
    expect(panel).to_contain_text("of the capacity")
    expect(panel.locator(".chart canvas")).to_have_count(3)
    expect(panel.get_by_role("region", name="Detectors").get_by_text("Lane 1")).to_have_count(1)

    panel.get_by_role("button", name=re.compile("^Start")).first.click()
    expect(panel.get_by_role("button", name=re.compile("^End"))).to_be_visible()
    (measure,) = screen.api("/measures")["items"]
    assert measure["started_by"] == "operator"

    page.keyboard.press("a")
    expect(alarms).to_contain_text("Acknowledged by operator")
    (answered,) = screen.api("/alarms?state=acknowledged")["items"]
    assert section_id in answered["section_ids"]
    assert measure["alarm_id"] == answered["id"]

    with screen.excusing("net::ERR_CONNECTION", "net::ERR_EMPTY_RESPONSE"):
        service.kill()
        expect(page.get_by_role("alert")).to_contain_text("Connection lost")
        expect(page.locator(".age")).to_contain_text("Offline")
        raise_one_alarm_that_ends_and_one_that_stays(service)
        service.start(at=OPENING + 240)
        expect(page.get_by_role("alert")).to_have_count(0)
    expect(page.locator(".age")).to_contain_text("Live")
    expect(alarms.locator(".alarm").first).to_contain_text("The refit ran out of memory")
    expect(alarms).to_contain_text("Acknowledged by operator")
    alarms.get_by_text("Ended").click()
    expect(alarms.locator("details").last).to_contain_text("Decayed skill")

    panel.get_by_role("button", name=re.compile("^End")).click()
    expect(screen.region("In force")).to_have_count(0)
    assert screen.api("/measures")["items"] == []


def raise_one_alarm_that_ends_and_one_that_stays(service):
    clock = FixedClock(OPENING + 100)
    with service.open_site(clock) as site:
        set_notice(site.db, Cause.FAILED_REFIT, "", "The refit ran out of memory.", site.now())
        for message, seconds in (("Skill fell.", 100), (None, 110), (None, 230)):
            clock.time = OPENING + seconds
            set_notice(site.db, Cause.DECAYED_SKILL, "model", message, site.now())
            watch_service(site)


def test_alarms_are_shelved_cancelled_and_confirmed_by_keyboard_alone(service, sit_down):
    screen = sit_down(service, "operator")
    keyboard, alarms = screen.page.keyboard, screen.region("Alarms")
    expect(alarms.locator(".alarm.active").first).to_be_visible()

    # The reason is full of shortcut keys, none of which may act while it is typed.
    for key, state in (("s", "shelved"), ("x", "cancelled")):
        keyboard.press(key)
        expect(screen.page.get_by_label("Reason")).to_be_focused()
        keyboard.type("a car, as seen on camera")
        keyboard.press("Enter")
        expect(screen.page.get_by_role("dialog")).to_have_count(0)
        (alarm,) = screen.api(f"/alarms?state={state}")["items"]
        event = screen.api(f"/alarms/{alarm['id']}/events")["items"][-1]
        assert (event["actor"], event["note"]) == ("operator", "a car, as seen on camera")

    keyboard.press("j")
    expect(alarms.locator(".alarm").nth(1)).to_have_attribute("aria-current", "true")
    second = alarms.locator(".alarm .place").nth(1).inner_text()
    keyboard.press("c")
    expect(alarms.locator(".alarm.confirmed .place")).to_have_text(second, use_inner_text=True)

    # From an answered alarm, the key finds one that waits, and does not answer it unseen.
    waiting = alarms.locator(".alarm.active")
    count = waiting.count()
    alarms.locator(".alarm.confirmed .summary").click()
    keyboard.press("a")
    expect(waiting.first).to_have_attribute("aria-current", "true")
    assert len(screen.api("/alarms?state=active")["items"]) == count

    alarms.get_by_text("Shelved").click()
    screen.button("Unshelve").click()
    expect(alarms.get_by_text("Shelved")).to_have_count(0)


def test_an_incident_is_reported_and_verified_on_the_map_and_its_markup_stays_text(
    service, sit_down
):
    screen = sit_down(service, "operator")
    page = screen.page
    expect(screen.region("Highest risk")).to_be_visible()
    screen.button("Report incident").click()
    page.locator(".ground").click(position=screen.painted("unknown")["lowest"])
    expect(page.get_by_role("dialog")).to_contain_text("M70 W")
    page.get_by_label("Description").fill(MARKUP)
    screen.button("Report the incident").click()

    page.get_by_role("button", name=re.compile("^Crash, unverified")).click()
    expect(page.get_by_role("dialog")).to_contain_text(MARKUP)
    assert screen.serious_barriers() == []
    screen.button("Verify").click()
    expect(page.get_by_role("status")).to_contain_text("Crash verified")
    newest = screen.api("/incidents?section=M70-W-09")["items"][0]
    assert (newest["description"], newest["verified"]) == (MARKUP, True)

    pin = page.get_by_role("button", name="Crash: M70 W, Ferry Lane to Eastgate")
    pin.click()
    screen.button("Dismiss as false").click()
    expect(pin).to_have_count(0)
    screen.button("Undo").click()
    expect(pin).to_be_visible()


def test_a_login_that_ends_in_the_night_is_seen_and_heard(service, sit_down):
    screen = sit_down(service)
    screen.page.evaluate(
        "window.notes = []; window.OscillatorNode = class extends OscillatorNode {"
        "constructor(audio, tone) { super(audio, tone); notes.push(tone.frequency) } }; 0"
    )
    with service.open_site(FixedClock(OPENING)) as site, screen.excusing("401"):
        add_user(site.db, "night", Role.OPERATOR, PASSWORD)
        screen.log_in("night")
        expect(screen.page.locator(".alarm.active").first).to_be_visible()
        screen.button("Sound").click()
        assert screen.page.evaluate("notes.splice(0)")[:2] == [660, 880]

        set_password(site.db, "night", "another one now")
        expect(screen.page.get_by_role("alert")).to_contain_text("Your login has ended")
        assert 220 in screen.page.evaluate("notes")
        screen.submit_login("night", "another one now")
        expect(screen.page.locator(".age")).to_contain_text("Live")


def test_predictions_past_their_time_are_not_shown_as_the_present(service, sit_down):
    def hold_back_predictions(browser):
        def relay(text):
            message = json.loads(text)
            if message["type"] == "snapshot":
                message["predictions"]["valid_until"] = "2026-03-10T17:14:59+00:00"
            if message["type"] != "predictions":
                browser.send(json.dumps(message))

        browser.connect_to_server().on_message(relay)

    screen = sit_down(service)
    screen.page.route_web_socket(re.compile("/stream"), hold_back_predictions)
    screen.page.reload()
    screen.log_in("viewer")
    expect(screen.page.get_by_role("alert")).to_contain_text("No new prediction since")
    expect(screen.page.locator(".map canvas")).to_have_css("filter", "grayscale(1)")


def test_a_connection_that_falls_silent_is_given_up_for_lost(service, sit_down):
    screen = sit_down(service)
    screen.page.clock.install()
    screen.page.route_web_socket(re.compile("/stream"), lambda socket: None)
    screen.page.reload()
    screen.log_in("viewer")
    screen.page.clock.fast_forward(13_000)
    expect(screen.page.get_by_role("alert")).to_contain_text("Connection lost")
