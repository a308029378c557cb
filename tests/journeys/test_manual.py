"""The manual's commands and examples run, and its links and names lead somewhere."""

import re
import shlex
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.compatibility import surface
from tests.fixtures.processes import serving
from tests.fixtures.servers import wait_until

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.S | re.M)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]


def test_the_tutorial(run, tmp_path, monkeypatch):
    client = None
    with ExitStack() as running:
        for program, *arguments in commands(ROOT / "docs/tutorial.md"):
            if program == "export":
                monkeypatch.setenv(*arguments[0].split("="))
            elif program == "curl":
                reply = client.get(arguments[0].removeprefix("http://127.0.0.1:8000"))
                assert "M12-N-06" in reply.raise_for_status().text
            elif arguments[0] == "replay":
                client = running.enter_context(serving(tmp_path, *arguments, "--speed=60"))
                await_alarm(client, "M12-N-06")
            else:
                running.close()
                ran = run(*arguments)
                assert (program, ran.code) == ("roadrisk", 0), ran.err
    for report in ("skill.html", "forecast.html", "blackspots.html"):
        assert "simulated" in (tmp_path / report).read_text().lower()


def await_alarm(client, section):
    wait_until(lambda: section in client.get("/api/v1/alarms").text, 120, "the alarm")


def test_the_readme_runs_the_demo():
    demo, test, _install = commands(ROOT / "README.md")
    # The other two are what CI itself runs.
    assert " ".join(test) in (ROOT / ".ci/run").read_text()
    if Path(sys.prefix) != ROOT / ".venv":
        pytest.skip("the command would install a .venv of its own")
    with serving(ROOT, program=[sys.executable, *demo[1:]]) as client:
        wait_until(lambda: client.get("/readyz").is_success, what="the first cycle")
        assert client.get("/api/v1/site").json()["simulated"]


def test_the_python_example_prints_what_the_page_says():
    page = ROOT / "docs/python.md"
    (code,), (printed,) = blocks(page, "python"), blocks(page, "text")
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


def test_every_command_in_the_manual_exists_with_its_options():
    promised = surface.current()
    for page in PAGES:
        for words in commands(page):
            if words[0] != "roadrisk":
                continue
            group = " ".join(words[:3])
            is_group = any(line.startswith(f"{group} needs") for line in promised)
            command = group if is_group else " ".join(words[:2])
            assert any(line.startswith(f"{command} needs") for line in promised), words
            for option in (word for word in words if word.startswith("--")):
                assert f"{command} {option.partition('=')[0]}" in promised, words


def test_every_command_and_config_key_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    lines = surface.current()
    names = {line.split(" needs")[0].split()[-1] for line in lines if " needs" in line}
    keys = {line.rpartition(".")[2] for line in lines if re.fullmatch(r"config\.[\w.]+", line)}
    wanted = keys | {name for name in names if "." not in name}
    assert {name for name in wanted if not re.search(rf"\b{name}\b", manual)} == set()
