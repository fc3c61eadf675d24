"""The built site, as Chromium draws it at a desktop's width and at a phone's."""

import os
import re
import subprocess
import sys

import pytest
from cases import ROOT

import delaytime as dt

pytestmark = pytest.mark.slow

RAW_TEX = re.compile(r"\\[A-Za-z]+|\$[^$\s]+\$|\$\$|[\^_]\{")
TALLEST_API_PAGE = 9000
WHAT_IS_SEEN = """() => {
    const article = document.querySelector("article");
    article.querySelectorAll("details").forEach(each => each.open = true);
    const edge = article.getBoundingClientRect().right + 1;
    const isClipped = each => each.scrollWidth > each.clientWidth + 1;
    const scrolls = each => each.closest(".table-wrapper, .equation, .text_html");
    const all = selector => [...article.querySelectorAll(selector)];
    const text = each => each.textContent.slice(0, 60) || each.outerHTML.slice(0, 60);
    const seen = {
        widens: document.documentElement.scrollWidth > innerWidth,
        height: document.documentElement.scrollHeight,
        outside: all("p, pre, img, math, dt, li")
            .filter(each => !scrolls(each) && each.getBoundingClientRect().right > edge).map(text),
        clipped_code: all("pre").filter(isClipped).map(text),
        clipped_formulas: all(".equation > div").filter(isClipped).map(text),
        broken_images: all("img").filter(each => !each.naturalWidth).map(text),
        signatures: all(".sig").map(each => each.textContent).join(" "),
    };
    all("pre, code").forEach(each => each.remove());
    return {...seen, prose: article.textContent};
}"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    subprocess.run([sys.executable, ROOT / "docs" / "site" / "build.py", "--stored", "--into", folder], check=True)
    return folder / "site"


def faults_of(page, path, is_desktop):
    seen = page.evaluate(WHAT_IS_SEEN)
    found = {name: seen[name] for name in ("widens", "outside", "clipped_code", "broken_images")}
    found["raw_tex"] = RAW_TEX.findall(seen["prose"])
    found["private_names"] = re.findall(r"(?<!\w)_[a-z]\w*", seen["signatures"], re.IGNORECASE)
    if is_desktop:
        found["clipped_formulas"] = seen["clipped_formulas"]
        found["too_long"] = path.parent.name == "api" and seen["height"] > TALLEST_API_PAGE and seen["height"]
    return {name: fault for name, fault in found.items() if fault}


def test_no_page_shows_raw_tex_overflows_or_needs_a_network(site, page):
    pages = [path for path in sorted(site.rglob("*.html")) if path.stem not in ("search", "genindex")]
    requests, faults = [], {}
    page.on("request", lambda request: requests.append(request.url))
    for width in (1280, 375):
        page.set_viewport_size({"width": width, "height": 900})
        for path in pages:
            page.goto(path.as_uri())
            if folder := os.environ.get("SCREENSHOTS"):
                page.screenshot(path=f"{folder}/{width}-{path.parent.name}-{path.stem}.png", full_page=True)
            if found := faults_of(page, path, is_desktop=width > 1000):
                faults[f"{path.relative_to(site)} at {width}"] = found
    assert len(pages) > 50
    assert not faults, "\n".join(f"{name}: {found}" for name, found in faults.items())
    assert [url for url in requests if not url.startswith(("file:", "data:"))] == []

    page.goto((site / "api" / "functions.html").as_uri())
    names = [each.removeprefix("dt.") for each in page.locator("article td a").all_inner_texts()]
    assert len(names) == 11 and all(callable(getattr(dt, name)) for name in names)

    page.set_content(r"<article><p>$\mu$</p><pre>" + "wide " * 500 + "</pre></article>")
    assert {"raw_tex", "clipped_code", "widens"} <= faults_of(page, site, is_desktop=False).keys()
