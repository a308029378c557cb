import pytest

import hatch_build
from roadrisk.api import console


@pytest.fixture
def bundle(tmp_path, monkeypatch):
    folder = tmp_path / "bundle"
    (folder / "assets").mkdir(parents=True)
    (folder / "index.html").write_text("<title>console</title>")
    (folder / "assets/console.js").write_text("// script")
    monkeypatch.setattr(console, "BUNDLE", folder)
    return folder


@pytest.mark.parametrize(
    ("tiles", "sources"),
    [
        (None, ""),
        ("/tiles/{z}/{x}/{y}.png", ""),
        ("https://maps.example:8443/{z}/{x}/{y}.png?key=1", "https://maps.example:8443"),
        ("https://{s}.tile.example/{z}/{x}/{y}.png", "https://*.tile.example"),
    ],
)
def test_the_policy_admits_no_outside_source_but_the_configs_tiles(
    bundle, make_site, client_of, tiles, sources
):
    reply = client_of(make_site(site={"map_tiles": tiles})).get("/")
    policy = reply.headers["content-security-policy"]
    assert f"img-src 'self' data: {sources};" in policy
    assert "default-src 'none'; script-src 'self'; style-src 'self';" in policy


def test_assets_are_revalidated_and_only_they_are_served(bundle, client):
    reply = client.get("/assets/console.js")
    assert reply.headers["cache-control"] == "no-cache"
    again = client.get("/assets/console.js", headers={"If-None-Match": reply.headers["etag"]})
    assert again.status_code == 304
    for name in ("missing.js", "%2e%2e"):
        assert client.get(f"/assets/{name}").status_code == 404


def test_a_console_that_could_not_be_built_says_why_and_the_service_runs(bundle, client, tmp_path):
    source = tmp_path / "source"
    source.mkdir()
    (source / "package.json").write_text("<not json>")
    assert "npm install" in hatch_build.bundle(source, bundle)

    page = client.get("/").text
    assert "The console was not built" in page
    assert "`npm install` failed" in page
    assert "&lt;not json&gt;" in page
    assert client.get("/assets/console.js").status_code == 404
    assert client.get("/healthz").status_code == 200
