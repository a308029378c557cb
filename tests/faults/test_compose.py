"""docker-compose.yml's own commands and settings, run as plain processes."""

import os
import re
import subprocess
import sys

import pytest
import yaml
from redis import Redis

from tests.faults.centre import ROOT
from tests.fixtures.servers import free_port, wait_until

SECRETS = {"POSTGRES_PASSWORD": "one", "REDIS_PASSWORD": "two"}


@pytest.fixture(scope="module")
def services():
    return yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def test_no_secret_has_a_default_and_nothing_runs_as_root(services):
    text = (ROOT / "docker-compose.yml").read_text()
    assert set(re.findall(r"\$\{\w+(..)", text)) == {":?"}
    assert re.findall(r"^USER (\w+)", (ROOT / "Dockerfile").read_text(), re.M) == ["10001"]
    assert all("healthcheck" in service for service in services.values())


def test_the_services_come_up_healthy(services, postgres, redis, tmp_path):
    Redis.from_url(redis.url).config_set("requirepass", SECRETS["REDIS_PASSWORD"])
    (tmp_path / "roadrisk.toml").write_text('[site]\ntimezone = "Europe/Oslo"\n')
    database, ports = postgres.new_database(), [free_port(), free_port()]

    def here(word, port):
        """Only the addresses differ from those in the file."""
        word = re.sub(r"\$\{(\w+):\?[^}]*\}", lambda found: SECRETS[found[1]], str(word))
        word = word.replace("postgresql://roadrisk@postgres:5432/roadrisk", database)
        word = word.replace("@redis:6379", f"@127.0.0.1:{redis.port}")
        return word.replace("0.0.0.0", "127.0.0.1").replace("8000", str(port))

    def start(service, words, port=0):
        programs = {"roadrisk": [sys.executable, "-m", "roadrisk"], "python": [sys.executable]}
        settings = {name: here(value, port) for name, value in service["environment"].items()}
        command = programs[words[0]] + [here(word, port) for word in words[1:]]
        return subprocess.Popen(command, cwd=tmp_path, env=os.environ | settings)

    migrate = services["migrate"]
    assert start(migrate, ["roadrisk", *migrate["command"]]).wait(60) == 0
    replicas = [
        (services[name], ports[replica])
        for name in ("worker", "api")
        for replica in range(services[name]["deploy"]["replicas"])
    ]
    running = [start(each, ["roadrisk", *each["command"]], port) for each, port in replicas]
    try:
        for service, port in replicas[1:]:
            check = service["healthcheck"]["test"][1:]
            wait_until(lambda: start(service, check, port).wait() == 0, 120, check)  # noqa: B023
        wait_until(Redis.from_url(redis.url, password=SECRETS["REDIS_PASSWORD"]).keys)
        for process in running:
            process.terminate()
        assert [process.wait(60) for process in running] == [0] * 4
    finally:
        for process in running:
            process.kill()
