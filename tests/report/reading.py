import html
import re

from hydrosim.report import write_report


def words(results):
    """The report's text, without its charts."""
    page = write_report(results).read_text("utf-8")
    body = page[page.index("<main>") : page.index("</main>")]
    text = re.sub("<[^>]*>", "", re.sub("</t[dh]>", " | ", body))
    return " ".join(html.unescape(text).split())
