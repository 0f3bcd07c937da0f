import html
import json
import os
import re
import shutil
import subprocess
from types import SimpleNamespace

import pytest

# Added to a copy of the page: it presses every button, and writes down what came of it.
PROBE = """<script>
const saved = {}, clicks = [...document.querySelectorAll(".save button")];
HTMLAnchorElement.prototype.click = function () {
  saved[this.download] = this.href.slice(0, 4000);
};
clicks.forEach(button => button.click());
const timer = setInterval(() => {
  if (Object.keys(saved).length < clicks.length) return;
  clearInterval(timer);
  const marks = [...document.querySelectorAll(".chart")].map(chart => [
    chart.id, chart.querySelectorAll(".trace .point, .trace .js-line").length]);
  document.body.dataset.probe = JSON.stringify({
    saved, marks: Object.fromEntries(marks), text: document.querySelector("main").innerText,
    drawn: [...document.querySelectorAll(".chart text")].map(each => each.textContent),
    links: document.querySelectorAll(".chart a, main img, main script").length,
    requests: performance.getEntriesByType("resource").map(each => each.name),
  });
}, 50);
</script>"""


@pytest.fixture(scope="session")
def browse(tmp_path_factory):
    """Open a report in headless Chromium, which can look up no host."""
    names = ("chromium", "chromium-browser", "google-chrome")
    browser = next(filter(None, map(shutil.which, names)), None)
    if browser is None:
        pytest.skip("no Chromium is on the PATH to open the report in")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0

    def open_page(report, extra=""):
        folder = tmp_path_factory.mktemp("browser")
        page = folder / "page.html"
        start, _, end = report.read_text("utf-8").rpartition("</body>")
        page.write_text(start + extra + PROBE + end, "utf-8")
        options = (
            "headless disable-gpu disable-quic no-first-run disable-background-networking "
            "disable-component-update disable-sync enable-logging=stderr dump-dom "
            "virtual-time-budget=60000" + " no-sandbox" * as_root
        )
        command = [browser, *(f"--{option}" for option in options.split())]
        command += [f"--user-data-dir={folder}/profile", "--host-resolver-rules=MAP * ~NOTFOUND"]
        done = subprocess.run(
            [*command, page.as_uri()], capture_output=True, encoding="utf-8", timeout=180
        )
        console = [line for line in done.stderr.splitlines() if ":CONSOLE" in line]
        probe = re.search(r'<body data-probe="([^"]*)"', done.stdout)
        assert probe, console or done.stderr
        return SimpleNamespace(console=console, **json.loads(html.unescape(probe[1])))

    return open_page
