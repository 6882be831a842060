"""Drafts: those of killed processes are cleared, and nothing else is."""

import os
import subprocess
import sys

import pytest

from deplen import files

WRITER = """
import pathlib, runpy, sys
draft_beside = runpy.run_path(sys.argv[1])["draft_beside"]
out = pathlib.Path(sys.argv[2])
with draft_beside(out) as draft, draft_beside(out, "scratch") as scratch:
    draft.write_text("half")
    (scratch / "inner").mkdir(parents=True)
    print(flush=True)
    sys.stdin.read()
"""


@pytest.fixture
def writer(tmp_path):
    """Another process, in the midst of writing."""
    command = [sys.executable, "-c", WRITER, files.__file__, tmp_path / "other.csv"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        yield process


def names_after_writing(folder):
    files.write_whole(folder / "out.csv", b"whole")
    return {path.name for path in folder.iterdir()} - {"out.csv"}


def test_drafts_stay_while_their_process_lives_and_no_longer(writer, tmp_path):
    assert len(names_after_writing(tmp_path)) == 2
    writer.kill()
    writer.wait()
    assert not names_after_writing(tmp_path)


def test_users_files_and_other_machines_drafts_stay(writer, tmp_path):
    writer.kill()
    writer.wait()
    other_machine = f"{int(files._machine(), 16) ^ 1:08x}"
    kept = {
        f".notes.{writer.pid}.draft",
        f"out.csv.{writer.pid}.draft",
        f".out.csv.{writer.pid}.bak",
        f".out.csv.{os.getpid()}.draft",
        f".out.csv.deplen-{other_machine}-{writer.pid}-0.draft",
    }
    for name in (*kept, f".out.csv.{writer.pid}.draft"):  # The last is an earlier release's.
        (tmp_path / name).touch()
    assert names_after_writing(tmp_path) == kept


def test_filling_a_folder_takes_linear_work(tmp_path, monkeypatch):
    listdir, entries = os.listdir, []
    monkeypatch.setattr(files, "_ENTRIES_PER_DRAFT", 10)
    monkeypatch.setattr(os, "listdir", lambda folder: entries.extend(n := listdir(folder)) or n)
    for number in range(500):
        with files.draft_beside(path := tmp_path / f"{number}.conllu"):
            path.touch()
    assert 0 < len(entries) < 12 * 500


def test_the_longest_name_has_room_for_its_draft(tmp_path):
    files.write_whole(path := tmp_path / ("x" * 250), b"whole")
    assert list(tmp_path.iterdir()) == [path]
