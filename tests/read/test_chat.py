"""CHAT transcripts."""

import json

import pytest

import deplen
from treebanks import cli, heads_in, measure, write

HEADER = """@UTF8
@Begin
@Participants:\tCHI Ann Target_Child, MOT Mother,
\tSIS Sibling
@ID:\teng|invented|CHI|2;04.29|female|TD||Target_Child|||
@ID:\teng|invented|MOT|31;|female|||Mother|||
"""
CUP = """*MOT:\tit's &-uh the [/] the ice+cream , Ann . \x1510_20\x15
%mor:\tpro:per|it~cop|be&3S det:art|the n|+n|ice+n|cream
\tcm|cm n:prop|Ann .
%gra:\t1|2|SUBJ 2|0|ROOT 3|4|DET 4|2|PRED
\t5|4|LP 6|2|END 7|2|PUNCT
%grt:\t1|0|ROOT
"""
MORE = "*CHI:\tmore juice .\n%mor:\tqn|more n|juice .\n%gra:\t1|2|QUANT 2|0|INCROOT 3|2|PUNCT\n"
UNCLEAR = "*CHI:\txxx .\n%act:\tpoints\n"
HEADS = [[2, 0, 4, 2, 2], [2, 0]]


@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode("utf-16"),
        lambda text: text.replace("\t", "    ").encode(),
        lambda text: text.replace("@UTF8\n@Begin\n", "").encode(),
        lambda text: text.replace("%mor", "%com").encode(),
        lambda text: text.replace("2|0|", "2|6|").encode(),
    ],
    ids=["plain", "Windows", "UTF-16", "spaces", "no opening", "no mor", "root with a head"],
)
def test_the_trees_are_those_of_gra(saved, tmp_path):
    assert heads_in(write(tmp_path / "x.cha", saved(HEADER + CUP + UNCLEAR + MORE))) == HEADS


def test_words_are_the_chunks_of_mor(tmp_path):
    words = measure(write(tmp_path / "x.txt", HEADER + CUP), table="words", words=True)
    assert list(words.form) == ["it", "be", "the", "ice+cream", "Ann"]
    assert list(words.relation) == ["subj", "root", "det", "pred", "end"]


def test_each_utterance_has_its_speaker(tmp_path):
    later = HEADER.replace("2;04.29|female", "3;|") + MORE
    path = write(tmp_path / "x.cha", HEADER + CUP + MORE + MORE.replace("CHI", "SIS") + later)
    names = ["speaker", "role", "sex", "age_months"]
    rows = measure(path, columns="text", metadata={"comments": names, "numbers": ["age_months"]})
    assert rows[names].astype(object).fillna("").to_numpy().tolist() == [
        ["MOT", "Mother", "female", 372],
        ["CHI", "Target_Child", "female", 28],
        ["SIS", "Sibling", "", ""],
        ["CHI", "Target_Child", "", 36],
    ]
    assert rows.text[0] == "it's &-uh the [/] the ice+cream , Ann ."


@pytest.mark.parametrize("size", [1 << 20, 100])
def test_utterances_without_gra_are_counted(size, piece_bytes, tmp_path):
    piece_bytes(size)
    path = write(tmp_path / "x.cha", HEADER + (UNCLEAR + MORE) * 9 + UNCLEAR + "%gra:\t\n@End\n")
    assert "10 utterance(s) have no %gra" in cli("measure", path, "--out", tmp_path / "out").stderr
    assert json.loads((tmp_path / "out/run.json").read_text())["utterances_without_gra"] == 10
    with pytest.raises(deplen.InputError, match="No utterance has a %gra tier"):
        measure(write(path, HEADER + UNCLEAR))


def test_a_faulty_tier_costs_its_own_utterance(tmp_path):
    faulty = [MORE.replace("1|2|", new) for new in ("1|0|", "1|9|", "1-2-", "1||")]
    path = write(tmp_path / "x.cha", HEADER + "".join(faulty) + CUP)
    skipped = measure(path, table="skipped")
    assert list(skipped.reason) == ["several_roots", "head_out_of_range", "bad_id", "missing_head"]
    assert list(skipped.line) == [9, 12, 15, 18]
    assert heads_in(path) == HEADS[:1]
