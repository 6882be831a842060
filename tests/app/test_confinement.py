"""The page reads and writes nothing outside its folder, and takes in nothing but data."""

import http.client
import json
import os
import shutil
from urllib.parse import urlsplit

import pytest

from deplen.app import server
from deplen.inputs.hashing import hash_file
from local_page import STUDY
from treebanks import block, cli, packed, write

SECRET = block([2, 0], forms="topsecret words")
needs_links = pytest.mark.skipif(os.name == "nt", reason="Windows lets few users make links")


@pytest.fixture
def outside(tmp_path):
    """A folder beside the page's, with a name that starts the same. It must stay as it is."""
    place = tmp_path / "study-private"
    write(place / "a.conllu", SECRET)
    write(place / "a.csv", "source,topsecret\nx,y\n")
    write(place / "grammar.toml", "topsecret = = 1")
    before = {path: path.read_bytes() for path in place.iterdir()}
    yield place
    assert {path: path.read_bytes() for path in place.iterdir()} == before


def assert_refused_everywhere(page, cause="lies outside"):
    for method, path in [("GET", own) for own in ("/", "/check", "/groups", "/run", "/explore")] + [
        ("POST", "/run")
    ]:
        shown = page.send(method, path, 400)
        assert cause in shown.errors[0]
        assert "topsecret" not in shown
    assert page.server.state.child is None


@pytest.mark.parametrize(
    "setting",
    [
        'inputs = ["../study-private"]',
        'inputs = "essays/../../study-private/a.conllu"',
        'inputs = ["{outside}/*.conllu"]',
        'inputs = ["../study*/a.conllu"]',
        'inputs = ["~/a.conllu"]',
        'treebanks.other = "../study-private"',
        'inputs = "essays"\noutput = "../study-private/results"',
        'inputs = "essays"\nmetadata.table = "../study-private/a.csv"',
        'inputs = "essays"\nmetadata.table = ["students.xlsx", "{outside}/a.csv"]',
        'inputs = "essays"\nbaselines.grammar = "../study-private/grammar.toml"',
        'inputs = "essays"\n"baselines.grammar" = "../study-private/grammar.toml"',
    ],
)
def test_no_path_of_a_config_leads_out(page, folder, outside, setting, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(outside))
    write(folder / "study.toml", setting.format(outside=outside.as_posix()))
    assert_refused_everywhere(page)


def test_a_config_cannot_send_the_work_elsewhere(page, folder):
    address = page.origin.replace("http", "tcp")
    write(folder / "study.toml", f'inputs = "essays"\nengine.scheduler = "{address}"')
    assert_refused_everywhere(page, "engine.scheduler")


@needs_links
@pytest.mark.parametrize(
    ("link", "target", "inputs"),
    [
        ("essays/A2/more", "", "essays"),
        ("essays/A2/more.conllu", "a.conllu", "essays"),
        ("essays/A2/more.conllu", "a.conllu", "essays/*/*.conllu"),
        ("essays/A2/more", "", "essays/**/*.conllu"),
        ("essays/more", "", "essays/*/a.conllu"),
        ("essays/A2/more", "", "ess*"),
        ("results", "", "essays"),
        ("results/outputs", "", "essays"),
        ("results/.deplen/checkpoints", "", "essays"),
        ("results/.deplen/lock", "missing", "essays"),
    ],
)
def test_no_link_leads_out(page, folder, outside, link, target, inputs):
    (folder / link).parent.mkdir(parents=True, exist_ok=True)
    (folder / link).symlink_to(outside / target)
    write(folder / "study.toml", f'inputs = ["{inputs}"]')
    assert_refused_everywhere(page)


@needs_links
def test_the_pages_own_files_are_not_written_through_links(measured, folder, outside):
    for name in (".deplen-app", "uploads", "parsed"):
        (folder / name).symlink_to(outside)
    assert "lies outside" in measured.upload("b.conllu", b"", 400)["error"]
    assert "lies outside" in measured.get("/download", 400, format="csv").errors[0]
    assert "lies outside" in measured.post("/run", 400).errors[0]
    (folder / "study.toml").unlink()
    (folder / "study.toml").symlink_to(outside / "grammar.toml")
    assert "lies outside" in measured.post("/texts", 400, path="essays").errors[0]


@needs_links
def test_links_within_the_folder_work_and_unused_ones_do_no_harm(page, folder, outside):
    (folder / "elsewhere").symlink_to(outside)
    (folder / "same").symlink_to(folder / "essays")
    (folder / "essays/A2/up").symlink_to(folder / "essays")
    assert 'value="elsewhere"' not in page.get("/texts")
    assert "64 sentences" in page.post("/texts", path="same/A2/*.conllu").words


def test_no_address_or_form_leads_out(measured, folder, outside):
    cli("measure", outside / "a.conllu", "--out", result := outside.parent / "other")
    for path in ("../study-private", str(outside), "essays/../..", "a\0b"):
        assert "lies outside" in measured.get("/texts", 400, **{"in": path}).errors[0]
        assert "lies outside" in measured.post("/texts", 400, path=path).errors[0]
    for address in ("/explore", "/download", "/sentence", "/keep"):
        assert "lies outside" in measured.get(address, 400, result=result).errors[0]
    shown = measured.post("/groups", 400, sent="on", table="../study-private/a.csv")
    assert "lies outside" in shown.errors[0]
    shown = measured.post("/explore", 400, stem="../../../study-private/a", format="csv")
    assert "without a folder" in shown.errors[0]
    measured.get("/download", 400, format="csv/../../../a.csv")
    measured.get("/static/..%2fserver.py", 404)
    assert (folder / "study.toml").read_text() == STUDY


def test_the_inputs_of_a_stored_result_are_not_read_again_outside(page, folder, outside):
    cli("measure", outside / "a.conllu", "--out", folder / "results", "--arcs")
    assert page.get("/explore", view="table").rows[0][0][:2] == ["a", "1"]
    for arguments in (
        {"view": "sentences"},
        {"view": "sentences", "measure": "length"},
        {"view": "table", "where": "text~top"},
    ):
        for shown in (
            page.get("/explore", **arguments),
            page.get("/download", 400, format="csv", **arguments),
        ):
            assert "lies outside" in shown.errors[0]
            assert "topsecret" not in shown
    assert "lies outside" in page.get("/sentence", 400, address="a.conllu:1").errors[0]
    assert "lies outside" in page.post("/explore", 400, stem="a", format="pdf").errors[0]
    assert b"topsecret" not in page.download(make="report", format="html")


def test_a_stored_result_cannot_name_tables_outside(measured, folder):
    path = folder / "results/run.json"
    manifest = json.loads(path.read_text())
    ((part, size),) = manifest["tables"]["sentences"]["parts"].items()
    copy = shutil.copy(folder / "results/sentences" / part, folder.parent)
    for name in (str(copy), f"../../../{part}"):
        manifest["tables"]["sentences"]["parts"] = {name: size}
        path.write_text(json.dumps(manifest))
        assert "lies outside" in measured.get("/explore", 400).errors[0]
        assert "lies outside" in measured.post("/run", 400).errors[0]


def test_a_results_record_of_outputs_cannot_delete_outside(measured, folder, outside):
    file = str(outside / "a.csv")
    write(folder / "results/.deplen/outputs.json", json.dumps({file: hash_file(file)}))
    cli("run", folder / "study.toml")
    assert (outside / "a.csv").exists()


def test_uploads_keep_their_folders_and_replace_nothing(page, folder):
    for _ in range(2):
        assert page.upload("new/A2/é 1.conllu", b"one") == {"path": "uploads/new"}
    assert "there already" in page.upload("new/A2/é 1.conllu", b"two", 400)["error"]
    assert [path.read_bytes() for path in (folder / "uploads/new/A2").iterdir()] == [b"one"]


def test_an_uploaded_name_cannot_lead_anywhere(page, folder, outside):
    before = set(folder.parent.rglob("*"))
    for name in [
        *("../essays/b.conllu", "../../study-private/b.conllu", f"{outside}/b.conllu", "a//b.txt"),
        *("..\\..\\b.conllu", "C:b.conllu", "b.txt:stream.txt", "nul.txt", "a./b.txt", "a\0.txt"),
        *(".deplen/inputs.json", "a/.hidden.txt"),
    ]:
        assert "cannot be the name" in page.upload(name, b"x", 400)["error"]
    assert set(folder.parent.rglob("*")) == before


def test_an_archive_is_read_where_it_is_and_never_unpacked(page, folder, outside):
    members = {"../../../study-private/b.conllu": SECRET.encode(), "c.conllu": SECRET.encode()}
    for ending in ("zip", "tgz"):
        path = page.upload(f"texts.{ending}", packed(members, ending))["path"]
        assert "topsecret words" in page.post("/texts", path=path).words
    assert len(list((folder / "uploads").rglob("*"))) == 2


def test_no_code_model_or_config_is_taken_or_run(page, folder):
    for name in ("deplen.py", "a.pth", "a.udpipe", "a.udpipe.gz", "m/config.cfg", "study.toml"):
        assert "never programs, models or configs" in page.upload(name, b"x", 400)["error"]
    pytest.importorskip("spacy")
    description = b'{"pipeline": ["parser"]}'
    page.upload("model/meta.json", description)
    page.upload("meta.json", description)
    write(folder / "mine/meta.json", description)
    write(folder / "raw/a.txt", "Dogs bark.")
    offered = page.get("/parse", path="raw").all('<option value="([.][^"]*)"')
    assert offered == ["./mine"]
    for model in ("./uploads/model", "./uploads", "os"):
        assert "that are installed" in page.post("/parse", 400, path="raw", model=model).errors[0]
    assert "lies outside" in page.post("/parse", 400, path="..", model="./mine").errors[0]
    assert page.server.state.child is None


def test_the_limit_of_uploads_is_stated_and_kept(page, visit, folder, monkeypatch):
    assert "Up to 500 MB for each file" in page.get("/texts").words
    connection = http.client.HTTPConnection(urlsplit(page.origin).netloc, timeout=20)
    connection.request("POST", "/upload", headers={"Content-Length": str(501 * 10**6)})
    assert connection.getresponse().status == 413
    connection.close()

    monkeypatch.setattr(server, "_MOST_BYTES", 2000)
    small = visit(folder)
    small.upload("a.txt", b"x" * 1000)
    small.send("POST", "/upload", 413, files={"file": ("b.txt", b"x" * 2001)})
    assert [path.name for path in (folder / "uploads").iterdir()] == ["a.txt"]


def test_a_stored_relative_path_does_not_start_at_the_working_directory(
    page, folder, outside, monkeypatch
):
    cli("measure", outside / "a.conllu", "--out", folder / "results")
    manifest = json.loads((folder / "results/run.json").read_text())
    manifest["inputs"][0]["path"] = "a.conllu"
    (folder / "results/run.json").write_text(json.dumps(manifest))
    monkeypatch.chdir(outside)
    shown = page.get("/explore", view="sentences")
    assert shown.errors
    assert "topsecret" not in shown
