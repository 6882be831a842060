"""`--lines`, and the warning for a text that needs it."""

import re
import textwrap

import conllu
import pytest

from deplen.parsing.folders import parse
from deplen.parsing.passages import looks_like_lines
from deplen.parsing.udpipe_parser import UDPipeParser
from treebanks import cli, heads_in, write

UTTERANCES = "more juice\nall gone\nwhere is the dog?\nmine\nI want that one\nno more\n"


def sentences_in(path):
    return conllu.parse(path.read_text(encoding="utf-8"))


@pytest.fixture
def sample_lines(sample):
    text = next(sample.glob("*English*/*")).read_text(encoding="utf-8")
    return re.findall(r"# text = (.*)", text)


@pytest.mark.parametrize("parser", ["model", "udpipe_model"])
def test_each_line_is_exactly_one_tree(parser, request, sample_lines, tmp_path):
    lines = ["Er geht. Sie singt! Wir auch.", "-", " ".join(sample_lines), *UTTERANCES.splitlines()]
    path = write(tmp_path / "talk.txt", "\r\n".join(lines).replace("all gone", "all\u2028gone"))
    model = request.getfixturevalue(parser)
    done = cli("parse", path, "--model", model, "--out", tmp_path / "out", "--lines")
    assert not done.stderr
    written = sentences_in(tmp_path / "out/talk.conllu")
    assert [sentence.metadata["text"] for sentence in written] == lines
    trees = heads_in(tmp_path / "out", keep_punctuation=True)
    assert [heads.count(0) for heads in trees] == [1] * len(lines)


def test_ids_are_line_numbers_and_blank_lines_are_pointed_out(model, tmp_path):
    path = write(tmp_path / "talk.txt", "one\n \nthree\n\n")
    outcome = parse([str(path)], model, tmp_path / "out", lines=True)
    written = sentences_in(tmp_path / "out/talk.conllu")
    assert [sentence.metadata["sent_id"] for sentence in written] == ["talk-1", "talk-3"]
    assert "blank lines" in "".join(outcome.warnings())
    write(path, "one\ntwo\n\n")
    assert not list(parse([str(path)], model, tmp_path / "out", lines=True).warnings())


def test_the_warning_stays_until_the_text_is_parsed_again_by_lines(model, tmp_path):
    command = ["parse", write(tmp_path / "talk.txt", UTTERANCES), "--model", model]
    command += ["--out", tmp_path / "out"]
    for _ in range(2):
        assert re.search(r"talk\.txt.*--lines", cli(*command).stderr)
    assert "Parsed 1 file(s) with 6 sentences" in cli(*command, "--lines").stdout
    assert "skipped 1 already done" in cli(*command, "--lines").stdout


def test_a_line_that_cannot_be_one_sentence_fails_its_file_alone(
    udpipe_model, tmp_path, monkeypatch
):
    monkeypatch.setattr("deplen.parsing.folders.BATCH_CHARACTERS", 1)
    real = UDPipeParser._sentences
    monkeypatch.setattr(
        UDPipeParser, "_sentences", lambda self, line: [] if line == "lost" else real(self, line)
    )
    for name, text in {"a": "one\nlost\nthree", "b": "\n" + "long " * 5000, "c": "mine"}.items():
        write(tmp_path / f"texts/{name}.txt", text)
    outcome = parse([str(tmp_path / "texts")], udpipe_model, tmp_path / "out", lines=True)
    assert {path.stem: cause[:6] for path, cause in outcome.failed.items()} == dict.fromkeys(
        "ab", "Line 2"
    )
    [written] = (tmp_path / "out").glob("*.conllu")
    assert [sentence.metadata["text"] for sentence in sentences_in(written)] == ["mine"]


def test_utterances_are_told_from_prose(sample_lines):
    prose = " ".join(sample_lines)
    assert looks_like_lines(UTTERANCES)
    assert looks_like_lines("\n".join(line.rstrip(".") for line in sample_lines))
    assert looks_like_lines("and then we went down to the river with the others\n" * 9)
    assert looks_like_lines("我要果汁\n没有了\n狗在哪里\n我的\n")
    for width in (50, 72, 100):
        assert not looks_like_lines(textwrap.fill(prose, width))
    assert not looks_like_lines(textwrap.fill("水獭带着扁平的石头，在河里游得很远。" * 20, 35))
    assert not looks_like_lines("\n".join(sample_lines))
    assert not looks_like_lines(f"Essay 3\nMy holiday\n{prose}\n{prose}")
    assert not looks_like_lines(UTTERANCES.replace("\n", "\n\n"))
    assert not looks_like_lines("")
