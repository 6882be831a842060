"""Parsed files whose text was moved, renamed or deleted."""

import shutil

import pytest

from deplen.parsing.folders import parse
from deplen.parsing.stale import INDEX
from treebanks import cli, write

ANN, BO = "A1/ann lee.conllu", "bo.conllu"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def run(essays, any_model, out):
    """Parse the essays now. Each call parses again, and gives the leftovers and all files."""

    def run(*paths, out=out):
        leftovers = parse(list(map(str, paths or [essays])), any_model, out).leftovers
        fates = {
            path.relative_to(out).as_posix(): fate
            for fate in leftovers.__struct_fields__
            for path in getattr(leftovers, fate)
        }
        return fates, {path.relative_to(out).as_posix() for path in out.rglob("*.conllu")}

    assert run() == ({}, {ANN, BO})
    return run


def test_a_moved_text_is_counted_once(run, essays, out):
    (essays / "A1").rename(essays / "A2")
    write(essays / "A2/ann lee.txt", "Also edited.")
    assert run() == ({ANN: "removed"}, {"A2/ann lee.conllu", BO})
    assert not (out / "A1").exists()


def test_the_command_names_what_it_removed_and_kept(run, essays, any_model, out):
    (essays / "bo.TXT").unlink()
    (essays / "A1/ann lee.txt").rename(essays / "ann.txt")
    write(out / ANN, corrected := (out / ANN).read_bytes() + b"# checked\n")
    write(out / "gold.conllu", "# by hand\n")
    done = cli("parse", essays, "--model", any_model, "--out", out)
    assert done.stdout.endswith("renamed or deleted: bo.conllu\n")
    kept, unknown = done.stderr.splitlines()
    assert f"corrected file(s) whose text was moved, renamed or deleted: {out / ANN}" in kept
    assert f"no known text: {out / 'gold.conllu'}" in unknown
    assert (out / ANN).read_bytes() == corrected
    (out / ANN).replace(out / "ann.conllu")  # As the warning advises.
    assert run() == ({"gold.conllu": "unknown"}, {"ann.conllu", "gold.conllu"})
    assert (out / "ann.conllu").read_bytes() == corrected


def test_the_files_of_other_commands_stay(run, essays, tmp_path):
    letter = write(tmp_path / "letters/cy.txt", "Dear all.")
    everything = {ANN, BO, "cy.conllu"}
    assert run(letter.parent) == (dict.fromkeys([ANN, BO], "of_other_texts"), everything)
    assert run(essays / "bo.TXT")[1] == everything
    shutil.rmtree(letter.parent)  # As when a drive is unplugged.
    assert run() == ({"cy.conllu": "unknown"}, everything)


def test_a_text_that_gets_another_name_in_the_output_is_counted_once(run, essays):
    fates, files = run(essays / "A1")
    assert (fates[ANN], files) == ("removed", {"ann lee.conllu", BO})


def test_texts_and_output_may_move_together(run, essays, out, tmp_path):
    home = tmp_path / "project"
    home.mkdir()
    essays, out = essays.rename(home / "essays"), out.rename(home / "out")
    (essays / "bo.TXT").unlink()
    assert run(essays, out=out) == ({BO: "removed"}, {ANN})


@pytest.mark.parametrize("index", [None, "[1"])
def test_without_an_index_only_a_duplicate_is_removed(index, run, essays, out):
    """Release 0.2 wrote none."""
    write(out / INDEX, index) if index else (out / INDEX).unlink()
    (essays / "bo.TXT").rename(essays / "bob.txt")
    (essays / "A1/ann lee.txt").unlink()
    assert run() == ({ANN: "unknown", BO: "removed"}, {ANN, "bob.conllu"})


def test_another_output_folder_within_this_one_is_left_alone(run, tmp_path):
    assert run(out=tmp_path)[0] == {f"out/{ANN}": "unknown", f"out/{BO}": "unknown"}


def test_a_target_under_another_spelling_is_not_stale(run, essays, out):
    """A hard link stands in for a file system that ignores letter case."""
    (essays / "bo.TXT").rename(essays / "Bo.txt")
    if not (out / "Bo.conllu").exists():
        (out / "Bo.conllu").hardlink_to(out / BO)
    assert run()[0] == {}
