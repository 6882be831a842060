"""What people type on Windows means the same everywhere. These tests run on every system."""

import os
import subprocess
import sys
from unittest import mock

import pytest

import deplen
from deplen.config import resolve
from deplen.parsing.texts import find_texts
from treebanks import as_a_user, block, cli, measure, write


def sources_measured(*paths, cwd):
    as_on_windows = mock.Mock(wraps=os, environ=os.environ)
    as_on_windows.name = "nt"
    with mock.patch("click.core.os", as_on_windows):
        cli("measure", *paths, "--out", "out", cwd=cwd)
    return deplen.load(cwd / "out").source.tolist()


def test_a_name_with_brackets_is_taken_as_written(tmp_path):
    for name in ("essay[1].conllu", "essay1.conllu"):
        write(tmp_path / name, block([0, 1]))
    assert sources_measured("essay[1].conllu", cwd=tmp_path) == ["essay[1].conllu"]


def test_a_pattern_keeps_its_folders(tmp_path):
    write(tmp_path / "parsed/A2/ann.conllu", block([0, 1]))
    pattern = "parsed/*/*.conllu".replace("/", os.sep)
    assert sources_measured(pattern, cwd=tmp_path) == ["A2/ann.conllu"]


def test_parse_expands_wildcards_itself(tmp_path):
    for name in ("a[1].txt", "a1.txt", "b.docx", "~$b.docx"):
        write(tmp_path / "texts[2]" / name, "")

    def found(pattern):
        return [path.name for path in find_texts([f"{tmp_path}/texts[2]/{pattern}"]).names]

    assert found("a[1].txt") == ["a[1].txt"]
    assert found("*.txt") == ["a1.txt", "a[1].txt"]
    assert found("*.docx") == ["b.docx"]
    with pytest.raises(deplen.ConfigError, match="Nothing exists"):
        found("*.md")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (r'inputs = ["texts\new"]', r'inputs holds a line break.* \n .*"texts/new"'),
        (r'output = "out\results"', r'output holds a line break.* \r .*"out/results"'),
        (r'metadata.table = "a\\b\table.csv"', r'holds a tab.* \t .*"a/b/table.csv"'),
        (r'treebanks.A = ["texts\b1\final"]', r'control character.* \b .*"texts/b1/final"'),
    ],
)
def test_a_backslash_in_quotes_is_explained(line, message, tmp_path):
    with pytest.raises(deplen.ConfigError, match=message.replace("\\", "\\\\")):
        resolve(write(tmp_path / "study.toml", line))


def test_a_template_may_have_backslashes(tmp_path):
    write(tmp_path / "A2/text_ann.conllu", block([0, 1]))
    rows = deplen.measure(tmp_path, metadata={"patterns": {"source": r"{level}\text_{who}.conllu"}})
    assert (rows.level[0], rows.who[0]) == ("A2", "ann")
    with pytest.raises(deplen.ConfigError, match=r'"{level}/text_{who}\.conllu"'):
        measure(tmp_path, metadata={"patterns": {"source": "{level}\text_{who}.conllu"}})


def test_a_pipe_gets_every_letter(tmp_path):
    write(tmp_path / "作文.conllu", block([0, 1]))
    as_on_windows = "import sys, deplen.cli; sys.stdout.reconfigure(encoding='cp1252')"
    command = [sys.executable, "-c", f"{as_on_windows}; deplen.cli.main()"]
    command += ["measure", tmp_path, "--out", tmp_path / "out"]
    output = subprocess.check_output(command, env=as_a_user() | {"PYTHONIOENCODING": ""})
    assert "作文" in output.decode()


def test_a_tilde_is_a_home_folder_or_else_a_letter(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    write(tmp_path / "~draft.conllu", block([0, 1]))
    for out, meant in {"~/out": "home/out", "~old": "~old"}.items():
        cli("measure", "~draft.conllu", "--out", out, cwd=tmp_path)
        assert (tmp_path / meant / "run.json").exists()
        assert "~draft" in cli("summary", out, cwd=tmp_path).stdout
