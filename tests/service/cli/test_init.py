import socket

import pytest


def test_init_makes_a_site_once(run, tmp_path):
    assert run("init", "--timezone", "Asia/Taipei").code == 0
    assert 'timezone = "Asia/Taipei"' in (tmp_path / "roadrisk.toml").read_text()
    assert (tmp_path / "roadrisk.db").exists()
    assert "exists already" in run("init", "--timezone", "UTC").err


def test_a_wrong_zone_gets_a_suggestion_and_writes_nothing(run, tmp_path):
    ran = run("init", "--timezone", "Europe/Olso")
    assert (ran.code, list(tmp_path.glob("roadrisk*"))) == (1, [])
    assert "Europe/Oslo" in ran.err


@pytest.mark.parametrize("words", [["--config", "there", "migrate"], ["migrate", "--config=there"]])
def test_config_names_another_site_before_or_after_the_command(run, words):
    run("init", "--timezone", "UTC", "--config", "there")
    assert "roadrisk init" in run("migrate").err
    assert run(*words).code == 0


def test_a_port_in_use_is_one_plain_message(run):
    run("init", "--timezone", "UTC")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ran = run("serve", "--port", taken.getsockname()[1])
    assert ran.code == 1
    assert "Choose another with --port" in ran.err


@pytest.mark.parametrize("kind", ["conditions", "readings", "predictions"])
def test_an_export_from_a_new_site_has_its_columns(run, kind):
    run("init", "--timezone", "UTC")
    (header,) = run("export", kind).out.splitlines()
    assert header.startswith("time,")
