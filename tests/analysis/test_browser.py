"""The report in headless Chromium. A script added to the page acts as the reader."""

import html
import json
import os
import re
import shutil
import subprocess

import pandas as pd
import pytest

import deplen
from deplen import analysis
from deplen.analysis.report import html as pages
from treebanks import block, write

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs chromium on PATH")

MARKUP = ["<img src=x onerror=document.title=1>", "<script>document.title=1<", "a&amp;b {{ 1 }}"]
READER = """
const box = document.querySelector(".box");
const rows = () => Array.from(box.querySelectorAll("tbody tr")).filter((row) => row.offsetHeight);
const names = () => rows().map((row) => row.querySelector(".text").textContent);
const click = (text) => {
  Array.from(box.querySelectorAll("button")).find((b) => b.textContent === text).click();
  return names();
};
const filter = (text, within = box) => {
  const field = within.querySelector("[type=search]");
  field.value = text;
  field.dispatchEvent(new Event("input"));
};
"""


def seen_in(path, steps):
    """What each of some JavaScript expressions gives, in turn."""
    script = f"{READER} document.body.textContent = JSON.stringify([{', '.join(steps)}]);"
    page = path.read_text(encoding="utf-8")
    added = f'<script>addEventListener("load", () => {{ {script} }})</script></body>'
    path.write_text(page.replace("</body>", added), encoding="utf-8")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync --dump-dom"
    flags += " --disable-background-networking --disable-component-update --window-size=1280,900"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        CHROMIUM,
        *flags.split(),
        f"--user-data-dir={path.parent / 'profile'}",
        path.as_uri(),
    ]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True)
    return json.loads(html.unescape(re.search(r"(?s)<body>(.*)</body>", done.stdout)[1]))


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no markup in file names")
def test_the_report_sorts_and_filters_names_that_hold_markup(tmp_path):
    names = [*MARKUP, *(f"t{i}" for i in range(3, 30))]
    for i, name in enumerate(names):  # Stars, of 3 words and up, whose first word is the head.
        write(tmp_path / "data" / f"{name}.conllu", block([0, *[1] * (i + 2)]))
    write(tmp_path / "data" / "word.conllu", block([0]))
    path = analysis.report(deplen.run({"inputs": tmp_path / "data"}, out=tmp_path / "out"))
    panels = "document.querySelector('.panels')"
    falling, rising, by_name, filtered, captions, title, images, is_narrow = seen_in(
        path,
        [
            "click('Distance, pooled')",
            "click('Distance, pooled')",
            "click('Treebank')",
            "(filter('<IMG'), names())",
            f"(filter('script', {panels}.closest('.box')), {panels}.innerText.trim())",
            "document.title",
            "Array.from(document.images, (image) => image.naturalWidth > 0)",
            "document.documentElement.scrollWidth <= innerWidth",
        ],
    )
    assert falling == [*names[::-1], "word"]
    assert rising == [*names, "word"]
    assert by_name[3:] == [*names[3:], "word"]
    assert filtered == MARKUP[:1]
    assert captions == MARKUP[1]
    assert (title, images, is_narrow) == ("Dependency lengths", [True], True)


@pytest.mark.parametrize("has_script", [True, False])
def test_a_long_table_keeps_its_heading_in_view_and_shows_all_on_request(tmp_path, has_script):
    table = pages.table(pd.DataFrame({"name": [f"n{i}" for i in range(1200)], "x": range(1200)}))
    template = '{% extends "base.html" %}{% block body %}{{ table }}{% endblock %}'
    path = tmp_path / "page.html"
    write(path, pages._environment.from_string(template).render(title="", table=table))
    steps = [
        "rows().length",
        "(box.querySelector('[type=checkbox]').click(), rows().length)",
        "box.offsetHeight",
        "(box.querySelector('.scroll').scrollTop = 9000)"
        " && box.querySelector('th').getBoundingClientRect().top",
    ]
    if has_script:
        steps += ["click('X')[0]"]
    else:
        page = re.sub(r"(?s)<script>.*</script>", "", path.read_text(encoding="utf-8"))
        path.write_text(page, encoding="utf-8")
    first, everything, height, heading, *top = seen_in(path, steps)
    assert (first, everything, top) == (500, 1200, ["n1199"] * has_script)
    assert 0 < heading < height < 900
