"""Files as parsers and older treebanks write them."""

import json
import re
import warnings
from pathlib import Path

import pytest
from click.testing import CliRunner

import deplen
from deplen.cli.main import commands
from treebanks import block, cli, heads_in, measure, write

EXPECTED = {
    folder / name: expected
    for folder in (Path(__file__).parents[1] / name for name in ("parser_output", "more_inputs"))
    for name, expected in json.loads((folder / "expected.json").read_text()).items()
}
# Form, tag, head and relation. Without punctuation, the heads are HEADS.
SENTENCES = [
    [("Geese", "NNS", 3, "SBJ"), (",", ",", 1, "P"), ("fly", "VBP", 0, "ROOT"), (".", ".", 3, "P")],
    [("Mend", "VB", 0, "ROOT"), ("2", "CD", 3, "NMOD"), ("nets", "NNS", 1, "OBJ")],
]
HEADS = [[2, 0], [0, 3, 1]]
CONLL_X = "{i}\t{form}\t_\t{tag}\t{tag}\t_\t{head}\t{relation}\t_\t_"


def written(line=CONLL_X, before="", after="\n", change=lambda i, head: (i, head)):
    """The sentences, with a template for a word, and for what stands around sentence `n`."""
    text = ""
    for n, words in enumerate(SENTENCES, 1):
        text += before.format(n=n)
        for place, (form, tag, old_head, relation) in enumerate(words, 1):
            i, head = change(place, old_head)
            cells = {"i": i, "form": form, "tag": tag, "head": head, "relation": relation}
            text += line.format(**cells, roles=(line[3] + "_") * n) + "\n"
        text += after
    return text


@pytest.fixture(params=[1 << 20, 24], ids=["whole", "cut"])
def _however_cut(request, piece_bytes):
    piece_bytes(request.param)


def read(path, **settings):
    """The heads of each sentence, and the run's warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        rows = deplen.measure(path, columns="heads", **settings)
    return [heads.tolist() for heads in rows.heads], [str(warning.message) for warning in caught]


@pytest.mark.parametrize("path", EXPECTED, ids=lambda path: path.name)
def test_expected_results_on_the_command_line(path, tmp_path, monkeypatch):
    expected = EXPECTED[path]
    monkeypatch.chdir(path.parent)

    def run(*flags):
        arguments = ["measure", path.name, "--out", str(tmp_path / str(len(flags)))]
        done = CliRunner().invoke(commands, [*arguments, *expected.get("flags", []), *flags])
        return done.exit_code, f"{done.output} {done.exception or ''}", arguments[-1]

    status, said, out = run()
    if status or "refused" in expected:
        assert status
        assert expected.get("refused", expected.get("or_refused")) in said
        if "columns" not in expected:
            return
        status, said, out = run("--set", f"read.columns={expected['columns']}")
    rows = deplen.load(out)
    assert (status, len(rows), rows.n_words.sum(), rows.dl_actual.sum()) == (0, *expected["totals"])
    assert expected.get("says", "") in said
    assert "never_says" not in expected or expected["never_says"] not in said.lower()
    assert "splits" not in expected or sorted(set(rows.split)) == expected["splits"]


@pytest.mark.usefixtures("_however_cut")
@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (written(change=lambda i, head: (i, head or i)), "its own head.*line 3"),
        ("id\tword\tlemma\tcpos\tpos\tfeats\tgov\trel\t_\t_\n" + written(), "header row.*line 1"),
        ("No.\tWord\tGovernor\n" + written(), "header row.*line 1"),
        (written(before="ID FORM LEMMA UPOS XPOS FEATS GOV REL A B\n", after=""), "header row"),
        (written(before="{n}\n"), "sentence numbers.*line 1"),
        (written(before="{n}.\n\n"), "sentence numbers.*line 1"),
        (written(before="{n}\t\t\t\t\t\t\t\t\t\n"), "sentence numbers.*line 1"),
        (written(before="5\n", after=""), "sentence numbers.*line 1"),
        (written(before='<s id="{n}">\n', after="</s>\n\n"), "XML lines.*line 1"),
        (written(before=" <s>\n", after=" </s>\n"), "XML lines.*line 1"),
        (f'<?xml version="1.0"?>\n<doc>\n\n{written()}</doc>', "XML lines.*line 1"),
        (written().replace("\n2\t", "\n<g/>\n2\t"), "XML lines.*line 2"),
    ],
    ids=lambda value: value[:14],
)
@pytest.mark.parametrize("name", ["x.conll", "x.txt"])
def test_a_habit_changes_no_tree_and_is_warned_of(content, warning, name, tmp_path):
    heads, [said] = read(write(tmp_path / name, content))
    assert heads == HEADS
    assert re.search(warning, said)
    assert "comment" not in said


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (block([0, 2], relations="root obj"), "cycle"),
        (block([0, 2], relations="root rootless"), "cycle"),
        (block([0, 1])[:-1] + "3\n\n", "wrong_columns"),  # Cut short, and no sentence's number.
        (block([0, 1, 1]).replace("1\tw1\t_\tX\t_\t_\t0\tdep\t_\t_", "1"), "bad_id"),
        (block([0, 1, 1]).replace("1\tw1", "0\tw1"), "bad_id"),
        (block([0, 1])[:-1] + "x\tw\t_\tX\t_\t_\t_\t_\t_\t_\n\n", "bad_id"),
    ],
    ids=lambda value: value[-14:],
)
def test_damage_is_not_taken_for_a_habit(bad, reason, tmp_path):
    path = write(tmp_path / "x.conll", written() + bad + written())
    assert heads_in(path) == HEADS * 2
    assert measure(path, table="skipped").reason.tolist() == [reason]


@pytest.mark.usefixtures("_however_cut")
@pytest.mark.parametrize(
    "content",
    [
        written(change=lambda i, head: (i - 1, head - 1)),
        written(change=lambda i, head: (i - 1, (head or i) - 1)),
        written(before="0\tROOT" + "\t_" * 8 + "\n"),
        *(
            written(change=lambda i, head, none=none: (i, head or none))
            for none in ("", "-", "NA", -1)
        ),
    ],
    ids=["from 0", "from 0, own head", "a line for the root", "empty", "-", "NA", "-1"],
)
def test_other_ways_to_number_words_and_to_mark_the_root(content, tmp_path):
    assert read(write(tmp_path / "x.conll", content)) == (HEADS, [])


@pytest.mark.usefixtures("_however_cut")
def test_only_a_mark_may_lack_its_head(tmp_path):
    marks = block([2, 0, "_", 2, ""], "NOUN VERB PUNCT ADV PUNCT", forms="Geese fly , south .")
    word = block([2, 0, "_"], "NOUN VERB ADV")
    path = write(tmp_path / "x.conllu", marks + word + marks)
    for keep in (False, True):
        assert heads_in(path, keep_punctuation=keep) == [[2, 0, 2]] * 2
    skipped = measure(path, table="skipped")
    assert skipped[["reason", "line"]].to_numpy().tolist() == [["missing_head", 9]]
    said = cli("measure", path, "--out", tmp_path / "out", "--keep-punctuation").stdout
    assert "punctuation kept, but for 4 without a head" in said


UNLABELLED = CONLL_X.replace("{relation}", "_")
TYPED = "root(ROOT-0, fly-2)\nnsubj(fly-2, Geese-1)\nnmod:of(fly-2', 1,000-4)\n\n"


@pytest.mark.usefixtures("_however_cut")
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (written(UNLABELLED, change=lambda i, _: (i, 0)), "Line 1.*never parsed"),
        (written(UNLABELLED, change=lambda i, _: (i, i - 1)), "never parsed"),
        (written(CONLL_X.replace("{relation}", ""), change=lambda i, _: (i, i)), "never parsed"),
        (block([0], relations="root") + block([0, 1, 2], relations="root - -"), "Line 3.*never"),
        (block([0, 1, 2, 3], relations="None None NA --"), "never parsed"),
        (written(change=lambda i, _: (i, None)), "never parsed.*deplen parse"),
        (written(change=lambda i, head: (i - 1, head), after=""), "start at 0"),
        (written() + written(change=lambda i, head: (i - 1, head)), "Line 10: the IDs start at 0"),
        (TYPED, "typed dependencies.*-outputFormat conllu"),
        (f"Sentence #1 (2 tokens):\n2 geese fly\n\n(ROOT\n  (S (NP x)))\n\n{TYPED}", "typed dep"),
        ("[nsubj(fly-2, Geese-1), root(ROOT-0, fly-2)]\n", "typed dependencies"),
        ("Geese fly south.\nThey rest.\n", "Line 1 is 'Geese fly south.'.*`deplen parse`"),
        ("1\n\nIt rained.\n\n2 geese came to the old mill by the lake\n", "Line 3.*`deplen parse`"),
        ("雨停了。小猫也吃鱼。", "`deplen parse`"),
        ("(ROOT (S (NP (NNS Geese)) (VP (VBP fly))))\n", "Export the trees as CoNLL-U"),
        ("( (S\n    (NP-SBJ (NNS Geese) )\n    (VP (VBP fly) )))\n", "Penn brackets.*Converter"),
        ('<treebank>\n<word id="1" form="eo" head="0" relation="PRED"/>\n', "AGLDT.*export"),
        ('<source>\n<token id="7" form="eo" head-id="8" relation="sub"/>\n', "PROIEL.*export"),
        ('<s id="s1">\n<graph root="s1_500">\n<terminals>\n<t word="Ja"/>\n', "TIGER.*export"),
        ("# S-ID:1\n* 1D <文頭>\n+ 1D\n雨 あめ 雨 名詞 6 普通名詞 1 * 0 * 0\nEOS\n", "KNP.*export"),
        ("* 0 1D 0/1 0.0\n雨\t名詞,一般\n* 1 -1D 0/0 0.0\n降る\t動詞\nEOS\n", "CaboCha"),
        ('<?xml version="1.0"?>\n<TEI>\n<p>\nGeese fly.\n</p>\n</TEI>\n', "XML of a kind"),
        ('{"sentences": [{"index": 0}]}', "Export the trees as CoNLL-U"),
        (
            "# x\n" + written("{i}\t\x1b{form}\t{head}"),
            r"Line 2 is '1\\t\\x1bGeese\\t3', with 3 col",
        ),
        (written("{i}\t{form}\t{head}\t{tag}\t_\t_\t{relation}\t_\t_\t_"), "Geese.*read.columns"),
    ],
    ids=lambda value: value[-14:],
)
def test_a_file_is_refused_by_the_name_of_its_fault(content, cause, tmp_path):
    with pytest.raises(deplen.InputError, match=cause):
        measure(write(tmp_path / "x.txt", content))


@pytest.mark.usefixtures("_however_cut")
def test_paths_are_trees_if_anything_shows_that_they_were_parsed(tmp_path):
    path = block([0, 1, 2], relations="_ _ _")
    assert read(write(tmp_path / "x.heads", "0 1 2\n0 1\n")) == ([[0, 1, 2], [0, 1]], [])
    assert read(write(tmp_path / "x.conllu", block([0, 1, 2]))) == ([[0, 1, 2]], [])
    assert read(write(tmp_path / "x.conllu", block([0], relations="_"))) == ([[0]], [])
    unlabelled = write(tmp_path / "x.conllu", path * 3 + written(UNLABELLED))
    assert read(unlabelled) == ([[0, 1, 2]] * 3 + HEADS, [])
    heads, [said] = read(write(tmp_path / "x.conllu", written() + path))
    assert len(heads) == 3
    assert re.search("never to have been parsed.*line 10", said)


@pytest.mark.usefixtures("_however_cut")
@pytest.mark.parametrize(
    "line",
    [
        "{i}\t{form}\t_\t{tag}\t{tag}\t_\t{head}\t{relation}",
        "{i}\t{form}\t_\t{tag}\tO\t{head}\t{relation}",
        "{i} {form} _ {tag} O {head} {relation}",
        "{form}\t{tag}\t{head}\t{relation}",
        CONLL_X + "\tO\t0.9",
        "{i}\t{form}\t{head}\t{relation}",
        "{i}\t{form}\t_\t_\t_\t{tag}\t_\t_\t-1\t{head}\t_\t{relation}\t_\t_",
        "{i}\t{form}\t_\t_\t{tag}\t{tag}\t_\t_\t{head}\t{head}\t{relation}\t_\t_\t_{roles}",
        "{i} {form} _ _ {tag} {tag} _ _ {head} {head} {relation} _ _ _{roles}",
    ],
    ids=[
        "CoNLL-X",
        "CoreNLP",
        "spaces",
        "Malt-TAB",
        "more",
        "four",
        "Mate",
        "CoNLL 2009",
        "2009 with spaces",
    ],
)
def test_the_columns_that_a_refusal_offers_read_the_file(line, tmp_path):
    path = write(tmp_path / "x.conll", written(line))
    with pytest.raises(deplen.InputError, match=r"Line 1 is '.*Geese.*read\.columns") as refusal:
        measure(path)
    offered = str(refusal.value).split('"')[-2]
    assert heads_in(path, read={"columns": offered}) == HEADS


def test_further_columns_must_be_as_many_throughout_a_sentence(tmp_path):
    path = write(tmp_path / "x.conll", written().replace("P\t_\t_\n3", "P\t_\t_3", 1) + written())
    assert heads_in(path, read={"columns": "id form _ upos _ _ head _"}) == [HEADS[1], *HEADS]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [("ID POS HEAD", "cannot hold 'POS'"), ("ID HEAD HEAD", "HEAD twice"), ("ID FORM", "no HEAD")],
)
def test_columns_are_checked(columns, cause, tmp_path):
    with pytest.raises(deplen.DeplenError, match=f"read.columns .*{cause}"):
        measure(write(tmp_path / "x.conll", written()), read={"columns": columns})


@pytest.mark.usefixtures("_however_cut")
@pytest.mark.parametrize(
    ("bad", "advice"),
    [
        (block([0, 0]), "several_roots: 3 of 5.*prepare.several_roots"),
        (block([2, 2]), "cycle: 3 of 5.*HEAD 0"),
        (block([0, 1]).replace("\n2", "\n9"), "bad_id: 3 of 5.*from 1"),
        (block([0, 1]).replace("\n2", "\tO\n2"), "wrong_columns: 3 of 5.*read.columns"),
    ],
    ids=lambda value: value[:8],
)
def test_a_cause_that_skips_most_of_a_file_is_named(bad, advice, tmp_path):
    assert re.search(advice, read(write(tmp_path / "x.conll", bad * 3 + written()))[1][0])
    assert "Most" not in str(read(write(tmp_path / "x.conll", bad * 2 + written())))


def test_raw_text_is_sent_to_the_parser(tmp_path):
    path = write(tmp_path / "essay.txt", "Geese fly south.\n")
    assert "deplen parse" in cli("measure", path, "--out", tmp_path / "out", status=1).stderr
