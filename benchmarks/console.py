"""The console in Chromium on a simulated network of 10,000 sections, and the demo's start."""

import multiprocessing
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

import httpx
import numpy as np
import polars as pl
import psutil
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.large_site import large_site, readings_at, write_history
from roadrisk.api.serving import listening, serve
from roadrisk.batch import Batch
from roadrisk.intake.load import load
from roadrisk.kinds import Kind
from roadrisk.refit.fitting import fit_site
from roadrisk.settings.loading import load_settings
from roadrisk.site import Site
from roadrisk.times import CYCLE_S, PERIOD_S, floor_to

SECTIONS = 10_000
POINTS = 10
LOADS, UPDATES, ZOOMS = 5, 3, 6

# For each message of predictions: the time from its arrival until the next frame has been drawn.
_WATCH_UPDATES = """
window.updates = [];
window.WebSocket = class extends WebSocket {
  constructor(url) {
    super(url);
    this.addEventListener("message", ({ data }) => {
      if (!data.startsWith('{"type":"predictions"')) return;
      const began = performance.now();
      requestAnimationFrame(() => setTimeout(() => updates.push(performance.now() - began)));
    });
  }
};
"""
_TIME_A_CLICK = """(element) => new Promise((done) => {
  const began = performance.now();
  element.click();
  requestAnimationFrame(() => setTimeout(() => done(performance.now() - began)));
})"""


def main() -> None:
    time_the_demo()
    with large_site("sqlite", SECTIONS) as site:
        _bend_roads(site)
        write_history(site, days=1, incidents=300)
        fit_site(site)
        with listening("127.0.0.1", 0) as free:
            port = free.getsockname()[1]
        server = multiprocessing.get_context("spawn").Process(
            target=_serve, args=(site.folder, port)
        )
        server.start()
        try:
            _wait_until_ready(port)
            with sync_playwright() as playwright:
                flags = ["--disable-gpu", "--disable-background-networking"]
                program = shutil.which("chromium")
                browser = playwright.chromium.launch(executable_path=program, args=flags)
                time_the_console(browser, f"http://127.0.0.1:{port}")
        finally:
            server.terminate()
            server.join()


def time_the_demo() -> None:
    began = time.perf_counter()
    command = [sys.executable, "-m", "roadrisk", "demo", "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as demo:
        try:
            lines = (re.search(r"http://127.0.0.1:(\d+)", line) for line in demo.stderr or ())
            _wait_until_ready(int(next(found for found in lines if found)[1]))
            cpu_s = sum(psutil.Process(demo.pid).cpu_times()[:2])
            print(f"Demo live after {time.perf_counter() - began:.1f} s ({cpu_s:.1f} s of CPU)")
        finally:
            demo.terminate()


def time_the_console(browser: Browser, url: str) -> None:
    loads = []
    for number in range(LOADS):
        page = browser.new_page(viewport={"width": 1920, "height": 1080})
        page.add_init_script(_WATCH_UPDATES)
        began = time.perf_counter()
        page.goto(url)
        page.locator(".highest a").first.wait_for()
        page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        loads.append(1000 * (time.perf_counter() - began))
        if number < LOADS - 1:
            page.close()
    _report("From an empty cache to a coloured map", loads)

    while len(updates := page.evaluate("updates")) < UPDATES:
        page.wait_for_timeout(1000)
    _report("From an update's arrival to its frame", updates)
    _report("A zoom step", [_click(page, "in" if step % 2 else "out") for step in range(ZOOMS)])


def _click(page: Page, way: str) -> float:
    return page.get_by_role("button", name=f"Zoom {way}").evaluate(_TIME_A_CLICK)


def _report(what: str, times_ms: list[float]) -> None:
    print(f"{what}: median {median(times_ms):.0f} ms, worst {max(times_ms):.0f} ms")


def _bend_roads(site: Site) -> None:
    """Real lines have many points, and each of them is work for the map."""
    key = np.arange(SECTIONS)[:, None]
    along = key % 100 + np.linspace(0, 1, POINTS)
    lon, lat = key // 100 * 0.02 + 0.02 * np.sin(along / 5 + key // 100 / 9), 50 + along * 0.009
    lines = [
        f"LINESTRING ({', '.join(f'{x:.5f} {y:.5f}' for x, y in zip(xs, ys, strict=True))})"
        for xs, ys in zip(lon, lat, strict=True)
    ]
    rows = site.network().sections["section_id", "road", "direction", "start_km", "end_km", "lanes"]
    load(site, [Batch(Kind.SECTIONS, rows.with_columns(geometry=pl.Series(lines)), "simulated")])


def _serve(folder: Path, port: int) -> None:
    site = Site(load_settings(folder / "roadrisk.toml"), folder)

    def feed(now: int) -> None:
        load(site, [Batch(Kind.READINGS, readings_at(site, now - CYCLE_S), "simulated")])

    now = floor_to(site.now(), CYCLE_S)
    for earlier in range(now - PERIOD_S, now, CYCLE_S):
        feed(earlier)
    serve(site, "127.0.0.1", port, feed, heavy=[])


def _wait_until_ready(port: int) -> None:
    for _ in range(1200):
        try:
            if httpx.get(f"http://127.0.0.1:{port}/readyz").is_success:
                return
        except httpx.TransportError:
            pass
        time.sleep(0.1)
    sys.exit("The service did not become ready.")


if __name__ == "__main__":
    main()
