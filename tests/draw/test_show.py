import re
import shutil
import subprocess
import zipfile
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from deplen import ConfigError, DeplenWarning, Tree, run
from deplen.cli.main import commands
from deplen.draw.diagram import diagram_of
from deplen.draw.latex import latex
from deplen.draw.picture import picture
from deplen.draw.terminal import as_text
from treebanks import block, cli, measure, symlink, write

FORMS = ["<b>&", "$x$", "\x1b[31m", "雨"]


@pytest.fixture
def path(tmp_path):
    blocks = [block([0], sent_id="3"), block([3, 4, 0, 3], sent_id="x", forms=FORMS), block([1])]
    return write(tmp_path / "x.conllu", "".join([*blocks, block([1])]))


def texts_of(svg):
    return [node.text for node in ElementTree.fromstring(svg).findall(".//{*}text")]


def test_a_diagram_marks_its_crossing_and_folds():
    diagram = diagram_of([3, 4, 0, 3], ["a", "雨雨", "c", "d"])
    assert as_text(diagram, 80).split("\n") == [
        "length 5, 1 crossing",
        "      ┌──────┐",
        "  ┌───╳──┐ ┌─┤",
        "  ▼   ▼  │▽│ ▼",
        "a   雨雨 c   d",
    ]
    assert max(map(len, as_text(diagram, 9).split("\n")[1:])) <= 9


def test_the_terminal_shows_four_orders(path):
    shown = cli("show", path, "--sentence", "x").stdout
    assert "Attested: length 5, 1 crossing" in shown
    assert shown.count("length 3, no crossings") == 3
    assert "\x1b" not in shown
    assert shown == cli("show", path, "--sentence", "2").stdout


def test_an_id_comes_before_an_ordinal_and_a_skip_is_explained(path):
    assert "Attested: length 0" in cli("show", path, "--sentence", "3").stdout
    assert "line 12" in cli("show", path, "--sentence", "4", status=1).stderr
    assert "up to 4" in cli("show", path, "--sentence", "5", status=2).stderr


def test_pictures_keep_words_as_text(path, tmp_path):
    cli("show", path, "--sentence", "x", "--out", tmp_path / "x.SVG")
    assert texts_of((tmp_path / "x.SVG").read_bytes())[1:5] == ["<b>&", "$x$", "?[31m", "雨"]
    cli("show", path, "--sentence", "x", "--out", tmp_path / "x.png")
    assert (tmp_path / "x.png").read_bytes().startswith(b"\x89PNG")


def test_a_tree_draws_itself():
    tree = Tree([2, 0, 2], labels="abc").reordered([2, 3, 1])
    assert texts_of(tree._repr_svg_()) == ["length 3, no crossings", "b", "c", "a"]


def show(*arguments, charset="utf-8"):
    """In this process, which is quicker."""
    runner = CliRunner(charset=charset)
    return runner.invoke(commands, ["show", *map(str, arguments)], catch_exceptions=False).stdout


def test_ordinals_go_on_through_a_folder(tmp_path):
    write(tmp_path / "a.conllu", block([0], forms=["one"]) + block([1]))
    write(tmp_path / "b.conllu", block([0], forms=["three"]) + block([0], forms=["four"]))
    for ordinal, word in ((1, "one"), (3, "three"), (4, "four")):
        assert f"\n{word}\n" in show(tmp_path, "--sentence", ordinal)


def test_an_archive_gives_the_sentence_of_the_right_file(tmp_path):
    with zipfile.ZipFile(tmp_path / "x.zip", "w") as archive:
        for name in "ab":
            archive.writestr(f"{name}.conllu", "# newdoc\n" + block([0], forms=[name * 3]) * 2)
    shown = show(tmp_path / "x.zip", "--sentence", 4, "--orders", "attested")
    assert "\nbbb\n" in shown
    assert re.search("This is sentence 2 of .*b.conllu", shown)


def test_orders_come_as_asked_and_relations_move_with_their_words(tmp_path):
    path = write(tmp_path / "x.conllu", block([0, 1, 2, 3, 4], relations="root r2 r3 r4 r5"))
    orders = ["--orders", "max_unconstrained,bipartite", "--orders", "max_planar,attested"]
    panels = show(path, "--sentence", 1, "--labels", "relation", *orders).split("\n\n")[:-1]
    assert [panel.split(",")[0] for panel in panels] == [
        "Maximum unconstrained: length 11",
        "Minimum bipartite: length 9",
        "Maximum planar: length 10",
        "Attested: length 4",
    ]
    for panel in panels:
        words, labels = panel.split("\n")[-2:]
        assert labels == words.replace("w1", "  ").replace("w", "r").rstrip()
    with pytest.raises(ConfigError, match="'min_planar'"):
        show(path, "--sentence", 1, "--orders", "min_plana")


def test_a_random_order_is_the_first_sample_and_its_labels_add_up(sample):
    baselines = {"orders": ["random_projective"], "samples": 1}
    expected = measure(sample, baselines=baselines)["dl_random_projective_mean"][28]
    shown = show(sample, "--sentence", 29, "--orders", "random_projective", "--labels", "length")
    assert shown.startswith(f"Random projective: length {expected:.0f},")
    assert sum(map(int, shown.split("\n\n")[0].split("\n")[-1].split())) == expected


def test_a_pipe_that_lacks_the_lines_gets_ascii(tmp_path):
    path = write(tmp_path / "x.conllu", block([2, 0], forms=["é", "雨"]))
    shown = show(path, "--sentence", 1, "--orders", "attested", charset="cp1252")
    assert shown.split("\n")[1:4] == ["  +-+", "  v |*", "é   \\u96e8"]
    assert "?" not in shown


def test_no_input_or_result_is_written_over(tmp_path):
    path = write(tmp_path / "trees.tex", block([0]))
    results = run({"inputs": path}, out=tmp_path / "out")
    symlink(tmp_path / "link.svg", results / "run.json")
    for out in (path, tmp_path / "link.svg", results / "sentences" / "x.png"):
        with pytest.raises(ConfigError, match="--out"):
            show(path, "--sentence", 1, "--out", out)
    assert path.read_text() == block([0])


def test_a_pdf_fits_a_page_and_has_no_type_3_fonts(tmp_path):
    path = write(tmp_path / "x.conllu", block(range(40)))
    show(path, "--sentence", 1, "--orders", "attested", "--out", tmp_path / "new" / "x.pdf")
    pdf = (tmp_path / "new" / "x.pdf").read_bytes()
    assert float(re.search(rb"/MediaBox \[ 0 0 (\S+)", pdf)[1]) <= 6.5 * 72
    assert b"/CIDFontType2" in pdf
    assert b"/Type3" not in pdf


def places_in(svg):
    """Each text's line, from the top, and its place from the left."""
    nodes = ElementTree.fromstring(svg).findall(".//{*}text")
    return {node.text: (float(node.get("y")), float(node.get("x"))) for node in nodes}


@pytest.mark.parametrize(("letter", "sign"), [("w", 1), ("א", -1), ("ب", -1)])
def test_a_folded_picture_has_every_word_and_label_in_the_order_of_reading(letter, sign):
    words, labels = ([f"{start}{i}" for i in range(40)] for start in (letter, "r"))
    places = places_in(picture([diagram_of(range(40), words, labels=labels)], "svg"))
    assert sorted(words, key=lambda word: (places[word][0], sign * places[word][1])) == words
    assert len({places[word][0] for word in words}) > 1
    assert set(labels[1:]) < set(places)


def test_hebrew_runs_from_the_right_in_the_terminal_and_in_latex():
    diagram = diagram_of([2, 0, 2], ["אא", "בב", "x"])
    assert as_text(diagram, 80).replace("\u200e", "").split("\n")[-1].split() == ["x", "בב", "אא"]
    assert as_text(diagram, 8).replace("\u200e", "").split("\n")[-1] == "    x"
    source = latex([diagram_of([2, 3, 0], ["אא", "בב", "x"])])
    assert re.findall("אא|בב", source) == ["בב", "אא"]
    assert re.findall(r"depedge\[.*\]\{(\d)\}\{(\d)\}", source) == [("2", "3"), ("1", "2")]
    assert source.startswith("% !TeX program = lualatex")
    assert "script=hebr" in source


def test_an_old_matplotlib_is_not_trusted_with_arabic(monkeypatch):
    arabic = diagram_of([0, 1], ["كتب", "الولد"])
    monkeypatch.setattr("matplotlib.__version_info__", (3, 10, 0))
    with pytest.warns(DeplenWarning, match="كتب.* wrong order"):
        picture([arabic], "png")
    picture([arabic], "svg")  # Any other warning is an error.
    picture([diagram_of([0, 1], ["Ένα", "дом"])], "png")
    monkeypatch.setattr("matplotlib.__version_info__", (3, 11, 0))
    picture([arabic], "png")


def test_forms_and_relations_stay_text_in_latex(tmp_path):
    forms = [r"\input{x}", "&", "[1cm]", "$^_#%~"]
    path = write(tmp_path / "x.conllu", block([0, 1, 1, 1], forms=forms, relations=forms))
    arguments = ["--orders", "attested", "--labels", "relation", "--out", tmp_path / "x.tex"]
    show(path, "--sentence", 1, *arguments)
    source = (tmp_path / "x.tex").read_text(encoding="utf-8")
    assert r"\textbf{\textbackslash{}input\{x\}}" in source
    for escaped in (r"\symbol{38}", "[1cm]", r"\$\textasciicircum{}\_\#\%\textasciitilde{}"):
        assert source.count(f"{{{escaped}}}") == 2
    assert source.count("&") == 3


def has_tex():
    found = ["kpsewhich", "tikz-dependency.sty", "standalone.cls", "varwidth.sty", "lmodern.sty"]
    tools = all(map(shutil.which, ["kpsewhich", "pdflatex", "pdftotext"]))
    return tools and subprocess.run(found, capture_output=True, check=False).returncode == 0


def test_tex_prints_every_form_as_it_is(tmp_path):
    if not has_tex():
        pytest.skip("needs pdflatex with tikz-dependency, and pdftotext")
    forms = [r"\input{x}", "&", r"\&", "[1cm]", "$_#%", r"\\", "|x|", "a--b", "<<>>", '"', "}", "ß"]
    write(tmp_path / "x.tex", latex([diagram_of(range(len(forms)), forms, labels=forms)]))
    run_there = {"cwd": tmp_path, "check": True, "capture_output": True, "encoding": "utf-8"}
    subprocess.run(["pdflatex", "-no-shell-escape", "-interaction=batchmode", "x"], **run_there)
    printed = subprocess.run(["pdftotext", "-raw", "x.pdf", "-"], **run_there).stdout
    assert "".join(forms + forms[1:]) in "".join(printed.split())


def test_a_letter_that_no_font_has_is_warned_of_unless_the_viewer_draws_it():
    diagram = diagram_of([0], ["\U0010fffd"])
    picture([diagram], "svg")
    with pytest.warns(DeplenWarning, match="No installed font"):
        picture([diagram], "pdf")
