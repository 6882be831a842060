"""Texts, Check, Groups and Run."""

import tomllib

import psutil
import pytest

import deplen
from deplen.app import preview
from deplen.app.name_parts import PathShape
from local_page import STUDY
from treebanks import block, cli, packed, random_treebank, write

NAMES = {"sent": "on", "cut": "on", "part": ["level", "student", "task"]}
CHECKED = {"sent": "on", "remove_punctuation": "on"}


def settings_in(folder):
    return tomllib.loads((folder / "study.toml").read_text(encoding="utf-8"))


def test_the_page_opens_where_the_study_is(page, visit, folder):
    assert "essays 24 parsed files" in page.get("/").words
    assert page.path == "/texts"
    cli("measure", folder / "essays", "--out", folder / "results")
    for visitor in (page, visit(folder / "results")):
        assert len(visitor.get("/").rows) == 3
        assert visitor.path == "/explore"
    page.post("/texts", path="essays")
    assert settings_in(folder)["output"] == "results-2"  # The earlier result is not replaced.
    page.get("/")
    assert page.path == "/check"
    other = visit(write(folder / "pilot.toml", 'inputs = "essays/A2"\noutput = "pilot"'))
    assert "8 files" in other.get("/").words
    assert other.get("/run").command == "deplen run pilot.toml"


def test_the_sample_is_copied_once_and_over_nothing(page, folder):
    write(folder / "sample/mine.txt", "Mine.")
    for _ in range(2):
        assert "3 files 60 sentences" in page.post("/sample").words
    assert settings_in(folder)["inputs"] == ["sample-2"]


def test_a_choice_without_texts_is_refused_in_the_commands_words(page, folder):
    (folder / "empty").mkdir()
    said = cli("measure", folder / "empty", "--out", folder / "out", status=2).stderr
    assert page.post("/texts", 400, path="empty").errors == [said.removeprefix("Error: ").strip()]
    assert page.post("/texts", 400).errors == ["Tick at least one file or folder."]
    assert not (folder / "study.toml").exists()


def test_raw_text_without_a_model_is_told_what_to_install(page, folder, monkeypatch):
    monkeypatch.setattr("deplen.parsing.models._is_installed", lambda module: False)
    write(folder / "raw/a.txt", "Dogs bark.")
    assert 'pip install ".[udpipe]"' in page.post("/texts", path="raw").words


def test_check_shows_what_is_removed_and_every_warning(page, folder):
    first = block([3, 3, 0, 3], "INTJ PUNCT VERB PUNCT", forms="Well , go !")
    write(folder / "few/a.conllu", block([1]) + first)
    write(folder / "few/b.conllu", "No treebank.")
    shown = page.post("/texts", path="few")
    assert shown.all("<del[^>]*>(.*?)</del>") == [",", "!"]
    assert 'alt="The tree of: Well go"' in shown
    told = cli("run", folder / "study.toml", status=1).stderr.splitlines()
    assert len(told) > 1
    assert all(line.partition(": ")[2] in shown.words for line in told)
    assert 'alt="The tree of: Well , go !"' in page.get("/check", sent="on")
    wrong = page.get("/check", sent="on", min_words="9", max_words="3")
    assert "min_words is above" in wrong.part("settings-error").errors[0]


def test_a_tables_columns_are_suggested_and_chosen(page, folder):
    rows = "".join(f"{n},Dogs,2,N\n{n + 1},bark,0,V\n{n + 2},!,2,X\n" for n in [1] * 9)
    write(folder / "words.csv", f"p,q,r,s\n{rows}")
    shown = page.post("/texts", path="words.csv")
    assert 'set read.columns to "ID FORM HEAD _"' in shown.part("columns").errors[0]
    roles = shown.part("columns").all('value="(\\w+)" selected')
    assert roles == ["ID", "FORM", "HEAD", "_"]
    assert "9 sentences" in page.get("/check", role=roles, **CHECKED).words
    assert page.post("/check", 400, role=["ID", "ID", "HEAD", "_"], **CHECKED).errors
    assert "s N, V, X" in page.post("/check", role=roles, **CHECKED).words  # Offered as a group.
    assert settings_in(folder)["read"] == {"columns": "ID FORM HEAD _"}
    assert "192 sentences" in page.post("/texts", path="essays").words


def test_a_plain_file_with_unusual_columns_gets_the_menus_too(page, folder):
    write(folder / "a.conll", "Dogs\tNOUN\t2\tnsubj\nbark\tVERB\t0\troot\n\n" * 9)
    assert len(page.post("/texts", path="a.conll").all('name="role"')) == 4
    shown = page.get("/check", role=["FORM", "UPOS", "HEAD", "DEPREL"], **CHECKED)
    assert "9 sentences" in shown.words
    assert len(shown.all('name="role"')) == 4


def test_a_header_that_is_understood_needs_no_setting(page, folder):
    write(folder / "words.csv", "id,form,head\n1,Dogs,2\n2,bark,0\n")
    page.post("/texts", path="words.csv")
    page.post("/check", role=["ID", "FORM", "HEAD"], **CHECKED)
    assert "read" not in settings_in(folder)


def test_the_preview_of_large_inputs_says_how_much_it_read(page, folder, monkeypatch):
    monkeypatch.setattr(preview, "MOST_BYTES", 10_000)
    assert " of the 24 files. The run checks everything" in page.post("/texts", path="essays").words
    write(folder / "all.tgz", packed({"a/b.conllu": random_treebank(1, 400).encode()}, "tgz"))
    shown = page.post("/texts", path="all.tgz")
    assert "read the start of 1 file(s)" in shown.words
    assert "0 skipped" in shown.words
    assert "Sentence 1 of all.tgz/a/b.conllu" in shown.words


def test_groups_are_previewed_with_what_does_not_match(page, folder):
    page.post("/texts", path="essays")
    assert "timed True, False" in page.get("/groups").words
    chosen = NAMES | {"table": "students.xlsx", "comment": "timed", "holds": "document"}
    chosen |= {"ordered": ["level", "gone"], "order": ["C1, B1, A2", "a, b"]}
    words = page.get("/groups", **chosen).part("preview").words
    assert "level files sentences C1 8 64 B1 8 64 A2 8 64" in words
    assert "timed files sentences False 16 128 True 8 64" in words
    assert "no home 16" in words
    assert "have no row in it, and give nulls: 's11'" in words
    assert "metadata" not in settings_in(folder)
    page.post("/groups", **chosen)
    assert settings_in(folder)["metadata"] == {
        "patterns": {"source": "{level}/{student}_{task}.conllu"},
        "document_comments": ["timed"],
        "table": "students.xlsx",
        "levels": {"level": ["C1", "B1", "A2"]},
    }
    assert page.get("/groups").all('name="part" value="(.*?)"') == NAMES["part"]


def test_comments_are_found_far_into_a_file(page, folder):
    write(folder / "long.conllu", f"{block([2, 0]) * 5000}# speaker = ann\n{block([2, 0])}")
    page.post("/texts", path="long.conllu")
    assert "speaker ann" in page.get("/groups").words
    shown = page.get("/groups", sent="on", comment="speaker", holds="sentence")
    assert "no speaker 5,000" in shown.words
    assert "Everything matches" not in shown


def test_a_fault_in_the_groups_stands_beside_its_cause_and_is_not_saved(page, folder):
    page.post("/texts", path="essays")
    shown = page.post("/groups", 400, sent="on", table="students.xlsx")
    assert "One column must be named after" in shown.part("tables").errors[0]
    shown = page.post("/groups", 400, sent="on", part=["language"])
    assert "already a column 'language'" in shown.part("names").errors[0]
    assert "metadata" not in settings_in(folder)


def test_the_parts_of_names_follow_the_commonest_shape():
    shape = PathShape(["x/a-1 b.conllu", "y/c-2 d.conll", "odd.conllu"], is_cut=True)
    assert [part.examples for part in shape.parts] == [
        ["x", "y"],
        ["a", "c"],
        ["1", "2"],
        ["b", "d"],
    ]
    assert shape.template(["", "p", "", "q"]) == "{}/{p}-{} {q}.{}"
    assert shape.names_in("{f}/{p}-{}") == ["f", "p", "", ""]
    assert shape.names_in("x/{p}.conllu") is None


def test_changes_are_saved_in_passing_only_in_a_config_of_the_pages_own(page, folder):
    page.post("/texts", path="essays")
    page.post("/check", 204, in_passing="on", min_words="3", **CHECKED)
    assert settings_in(folder)["prepare"] == {"min_words": 3}
    write(folder / "study.toml", STUDY)
    page.post("/check", 204, in_passing="on", min_words="3", **CHECKED)
    assert (folder / "study.toml").read_text() == STUDY


def test_a_hand_written_config_is_changed_only_after_asking_and_keeps_its_comments(page, folder):
    path = write(folder / "study.toml", original := STUDY.replace("\n", "\r\n").encode())
    page.post("/check", **CHECKED)
    page.post("/groups", table="students.xlsx", **NAMES)
    assert page.path == "/run"  # Nothing differs, so there is nothing to ask.
    question = page.post("/texts", path="essays/A2")
    assert [own.words for own in question.all("<ins>(.*?)</ins>")] == [
        '+inputs = ["essays/A2"] # Not the pilot.'
    ]
    (agreed,) = question.all('name="agreed" value="(.*?)"')
    assert "Change study.toml?" in page.post("/texts", path="essays/B1", agreed=agreed)
    assert "Change study.toml?" in page.post("/run", sent="on")
    assert path.read_bytes() == original
    page.post("/texts", path="essays/A2", agreed=agreed)
    assert path.read_bytes() == original.replace(b'"essays"', b'"essays/A2"')


@pytest.mark.parametrize(
    "text",
    ["prepare.min_words = 2\n", '"prepare.min_words" = 2\n', "prepare = { min_words = 2 }\n"],
)
def test_a_key_is_changed_however_it_is_written(page, folder, text):
    write(folder / "study.toml", f"inputs = 'essays'\n{text}[[outputs]]\nmake = 'find'\n")
    study = page.server.study
    changes = {"prepare.min_words": 4, "prepare.max_words": 9, "arcs": True}
    config = study.config(study.with_changes(changes))
    assert (config.prepare.min_words, config.prepare.max_words, config.arcs) == (4, 9, True)
    assert config.outputs == ({"make": "find"},)


def test_a_run_goes_on_without_the_tab_and_can_be_stopped(page, visit, folder):
    write(folder / "deplen.py", "raise SystemExit('The folder may not bring code.')")
    page.post("/texts", path="essays")
    assert 'id="stop"' in page.post("/run", sent="on", column="ndd")
    process = psutil.Process(page.server.state.child._process.pid)
    assert "still running" in page.post("/run", 400).errors[0]
    assert 'id="stop"' in page.get("/")
    assert "Stopped." in page.post("/stop").words
    assert not process.is_running()
    assert not (folder / "results/run.json").exists()

    page.post("/run")
    assert "Done Explore the results 24 files 192 sentences" in page.wait().words
    assert page.server.state.child.state().percent == 100
    assert {"text", "ndd"} <= set(deplen.load(folder / "results"))
    assert settings_in(folder)["columns"] == ["text", "ndd"]

    assert 'value="ndd"' in page.get("/explore")
    page.post("/run", sent="on")  # Windows cannot replace a table that the page holds open.
    assert not page.wait().errors
    assert 'value="ndd"' not in page.get("/explore")


def test_a_failed_run_shows_the_commands_error(page, folder):
    write(folder / "study.toml", 'inputs = "essays"\ncolumns = ["omeg"]')
    page.post("/run")
    said = cli("run", folder / "study.toml", status=2).stderr
    assert page.wait().errors == [said.removeprefix("Error: ").strip()]
