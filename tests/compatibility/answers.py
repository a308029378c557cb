"""What a kept site is asked, through the public commands and routes alone."""

import io
from contextlib import redirect_stdout

import polars as pl
from starlette.testclient import TestClient

from roadrisk.api.app import create_app
from roadrisk.cli.main import main
from roadrisk.live.board import Board

PASSWORD = "a simulated user's password"


def client_of(site):
    return TestClient(create_app(site, Board(site)), "http://127.0.0.1", client=("127.0.0.1", 1))


def answer(site, client, question):
    """A question is a route such as `/alarms`, or a command's arguments."""
    if question.startswith("/"):
        return client.get(f"/api/v1{question}").raise_for_status().json()
    output = io.TextIOWrapper(io.BytesIO())
    with redirect_stdout(output):
        try:
            main(["--config", str(site.folder), *question.split()])
        except SystemExit as stop:
            assert not stop.code, question
    return pl.read_csv(output.buffer.getvalue(), infer_schema_length=None).to_dicts()
