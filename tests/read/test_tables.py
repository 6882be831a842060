"""Tables with a row per word give what the same trees give as CoNLL-U."""

import csv
import datetime
import gzip
import io
import random
import re

import conllu
import pandas as pd
import pytest
import xlsxwriter

import deplen
from deplen.batch import Wanted
from deplen.read.tables import converter
from deplen.read.tables.converter import pieces_of
from deplen.read.tables.headers import known_header, roles_in
from deplen.read.tables.opening import WordTable
from deplen.sheets import delimited, formats, frames
from treebanks import write

COMPARED = ["sentence", "n_words", "dl_actual", "dl_min_unconstrained", "sent_id", "text"]
UDPIPE = [
    "doc_id",
    "sentence_id",
    "sentence",
    "token_id",
    "token",
    "lemma",
    "upos",
    "xpos",
    "head_token_id",
    "dep_rel",
]
ODD = """# sent_id = odd
# text = "NA", #; \\ it's
1\t"\t"\tPUNCT\t``\t_\t2\tpunct\t_\t_
2\tNA\tNA\tPROPN\tNNP\t_\t0\troot\t_\t_
3\t"\t"\tPUNCT\t''\t_\t2\tpunct\t_\t_
4\t,\t,\tPUNCT\t,\t_\t5\tpunct\t_\t_
5\t#\t#\tSYM\t#\t_\t2\tappos\t_\t_
6\t;\t;\tPUNCT\t:\t_\t2\tpunct\t_\t_
7\t\\\t\\\tSYM\tSYM\t_\t2\tdep\t_\t_
8-9\tit's\t_\t_\t_\t_\t_\t_\t_\t_
8\tit\tit\tPRON\tPRP\t_\t2\tdep\t_\t_
8.1\tis\tbe\tAUX\tVBZ\t_\t_\t_\t_\t_
9\t's\tbe\tAUX\tVBZ\t_\t8\tcop\t_\t_

"""
SMALL = "sent_id,id,form,upos,head,deprel\n"
ICE = "{0},1,Ice,NOUN,2,nsubj\n{0},2,melts,VERB,0,root\n"


@pytest.fixture(scope="module")
def treebank(sample):
    text = next(sample.glob("*Spanish*/*")).read_text(encoding="utf-8")
    return text + ODD + text + ODD


@pytest.fixture(scope="module")
def rows(treebank):
    """As udpipe gives them, with None for NA."""
    return [
        [f"doc{number // 9}", sentence.metadata["sent_id"], sentence.metadata["text"], *cells]
        for number, sentence in enumerate(conllu.parse(treebank))
        for line in sentence.serialize().splitlines()
        if line[:1].isdigit()
        for cells in [[None if c == "_" else c for c in line.split("\t")[:8]]]
        if cells.pop(5) or True
    ]


@pytest.fixture(scope="module")
def expected(treebank):
    return deplen.measure(treebank, columns="text")[COMPARED]


@pytest.fixture(params=[False, True], ids=["whole", "cut"])
def cutting(request, monkeypatch):
    if request.param:
        monkeypatch.setattr(delimited, "OPENING_BYTES", 900)
        monkeypatch.setattr(delimited, "BLOCK_BYTES", 2500)
        for module in (formats, frames):
            monkeypatch.setattr(module, "BLOCK_ROWS", 23)


def first_rows(path):
    """Of every sentence, by having them all skipped."""
    return list(deplen.measure(path, table="skipped", prepare={"min_words": 999}).line)


def as_csv(rows, **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows(rows)
    return text.getvalue()


def as_r(rows, separator=",", quote='""', header='"",'):
    def cell(text):
        return "NA" if text is None else '"' + text.replace('"', quote) + '"'

    named = [UDPIPE, *([str(number), *row] for number, row in enumerate(rows, 1))]
    return header + "".join(separator.join(map(cell, row)) + "\n" for row in named)


def with_floats(rows):
    return [[*row[:8], row[8] and f"{row[8]}.0", row[9]] for row in rows]


SAVED = {
    "write.csv": as_r,
    "write.csv2": lambda rows: as_r(rows, ";", header='"";'),
    "write.table": lambda rows: as_r(rows, "\t", '\\"', ""),
    "pandas.csv": lambda rows: as_csv([UDPIPE, *with_floats(rows)], lineterminator="\n"),
    "excel.csv": lambda rows: as_csv(
        [["My corpus"], [], [*map(str.upper, UDPIPE)], *rows[:5], [None] * 10, *rows[5:], []],
        delimiter=";",
    ).encode("utf-8-sig"),
    "unicode.txt": lambda rows: as_csv([UDPIPE, *rows], delimiter="\t").encode("utf-16"),
    "mac.csv": lambda rows: as_csv([UDPIPE, *rows], lineterminator="\r"),
    "unquoted.tsv": lambda rows: "\n".join("\t".join(c or "" for c in r) for r in [UDPIPE, *rows]),
    "joined.csv.gz": lambda rows: gzip.compress(
        as_csv([UDPIPE, *rows[:9], UDPIPE, *rows[9:]]).encode()
    ),
    "ranges_as_na.csv": lambda rows: as_r([[*r[:3], r[8] and r[3], *r[4:]] for r in rows]),
}


@pytest.mark.parametrize("name", SAVED)
def test_text_tables(name, rows, expected, cutting, tmp_path, recwarn):
    content = SAVED[name](rows)
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    measured = deplen.measure(tmp_path / name, columns="text")
    pd.testing.assert_frame_equal(measured[COMPARED], expected)
    assert list(measured.document) == [f"doc{number // 9}" for number in range(len(measured))]
    assert not recwarn.list


def test_workbooks_parquet_and_frames(rows, expected, cutting, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx", {"default_date_format": "d-mmm"}) as book:
        book.add_worksheet().write("A1", "Notes")
        sheet = book.add_worksheet()
        sheet.write_row(2, 1, UDPIPE)
        for number, row in enumerate(rows, 3):
            word = datetime.date(2024, 8, 9) if "-" in row[3] else float(row[3])
            sheet.write_row(number, 1, [*row[:3], word, *row[4:8], row[8] and int(row[8]), row[9]])
    frame = pd.DataFrame(rows, columns=UDPIPE).astype({"head_token_id": float, "upos": "category"})
    frame.to_parquet(tmp_path / "t.parquet")
    indexed = frame.set_index(["doc_id", "sentence_id"])
    polars = pytest.importorskip("polars").read_parquet(tmp_path / "t.parquet")
    for given in (*tmp_path.iterdir(), frame, indexed, polars, polars.to_arrow()):
        pd.testing.assert_frame_equal(deplen.measure(given, columns="text")[COMPARED], expected)
    assert first_rows(tmp_path / "t.xlsx")[0] == 4


def test_spacyr(tmp_path, cutting):
    header = "doc_id,sentence_id,token_id,token,lemma,pos,head_token_id,dep_rel,entity\n"
    words = 't{0},1,1,Ice,ice,NOUN,3,nsubj,\nt{0},1,2,"\n\n\t","\n",SPACE,1,dep,\n'
    words += "t{0},1,3,melts,melt,VERB,3,ROOT,\n"
    measured = deplen.measure(
        write(tmp_path / "t.csv", header + "".join(map(words.format, range(200))))
    )
    assert first_rows(tmp_path / "t.csv") == list(range(2, 602, 3))
    assert set(zip(measured.n_words, measured.dl_actual, strict=True)) == {(2, 1)}


def test_skipped_sentences_name_their_row(tmp_path, cutting):
    faulty = {
        "missing_head": "a,1,x,X,0,root\na,2,y,X,NA,dep\n",
        "wrong_columns": "b,1,x,X,0,root\nb,2,1,5,X,1,dep\n",
        "bad_id": "c,1,x,X,0,root\nc,1,y,X,2,dep\n",
        "head_out_of_range": "d,1,x,X,0,root\nd,2,y,X,-1,dep\n",
    }
    text = "Title\n\n" + SMALL + "".join(map(ICE.format, range(99))) + ",,,,,\n"
    path = write(
        tmp_path / "t.csv",
        text + "".join(faulty.values()) + "e,1,x,X,0,root\ne,,y,X,,\n" + ICE.format("f"),
    )
    skipped = deplen.measure(path, table="skipped")
    assert list(skipped.reason) == [*faulty, "bad_id"]
    assert list(skipped.line) == [204, 206, 208, 210, 212]
    assert list(skipped.sentence) == [100, 101, 102, 103, 104]
    assert list(skipped.sent_id) == list("abcde")


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("id,head\n1,2\n2,0\n1,0\n", ""),
        ("sentence,id,head\nsame,1,2\nsame,2,0\nsame,1,0\n", ""),
        ("sent_id,form,head\na,Ice,2\n,melts,0\n\nb,Go,0\n", ""),
        ("form\thead\nIce\t2\nmelts\t0\n\n\nGo\t0", ""),
        ("1,a,_,X,_,_,2,dep,_,_\n2,b,_,X,_,_,0,root,_,_\n\n# x,,\n1,c,_,X,_,_,0,root,_,_\n", ""),
        ('# sent_id = a\n#\t2\n"\t0\n\n# sent_id = b\nGo\t0\n', "_ HEAD"),
        ("word  gov\n Ice   2\nmelts  0 \n\nGo 0\n", "form head"),
        ("d;w;h\nx;Ice;2\nx;melts;0\ny;Go;0\n", "DOCUMENT FORM HEAD"),
        ("7\t1\t2\n7\t2\t0\n8\t1\t0\n", "SENTENCE ID HEAD"),
        ("Ice\t2\ta\nmelts\t0\ta\tb\n\nGo\t0\n", "FORM HEAD _"),
        ("id,form,head\n1,Ice,2\n\n2,melts,0\n\n1,Go,0\nTotal,,\n", ""),
    ],
)
def test_where_sentences_end(text, columns, tmp_path):
    measured = deplen.measure(write(tmp_path / "t.csv", text), read={"columns": columns})
    assert list(measured.n_words) == [2, 1]


@pytest.mark.parametrize(
    ("text", "habit"),
    [
        ('<doc>\n<s id="1">\nIce\t2\nmelts\t0\n</s>\n<s>\n7\t0\n</s>\n</doc>\n', "XML"),
        ("1\nIce\t2\nmelts\t0\n\n2\n7\t0\n", "number"),
    ],
)
def test_lines_around_sentences_without_ids(text, habit, tmp_path):
    with pytest.warns(deplen.DeplenWarning, match=habit):
        measured = deplen.measure(write(tmp_path / "t.vert", text), read={"columns": "FORM HEAD"})
    assert list(measured.n_words) == [2, 1]


@pytest.mark.parametrize(
    ("text", "columns", "row"),
    [
        ("Oh,NA\nGo,0\nhome,1\n\nGo,0\n\nGo,0\n", "FORM HEAD", 1),
        ("Go,0\n7\nhome,1\n\nGo,0\n\nGo,0\n", "FORM HEAD", 2),
        ("id,form,head\n1,Go,0\n,home,\n\n1,Go,0\n1,Go,0\n", "", 3),
        ("sent,id,form,head\na,1,Go,0\nb,,Go,\nb,,home,\nc,1,Go,0\n", "", 4),
    ],
)
def test_no_word_is_lost_in_silence(text, columns, row, tmp_path):
    path = write(tmp_path / "t.csv", text)
    assert list(deplen.measure(path, table="skipped", read={"columns": columns}).line) == [row]


@pytest.mark.parametrize("header", ["sent,doc,id,head,dep,form", "id,head,dep", "sent,form,head"])
def test_no_row_depends_on_where_a_block_ends(header, monkeypatch):
    draw = random.Random(header).choice
    cells = {
        "sent": lambda i: draw([str(i // 5)] * 8 + ["", "NA", "x"]),
        "doc": lambda i: draw([f"d{i // 20}"] * 8 + [""]),
        "id": lambda i: draw([str(i % 5 + 1)] * 6 + ["1", "0", "", "1-2", "2.1", "2-Mar"]),
        "head": lambda i: draw(["0", "1", "2", "", ""]),
        "dep": lambda i: draw(["ROOT", "dep", ""]),
        "form": lambda i: draw(["word", "", " "]),
    }
    names = header.split(",")
    odd = [[""] * len(names), ["# a = b"] + [""] * (len(names) - 1), names]
    rows = [draw([[cells[name](i) for name in names]] * 15 + odd) for i in range(400)]
    frame = pd.DataFrame(rows, columns=names)
    monkeypatch.setattr(converter, "refuse_if_ambiguous", lambda _: None)  # These are no trees.
    monkeypatch.setattr(converter.OrderCheck, "refuse_if_sorted", lambda _: None)

    def converted(block_rows):
        monkeypatch.setattr(frames, "BLOCK_ROWS", block_rows)
        table = frames.open_frame(frame, known_header)
        pieces = list(pieces_of(WordTable(table, roles_in(table.header)), Wanted((), ())))
        assert all(bytes(piece.text).endswith(b"\n\n") for piece in pieces[:-1])
        return b"".join(piece.text for piece in pieces), [r for p in pieces for r in p.rows]

    text, numbers = converted(400)
    assert text.count(b"\n") == len(numbers) > 200
    assert converted(1) == converted(7) == (text, numbers)


@pytest.mark.parametrize(
    ("name", "columns", "totals"),
    [
        ("data_frame.csv", "", [2, 9, 11]),
        ("no_id.dp", "FORM UPOS HEAD DEPREL", [2, 9, 11]),
        ("sheet.txt", "SENTENCE ID FORM UPOS HEAD _ _ DEPREL", [2, 8, 9]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*lower-case tags")
def test_parser_output(name, columns, totals, shared):
    measured = deplen.measure(shared / "parser_output" / name, read={"columns": columns})
    assert [len(measured), measured.n_words.sum(), measured.dl_actual.sum()] == totals


def test_punctuation_in_other_tag_sets_goes_as_in_conllu(tmp_path):
    words = [("-LRB-", "-LRB-", 3, "P"), ("#", "PU", 3, "P"), ("Go", "VV", 0, "ROOT")]
    words += [("%", "NN", 3, "OBJ"), ("。", "NA", 3, "P"), ("now", "AD", 3, "ADV")]
    rows = [["id", "form", "xpos", "head", "deprel"], *([i, *w] for i, w in enumerate(words, 1))]
    measured = deplen.measure(write(tmp_path / "t.csv", as_csv(rows, lineterminator="\n")))
    assert (measured.n_words[0], measured.dl_actual[0]) == (3, 3)


@pytest.mark.parametrize("separator", ["\t", " ", ","])
def test_escaped_quotes_before_separators_and_numbers(separator, cutting, tmp_path):
    text = f'"Go"{separator}2{separator}NA "now"{separator}'
    rows = [["d", str(i), text, "1", "\\", '"', "SYM", None, "0", "root"] for i in range(99)]
    path = write(tmp_path / "t.txt", as_r(rows, separator, '\\"', ""))
    assert list(deplen.measure(path, columns="text").text) == [text.strip().replace("\t", " ")] * 99


def test_escaped_quotes_that_come_late(cutting, tmp_path):
    texts = ["Go"] * 199 + ['"Go"']
    rows = [["d", str(i), t, "1", "Go", "go", "X", None, "0", "root"] for i, t in enumerate(texts)]
    path = write(tmp_path / "t.txt", as_r(rows, "\t", '\\"', ""))
    assert list(deplen.measure(path, columns="text").text) == texts


def test_a_filtered_table_is_told_so(tmp_path):
    path = write(tmp_path / "t.csv", SMALL + "a,1,Go,VERB,0,root\na,3,now,ADV,1,advmod\n")
    with pytest.warns(deplen.DeplenWarning, match="with those of punctuation"):
        assert list(deplen.measure(path, table="skipped").line) == [3]


def test_a_filtered_table_without_ids_is_told_so_too(tmp_path):
    path = write(tmp_path / "t.csv", "sent_id,form,head\na,Well,3\na,go,0\n")
    with pytest.warns(deplen.DeplenWarning, match="If rows were deleted"):
        assert list(deplen.measure(path, table="skipped").reason) == ["head_out_of_range"]


def test_conllu_without_its_ids(treebank, cutting, tmp_path):
    lines = [line for line in treebank.splitlines() if not re.match(r"\d+[-.]", line)]
    path = write(tmp_path / "t.txt", "".join(re.sub(r"^\d+\t", "", x) + "\n" for x in lines))
    columns = "FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC"
    measured = deplen.measure(path, columns="text", read={"columns": columns})
    expected = deplen.measure(treebank, columns="text")
    pd.testing.assert_frame_equal(measured[COMPARED], expected[COMPARED])


def test_a_code_page(tmp_path):
    (path := tmp_path / "t.csv").write_bytes("sent;form;head\n雪;。;2\n雪;下;0\n".encode("gbk"))
    measured = deplen.measure(path, read={"encoding": "gbk"})
    assert (measured.sent_id[0], measured.n_words[0]) == ("雪", 1)


def test_other_columns_serve_as_comments(tmp_path):
    text = "id,head,Speaker,genre\n1,0,Ann,news\n1,0,NA,\n"
    metadata = {"comments": ["speaker"], "document_comments": ["genre"]}
    measured = deplen.measure(write(tmp_path / "t.csv", text), metadata=metadata)
    assert measured[["speaker", "genre"]].fillna("").to_numpy().tolist() == [
        ["Ann", "news"],
        ["", "news"],
    ]


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("a,b\n1,0\n", "", "first row is 'a,b'.*read.columns"),
        ("a,b\n1,0\n", "SENTENCE FORM HEAD", "No row has the 3 columns"),
        ("id,head,head\n1,0,0\n", "", "Two columns"),
        (SMALL + "a,1,x,X,NA,NA\n", "", "Row 2.*never parsed"),
        (SMALL + "a,1,x,X,0,NA\na,2,y,X,1,\na,3,z,X,2,_\n", "", "Row .*never parsed"),
        (SMALL + "a,1,x,X,0,NA\na,2,y,X,0,NA\n", "", "Row .*never parsed"),
        ("doc_id,sentence_id,token_id,token,pos\nt,1,1,Go,VERB\n", "", "never parsed"),
        (SMALL + "a,0,x,X,2,nsubj\na,1,y,X,0,pred\n", "", "'id' does not fit as ID"),
        (SMALL + "a,1,x,X,0,root,more\n", "", "Row 2: The row has more cells"),
        ("My head hurts after each word of this text\n", "", "deplen parse"),
        (SMALL + ICE.format("a") + 'b,1,",X,0,root\nb,2,",",X,1,dep\n', "", "Row 4: .*quotation"),
    ],
)
def test_refusals(text, columns, message, tmp_path):
    with pytest.raises(deplen.InputError, match=message):
        deplen.measure(write(tmp_path / "t.csv", text), read={"columns": columns})


def test_conllu_and_heads_under_a_tables_name_are_still_read(treebank, expected, tmp_path):
    assert len(deplen.measure(write(tmp_path / "t.tsv", treebank))) == len(expected)
    assert len(deplen.measure(write(tmp_path / "t.csv", "2 0\n0 1 1\n"))) == 2


@pytest.mark.parametrize("by", ["form", "deprel", "id", "-row"])
def test_a_sorted_table_is_not_measured_in_part(by, cutting, tmp_path):
    """Each root is word 1, so it is a tree by itself."""
    words = pd.DataFrame(
        (sentence, id, form, head, deprel)
        for sentence in range(30)
        for id, form, head, deprel in [(1, "Go", 0, "root"), (2, "up", 1, "x"), (3, "now", 1, "a")]
    ).set_axis(["sent_id", "id", "form", "head", "deprel"], axis=1)
    words = words[::-1] if by == "-row" else words.sort_values(by, kind="stable")
    path = write(tmp_path / "t.csv", words.to_csv(index=False))
    row = {"form": 32, "deprel": 2, "id": 33, "-row": 2}[by]
    with pytest.raises(deplen.InputError, match=f"Row {row}: .* of 90 words.* sorted or filtered"):
        deplen.measure(path)
    assert list(deplen.measure(words.sort_values(["sent_id", "id"])).dl_actual) == [3] * 30


@pytest.mark.parametrize("call", ["measure", "fit_grammar", "reorder"])
def test_a_warning_about_skips_names_the_row(call, tmp_path):
    path = write(tmp_path / "t.csv", SMALL + ICE.format("a") + "b,1,Go,VERB,7,root\n")
    options = {"order": "min_planar", "out": tmp_path / "o.conllu"} if call == "reorder" else {}
    with pytest.warns(deplen.DeplenWarning, match="t.csv, row 4: HEAD is 7"):
        getattr(deplen, call)(path, **options)
