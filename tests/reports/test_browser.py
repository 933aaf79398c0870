import shutil
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest

playwright = pytest.importorskip("playwright.sync_api")
CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)

INSPECT = """() => ({
    links: [...document.links].map(link => link.href),
    ids: [...document.querySelectorAll("[id]")].map(element => element.id),
    figures: [...document.images].map(image => image.naturalWidth),
    overflow: document.documentElement.scrollWidth - innerWidth,
})"""


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
def test_no_broken_link_missing_figure_or_console_error(site):
    complaints, seen = [], {}
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_page(viewport={"width": 360, "height": 800}, offline=True)
        page.set_default_timeout(300_000)
        page.on("console", lambda message: complaints.append(message.text))
        page.on("requestfailed", lambda request: complaints.append(request.url))
        for path in site.glob("*.html"):
            page.goto(path.as_uri())
            seen[str(path)] = page.evaluate(INSPECT)
    assert complaints == []
    assert sum(len(found["figures"]) for found in seen.values()) >= 10
    files = set(map(str, site.rglob("*")))
    for path, found in seen.items():
        assert all(found["figures"]), path
        assert found["overflow"] <= 0, path
        for link in map(urlsplit, found["links"]):
            target = url2pathname(link.path)
            assert link.scheme == "file" and target in files, link
            assert not link.fragment or unquote(link.fragment) in seen[target]["ids"], link
