"""Generated requests to every route: none may get a 5xx, or a reply that is off its schema.

This is a short run. `FUZZ_EXAMPLES=50` makes it a long one, with Schemathesis's boundary cases
and sequences of requests, on both databases and on an empty site too.
"""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from roadrisk.api.app import create_app
from roadrisk.backups import back_up, restore
from roadrisk.live.board import Board
from roadrisk.live.cycle import Cycle, backfill
from tests.fixtures.sites import NOON
from tests.service.api.staging import on_a_port, publish

EXAMPLES = os.environ.get("FUZZ_EXAMPLES")
CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
)


@pytest.fixture(params=["sqlite", "postgresql", "empty"] if EXAMPLES else ["sqlite"])
def app(request, queue_site, make_site, road_of, tmp_path):
    if request.param == "empty":
        site = make_site(site={"timezone": "America/Los_Angeles"})
        app = create_app(site, Board(site))
        app.state.board.post(Cycle(site).run(site.now()))
        return app

    site = queue_site(site={"timezone": "Europe/Amsterdam"})
    backfill(site, NOON - 3600, NOON + 1)
    assert road_of(site).cycles(".HH", 5) == ["raised"]
    if request.param == "postgresql":
        back_up(site, tmp_path / "backup.db")
        clock = site.clock
        site = make_site(store={"url": request.getfixturevalue("postgres").new_database()})
        site.clock = clock
        restore(site, tmp_path / "backup.db")
    app = create_app(site, Board(site))
    publish(app)
    return app


@pytest.mark.timeout(3600 if EXAMPLES else 300)
def test_no_generated_request_gets_a_server_error_or_a_reply_off_its_schema(app, tmp_path):
    with on_a_port(app) as address:
        command = [
            *(sys.executable, "-m", "schemathesis.cli", "--no-color"),
            f"--config-file={Path(__file__).with_name('schemathesis.toml')}",
            *("run", f"http://{address}/openapi.json", "--seed=1", "--no-shrink"),
            f"--checks={','.join(CHECKS)}",
            f"--max-examples={EXAMPLES or 3}",
            f"--phases={'coverage,fuzzing,stateful' if EXAMPLES else 'fuzzing'}",
            *("--suppress-health-check=all", "--warnings=off", "--request-timeout=60"),
        ]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    print(run.stdout, run.stderr)
    assert run.returncode == 0
    assert " passed" in run.stdout
