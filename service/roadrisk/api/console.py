"""Serving the browser console and the API's docs page, as bundled when the package was built."""

from html import escape
from pathlib import Path
from urllib.parse import urlsplit

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import HTMLResponse
from starlette.staticfiles import StaticFiles

from roadrisk.api.guard import anyone
from roadrisk.api.wiring import SiteDep

BUNDLE = Path(__file__).with_name("bundle")

router = APIRouter(include_in_schema=False, dependencies=[Depends(anyone)])


@router.get("/")
def console(site: SiteDep) -> Response:
    tiles = site.settings.site.map_tiles
    return _page("index.html", _tile_source(tiles) if tiles else "")


@router.get("/docs")
def docs() -> Response:
    return _page("docs.html")


@router.get("/assets/{name}")
async def asset(name: str, request: Request) -> Response:
    files = StaticFiles(directory=BUNDLE / "assets", check_dir=False)
    response = await files.get_response(name, request.scope)
    # Browsers ask again each time, so that a wall screen never keeps an older release's script.
    response.headers["Cache-Control"] = "no-cache"
    return response


def _page(name: str, tile_source: str = "") -> Response:
    policy = (
        "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; "
        f"connect-src 'self'; img-src 'self' data: {tile_source}; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
    headers = {"Content-Security-Policy": policy, "Cache-Control": "no-cache"}
    page = BUNDLE / name
    text = page.read_text(encoding="utf-8") if page.exists() else _why_not_built()
    return HTMLResponse(text, headers=headers)


def _tile_source(template: str) -> str:
    """The policy's source for a tile address, in which `{s}` stands for any subdomain."""
    address = urlsplit(template)
    if not address.netloc:
        return ""
    _, placeholder, domain = address.netloc.rpartition("{s}")
    host = f"*.{domain.partition('.')[2]}" if placeholder else domain
    return f"{address.scheme}://{host}"


def _why_not_built() -> str:
    failure = BUNDLE / "failure.txt"
    reason = (
        failure.read_text(encoding="utf-8")
        if failure.exists()
        else "This copy runs from its source files, and has not been installed."
    )
    return f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><title>roadrisk</title><link rel="icon" href="data:,">
<main><h1>The console was not built</h1><pre>{escape(reason)}</pre>
<p>The service is running, and its API is described at <a href="openapi.json">openapi.json</a>.
<p>To get the console, install roadrisk again on a machine that can reach an npm registry, or
install a wheel that was built on one.</main></html>"""
