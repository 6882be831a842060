"""Names, forms and metadata with markup in them are shown, and never take effect."""

import base64
import os
from xml.etree import ElementTree

import pytest

from local_page import Shown
from treebanks import block, cli, write

MARKUP = "\"'><script>alert(1)<b onx={{7*7}}>&amp;"
pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows allows no markup in file names")


def assert_inert(shown):
    assert "<script>" not in shown
    assert "<b onx" not in shown
    for image in shown.all(r'src="data:image/svg\+xml;base64,(.*?)"'):
        elements = ElementTree.fromstring(base64.b64decode(image)).iter()
        assert not [own for own in elements if own.tag.endswith(("}script", "}b"))]
    return Shown(shown)


def test_on_every_page(visit, tmp_path):
    folder = tmp_path / MARKUP
    for number in range(4):
        sentence = block([2, 0, 2], None, [MARKUP, "root", "obj"], MARKUP, [MARKUP, "b", "c"])
        content = f"# genre = {MARKUP}{number % 2}\n# <b onx>k = 1\n{sentence}"
        write(folder / f"{MARKUP}s" / f"{MARKUP}{number}.conllu", content + block([1]))
    write(folder / f"{MARKUP}.csv", "id,form,head,<b onx>\n1,<script>,2,x\n2,b,0,<b onx>\n")
    page = visit(folder)
    assert_inert(page.post("/texts", path=f"{MARKUP}.csv"))
    assert_inert(page.get("/groups"))
    assert MARKUP in assert_inert(page.post("/texts", path=f"{MARKUP}s")).words
    page.post("/groups", sent="on", comment="genre", holds="document")
    cli("run", folder / "study.toml")

    address = f"{MARKUP}0.conllu:1"
    for path, arguments in [
        ("/texts", {"in": f"{MARKUP}s"}),
        ("/parse", {"path": MARKUP}),
        ("/groups", {}),
        ("/run", {}),
        ("/keep", {}),
        *(("/explore", {"view": view}) for view in ("figure", "table", "model", "sentences")),
        ("/explore", {"view": "sentences", "measure": "length"}),
        ("/explore", dict.fromkeys(["where", "measure", "group", "unit", "kind", "row"], MARKUP)),
        ("/explore", {"view": MARKUP}),
        ("/sentence", {"address": address, "labels": "relation"}),
    ]:
        assert MARKUP in assert_inert(page.get(path, **arguments)).words, path
    assert MARKUP in assert_inert(page.get("/sentence", 400, address=MARKUP)).words

    tree = page.download("/sentence", address=address, format="svg")
    assert MARKUP in [own.text for own in ElementTree.fromstring(tree).iter()]
    figure = ElementTree.fromstring(page.download(format="svg"))
    assert not [own for own in figure.iter() if own.tag.endswith(("}script", "}b"))]
    assert page.last.headers["Content-Disposition"].startswith("attachment")
