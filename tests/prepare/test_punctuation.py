"""Which words are punctuation in any tag set, and what a run says about them."""

import collections
import json
import random
import re
import unicodedata
import warnings

import pytest

import deplen
from treebanks import block, cli, measure, write

UD_TAGS = "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X".split()  # noqa: SIM905
PUNCTUATION_TAGS = ["PU", "wp", ",", ".", "``", "$(", "Z:-------------", "PUNC"]
OTHER_TAGS = ["NN", "WP", "n", "x", "_", "SPACE", "$", "#", "PUNCTUAL", "NOUNS", "N", "CONJ"]
FORMS = [
    *"_%&#@*§.,-—“«。、¿$+~<a7雨",
    "...",
    "``",
    "''",
    "?!",
    "-LRB-",
    "-rcb-",
    "**",
    "U.S.",
    "𐄀",
]


def is_punctuation(form, upos, xpos, relation):
    if upos.upper() in UD_TAGS and upos != "x":
        return upos.upper() == "PUNCT"
    if relation in ("punct", "PUNCT", "punct:x") or upos == "SPACE":
        return True
    if form in list("_%&#@*§"):
        return upos in PUNCTUATION_TAGS or xpos in PUNCTUATION_TAGS
    is_marks = all(unicodedata.category(sign).startswith("P") or sign == "`" for sign in form)
    return is_marks or form in ("-LRB-", "-rcb-")


def sentence(form, upos, xpos="_", relation="dep"):
    word = f"2\t{form}\t_\t{upos}\t{xpos}\t_\t1\t{relation}\t_\t_"
    return f"1\tGo\t_\tVERB\t_\t_\t0\troot\t_\t_\n{word}\n\n"


@pytest.fixture
def run(tmp_path):
    """Measures some files, and gives run.json and the warnings about the run as a whole."""

    def run(*contents, read=None, **prepare):
        paths = [write(tmp_path / f"{i}.conll", content) for i, content in enumerate(contents)]
        config = {"inputs": paths, "output": tmp_path / "out", "prepare": prepare}
        with warnings.catch_warnings(action="ignore"):
            deplen.run(config | {"read": read or {}})
        manifest = json.loads((tmp_path / "out/run.json").read_text())
        return manifest, [w["message"] for w in manifest["warnings"] if not w["source"]]

    return run


@pytest.mark.parametrize("size", [1 << 20, 3000])
def test_the_rule_and_the_counts_follow_the_definition(size, piece_bytes, run, tmp_path):
    piece_bytes(size)
    rng, others = random.Random(1), PUNCTUATION_TAGS + OTHER_TAGS
    words = [
        (form, upos, rng.choice(others), rng.choice(["punct", "PUNCT", "punct:x", *["dep"] * 9]))
        for form in FORMS
        for upos in [*UD_TAGS, "punct", "Sym", *others * 3]
    ]
    manifest, _ = run("".join(sentence(*word) for word in words))
    assert deplen.load(tmp_path / "out").n_removed.tolist() == [is_punctuation(*w) for w in words]
    tags = (
        {"_": xpos, "punct": "PUNCT"}.get(upos, upos)
        for form, upos, xpos, relation in words
        if is_punctuation(form, upos, xpos, relation)
    )
    assert manifest["removed"] == {"punctuation": collections.Counter(tags)}


def test_each_removed_word_counts_once_and_only_in_measured_sentences(run):
    content = block(
        [0, 1, 1, 1, 1, 1],
        "VERB PUNCT SYM ADP PU NOUN",
        "root punct punct case dep obj",
        forms=["go", ",", "/", "in", "。", "it"],
    )
    manifest, said = run(
        content * 2 + sentence(".", "PUNCT") + block([0, 3, 2], "X PU PUNCT", forms="a , ."),
        punctuation="upos_or_relation",
        remove_upos=["ADP", "PUNCT", "SYM", "PU"],
        min_words=2,
    )
    assert manifest["removed"] == {
        "punctuation": {"PU": 2, "PUNCT": 2, "SYM": 2},
        "tags": {"ADP": 2},
    }
    assert "(2 tagged PU, 2 tagged PUNCT, 2 tagged SYM)" in manifest["preparation"]
    assert [message.partition(" were")[0] for message in said] == ["1 of 4 sentences (25%)"]


def test_nothing_is_said_to_be_removed_that_was_not(run):
    manifest, _ = run(block([0, 1]))
    assert manifest["preparation"].startswith("no punctuation found")
    manifest, said = run(sentence(",", "PU") + sentence(",", "X"), remove_punctuation=False)
    assert (manifest["removed"], said) == ({}, [])
    assert manifest["preparation"].startswith("punctuation kept")


@pytest.mark.parametrize(
    ("word", "remedy"),
    [
        ((",", "X"), {"remove_upos": ["X"]}),
        (("。", "SYM", "_", "punct"), {"punctuation": "upos_or_relation"}),
        (("～", "PU"), {"remove_upos": ["pu"]}),
        (("&quot;", "wp"), {"remove_upos": ["wp"]}),
        (("_", "Q", "_", "AuxK"), {"remove_subtrees": ["AuxK"]}),
    ],
)
def test_marks_that_stay_get_one_warning_until_they_are_gone(word, remedy, run):
    files = [sentence(".", "PUNCT") * 300, sentence(*word), sentence(*word)]
    _, [said] = run(*files)
    assert f"still counted as words (2 tagged {word[1]})" in said
    assert run(*files, **remedy)[1] == []


def test_signs_that_are_words_get_no_warning(run):
    words = [("%", "NN"), ("$", "$"), ("who", "WP"), ("1990", "Z"), ("-", "SYM"), ("_", "NOUN")]
    manifest, said = run("".join(sentence(*word) for word in words))
    assert (manifest["removed"], said) == ({}, [])


def test_marks_in_a_code_page_go_once_it_is_named(run):
    content = sentence("。", "PU").encode("gbk")
    manifest, [said] = run(content)
    assert "1 tagged PU" in said
    assert "read.encoding" in manifest["warnings"][0]["message"]
    manifest, _ = run(content, read={"encoding": "gbk"})
    assert (manifest["removed"], manifest["warnings"]) == ({"punctuation": {"PU": 1}}, [])


def test_the_terminal_and_the_methods_say_what_was_removed(tmp_path):
    path = write(tmp_path / "x.conll", sentence("。", "_", "PU") * 2 + sentence("!", "\x1b[1m!"))
    said = cli("measure", path, "--out", tmp_path / "out").stdout
    assert r"punctuation removed (2 tagged PU, 1 tagged '\x1b[1m!')" in said
    cli("report", tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert re.search("prepared as follows: punctuation removed .2 tagged PU", page)


def test_real_treebanks_lose_only_punct_and_get_no_warning(shared):
    paths = sorted((shared / "ud/r2.6").glob("*/*.conllu"))[::4]
    tagged = re.compile(rb"\n\d+\t[^\t]*\t[^\t]*\tPUNCT\t")
    with warnings.catch_warnings(action="error"):
        removed = deplen.measure(paths).n_removed.sum()
    assert removed == sum(len(tagged.findall(path.read_bytes())) for path in paths)
    assert measure(paths, table="skipped").empty
