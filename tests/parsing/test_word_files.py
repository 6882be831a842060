"""Word files as raw text."""

import io
import re

import docx
import pytest
from docx.oxml import parse_xml

from deplen.parsing.folders import parse
from deplen.parsing.word_files import word_paragraphs
from treebanks import packed, write

NAMESPACES = (
    'xmlns="http://schemas.openxmlformats.org/wordprocessingml/2006/main" '
    'xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006"'
)
BOX = "<r><pict><txbxContent><p>{Boxed.}</p></txbxContent></pict></r>"


def word_file(body):
    """`{text}` in the body's XML stands for a run of text."""
    document = docx.Document()
    document.sections[0].header.paragraphs[0].text = "A running head"
    body = re.sub(r"\{(.*?)\}", r"<r><t>\1</t></r>", body)
    document.element.body[:0] = list(parse_xml(f"<body {NAMESPACES}>{body}</body>"))
    document.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    ("body", "paragraphs"),
    [
        ("<p>{Ot}{ters}<r><tab/><t>re</t><noBreakHyphen/></r>{use}</p>", ["Otters re-use"]),
        ("<p><pPr><tabs><tab/></tabs></pPr>{one}<r><br/></r>{two}</p>", ["one\ntwo"]),
        ("<p>{I }<del><r><delText>goed</delText></r></del><ins>{went}</ins></p>", ["I went"]),
        ("<p><moveFrom>{Now }</moveFrom>{we go}<moveTo>{ now}</moveTo></p>", ["we go now"]),
        ("<p><pPr><rPr><del/></rPr></pPr>{One }</p><p>{paragraph}</p>", ["One paragraph"]),
        ("<p><hyperlink>{See}</hyperlink><r><instrText>PAGE</instrText></r></p>", ["See"]),
        ("<p>{a}</p><tbl><tr><tc><p>{b}</p></tc></tr></tbl><p>{c}</p>", ["a", "b", "c"]),
        ("<sdt><sdtContent><p>{In a form.}</p></sdtContent></sdt>", ["In a form."]),
        ("<p>{Seen}<r><rPr><vanish/></rPr><t> hidden</t></r></p>", ["Seen"]),
        ("<p><r><ruby><rt>{かわ}</rt><rubyBase>{川}</rubyBase></ruby></r></p>", ["川"]),
        (
            f"<p>{{Around}}<mc:AlternateContent><mc:Choice>{BOX}</mc:Choice>"
            f"<mc:Fallback>{BOX}</mc:Fallback></mc:AlternateContent>{{ it.}}</p>",
            ["Around it.", "Boxed."],
        ),
    ],
)
def test_the_text_is_what_a_reader_sees(body, paragraphs):
    assert word_paragraphs(word_file(body)) == paragraphs


@pytest.mark.parametrize(("lines", "separator"), [(False, "\n\n"), (True, "\n")])
def test_a_word_file_is_parsed_as_its_plain_text_is(lines, separator, any_model, tmp_path):
    write(tmp_path / "word/a.DOCX", word_file("<p>{Ein Titel}</p><p>{Er geht zum Markt.}</p>"))
    write(tmp_path / "word/~$a.docx", "The lock of a document that is open.")
    write(tmp_path / "plain/a.txt", f"Ein Titel{separator}Er geht zum Markt.")
    for kind in ("word", "plain"):
        outcome = parse([str(tmp_path / kind)], any_model, tmp_path / kind, lines=lines)
        assert (outcome.parsed, outcome.failed, list(outcome.warnings())) == (1, {}, [])
    assert (tmp_path / "word/a.conllu").read_bytes() == (tmp_path / "plain/a.conllu").read_bytes()


def test_damaged_files_are_named_and_a_plain_copy_comes_first(any_model, tmp_path):
    whole = word_file("<p>{From Word.}</p>")
    damaged = {"empty": b"", "cut": whole[:-900], "zip": packed({"a.txt": b"a"}, "zip")}
    for name, content in (damaged | {"a": whole}).items():
        write(tmp_path / f"texts/{name}.docx", content)
    write(tmp_path / "texts/a.txt", "Cleaned.")
    outcome = parse([str(tmp_path / "texts")], any_model, tmp_path / "out")
    assert {path.stem for path in outcome.failed} == set(damaged)
    assert all("not a Word document" in cause for cause in outcome.failed.values())
    assert [path.name for path in outcome.passed_over] == ["a.docx"]
    assert "Cleaned" in (tmp_path / "out/a.conllu").read_text(encoding="utf-8")
