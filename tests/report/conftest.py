import html
import json
import os
import re
import shutil
import subprocess
from types import SimpleNamespace

import pytest

# Added to a copy of the page, which is shown in a frame of a given width: it moves the sliders,
# presses the buttons, and writes down what came of it.
PROBE = """<script>
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const boxes = chart => all("text", chart).filter(each => each.textContent.trim())
  .map(each => [each.textContent, each.getBoundingClientRect()]);
const cross = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
  && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
const look = () => ({
  text: document.querySelector("main").innerText,
  series: Object.fromEntries(all(".chart").map(chart => [chart.id, chart.data.at(-1)])),
});
(async () => {
  const saved = {}, steps = [look()];
  for (const [slider, stop] of MOVES) {
    Object.assign(all("#sliders input")[slider], { value: stop }).dispatchEvent(new Event("input"));
    steps.push(look());
  }
  HTMLAnchorElement.prototype.click = function () {
    saved[this.download] = this.href.slice(0, 4000);
  };
  const clicks = all(BUTTONS);
  clicks.forEach(button => button.click());
  do await new Promise(done => setTimeout(done, 50));
  while (Object.keys(saved).length < clicks.length);
  parent.postMessage({
    ...look(), saved, steps,
    marks: Object.fromEntries(all(".chart").map(chart =>
      [chart.id, all(".trace .point, .trace .js-line", chart).length])),
    drawn: all(".chart text").map(each => each.textContent),
    links: all(".chart a, main img, main script").length,
    requests: performance.getEntriesByType("resource").map(each => each.name),
    overflow: all("html, #brief .scrolls").map(each => each.scrollWidth - each.clientWidth),
    overlaps: all(".chart").flatMap(chart => boxes(chart).flatMap(([text, box], n, others) =>
      others.slice(0, n).filter(([, other]) => cross(box, other)).map(([own]) => [own, text]))),
  }, "*");
})();
</script>"""
FRAME = """<body><iframe src="page.html" width="{}" height="800"></iframe>
<script>onmessage = ({{ data }}) => document.body.dataset.probe = JSON.stringify(data)</script>"""


@pytest.fixture(scope="session")
def browse(tmp_path_factory):
    """Open a report in headless Chromium, which can look up no host."""
    names = ("chromium", "chromium-browser", "google-chrome")
    browser = next(filter(None, map(shutil.which, names)), None)
    if browser is None:
        pytest.skip("no Chromium is on the PATH to open the report in")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0

    def open_page(report, extra="", width=1000, moves=(), buttons="none"):
        folder = tmp_path_factory.mktemp("browser")
        page, probe = folder / "frame.html", PROBE.replace("MOVES", json.dumps(moves))
        start, _, end = report.read_text("utf-8").rpartition("</body>")
        probe = probe.replace("BUTTONS", json.dumps(buttons))
        (folder / "page.html").write_text(start + extra + probe + end, "utf-8")
        page.write_text(FRAME.format(width), "utf-8")
        options = (
            "headless disable-gpu disable-quic no-first-run disable-background-networking "
            "disable-component-update disable-sync enable-logging=stderr dump-dom "
            "allow-file-access-from-files virtual-time-budget=60000" + " no-sandbox" * as_root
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
