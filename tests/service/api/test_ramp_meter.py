"""The example client, against a real server."""

import os
import subprocess
import sys

import numpy as np
import pytest

from examples import ramp_meter
from roadrisk.access.accounts import add_key
from roadrisk.access.roles import Role
from roadrisk.api.app import create_app
from roadrisk.live.board import Board
from roadrisk.measures.recording import find_measures
from tests.service.api.staging import on_a_port, publish

FREE = (100,) * 6


@pytest.fixture
def service(queue_site):
    site = queue_site(alarms={"thresholds": [{"multiple": 4}]})
    key = add_key(site.db, "ramp-7", Role.CONTROLLER)
    app = create_app(site, Board(site))
    with on_a_port(app) as address:
        yield app, f"http://{address}", key


def test_the_meter_follows_the_risk_and_records_what_it_does(service):
    app, url, key = service
    site, meter = app.state.site, ramp_meter.RampMeter(url, "S2", key)
    publish(app, speeds=FREE)
    assert meter.step() == "open"

    publish(app)
    assert [meter.step(), meter.step()] == ["metering", "metering"]
    assert [(it.kind, it.started_by) for it in find_measures(site)] == [("ramp_metering", "ramp-7")]

    publish(app, speeds=FREE)
    assert (meter.step(), find_measures(site)) == ("open", [])


def test_the_meter_falls_back_on_its_own_plan_without_data_or_a_current_prediction(service):
    app, url, key = service
    meter = ramp_meter.RampMeter(url, "S2", key)
    publish(app, speeds=(np.nan,) * 6)
    assert meter.step() == "local plan (no fresh traffic data)"
    publish(app)
    assert meter.step() == "metering"
    app.state.site.clock.time += 120
    assert meter.step().startswith("local plan (503: The latest predictions are for")


def test_the_example_runs_as_a_program(service):
    app, url, key = service
    publish(app)
    words = [sys.executable, ramp_meter.__file__, url, "S2"]
    environment = os.environ | {"RAMP_METER_KEY": key}
    with subprocess.Popen(words, env=environment, stdout=subprocess.PIPE, text=True) as program:
        first_line = program.stdout.readline()
        program.kill()
    assert first_line == "metering\n"
