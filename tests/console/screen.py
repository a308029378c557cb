"""One open console, watched for faults."""

import re
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

PASSWORD = "a long night shift"
MARKUP = '<img src=x onerror="document.title=1"><b>Bold</b>'

_COUNT_PIXELS = """(canvas, name) => {
    const wanted = getComputedStyle(canvas).getPropertyValue(`--${name}`).match(/\\w\\w/g);
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const [r, g, b] = wanted.map((hex) => parseInt(hex, 16));
    const found = [];
    for (let i = 0; i < data.length; i += 4) {
        if (data[i] === r && data[i + 1] === g && data[i + 2] === b && data[i + 3] === 255) {
            found.push({ x: (i / 4) % canvas.width, y: Math.floor(i / 4 / canvas.width) });
        }
    }
    return { count: found.length, lowest: found.at(-4) };
}"""


def odds(text):
    """The N of "1 in N"."""
    return int(re.search(r"1 in ([\d,]+)", text)[1].replace(",", ""))


class Screen:
    def __init__(self, page, url):
        self.page, self.url = page, url
        self.faults = []
        self._excused = ()
        page.on("console", self._on_console)
        page.on("pageerror", lambda error: self.faults.append(f"uncaught: {error}"))
        page.on("request", lambda request: self._on_request(request.url))
        page.on("websocket", lambda socket: self._on_request(socket.url.replace("ws", "http", 1)))

    def _on_console(self, message):
        if message.type == "error" and not any(text in message.text for text in self._excused):
            self.faults.append(f"{message.text} at {message.location['url']}")

    def _on_request(self, url):
        if not url.removeprefix("blob:").startswith((f"{self.url}/", "data:")):
            self.faults.append(f"outside request: {url}")

    @contextmanager
    def excusing(self, *texts):
        """Chromium itself logs every refused request, and a page cannot stop it."""
        self._excused = texts
        yield
        self._excused = ()

    def log_in(self, name):
        self.submit_login(name, PASSWORD)
        expect(self.button("Log out")).to_be_visible()

    def submit_login(self, name, password):
        self.page.get_by_label("Name").fill(name)
        self.page.get_by_label("Password").fill(password)
        self.page.keyboard.press("Enter")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def region(self, name):
        return self.page.get_by_role("region", name=name, exact=True)

    def api(self, path):
        reply = self.page.request.get(f"{self.url}/api/v1{path}")
        assert reply.ok, reply.text()
        return reply.json()

    def find_section(self, words):
        self.page.keyboard.press("/")
        self.page.keyboard.type(words)
        self.page.keyboard.press("Enter")
        return self.page.get_by_role("complementary", name="Section")

    def painted(self, colour, canvas=".map canvas"):
        """How many pixels have a colour of the theme, and where one of the lowest is."""
        return self.page.locator(canvas).first.evaluate(_COUNT_PIXELS, colour)

    def serious_barriers(self):
        expect(self.page.locator(".waiting")).to_have_count(0)
        found = Axe().run(self.page).response["violations"]
        return [
            (violation["id"], node["html"], node["failureSummary"])
            for violation in found
            for node in violation["nodes"]
            if violation["impact"] in ("serious", "critical")
        ]
