"""No run or command harms an input, or leaves a folder without its result."""

import errno
import itertools
import os
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import deplen
from deplen import files
from deplen.cli.main import commands
from deplen.results.lock import locked
from treebanks import block, cli, random_treebank, symlink, write

TEXT = random_treebank(1, 30)
REPORTS = {
    '<!DOCTYPE html><meta name="generator" content="deplen 0.2.0">': True,
    "<title>Dependency lengths</title><p>We measured 9 sentences\n with deplen 0.1.0.": True,
    "<title>My notes</title><p>Measured with deplen 0.1.0.": False,
}


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def config(tmp_path):
    return {"inputs": write(tmp_path / "x.conllu", TEXT), "output": tmp_path / "out"}


def test_a_run_that_reads_no_file_leaves_everything_as_it_was(config, tmp_path):
    write(deplen.run(config) / "report.html", next(iter(REPORTS)))
    inputs = [write(tmp_path / "raw.txt", "Ice melts.\n"), write(tmp_path / "empty.conllu", "")]
    before = contents(tmp_path)
    for out in ("out", "new/out"):
        with pytest.raises(deplen.InputError, match=r"raw.txt is left out.*left as it was"):
            deplen.run({"inputs": inputs, "seed": 1}, out=tmp_path / out)
        assert contents(tmp_path) == before


@pytest.mark.parametrize(("page", "is_ours"), REPORTS.items())
def test_replacing_is_told_and_takes_a_stale_report_along(page, is_ours, config, caplog):
    report = write(deplen.run(config) / "report.html", page)
    deplen.run(config, jobs=1)
    assert report.exists()
    assert "Re" not in caplog.text
    deplen.run(config, prepare={"min_words": 3})
    assert "which had other settings (prepare.min_words)." in caplog.text
    assert ("Removed report.html" in caplog.text) == is_ours != report.exists()
    write(config["inputs"], block([2, 0, 2]))
    deplen.run(config, prepare={"min_words": 3})
    assert "which had other inputs." in caplog.text


def fail_renames(patch, out, error, fails):
    """Renames that change what the folder itself holds raise, if `fails` their number."""
    replace, calls = Path.replace, itertools.count()

    def failing(path, target):
        if out in (path.parent, target.parent) and fails(next(calls)):
            raise error
        return replace(path, target)

    patch.setattr(Path, "replace", failing)
    patch.setattr(files.time, "sleep", lambda seconds: None)


def test_publishing_waits_for_a_file_that_is_held(config, monkeypatch):
    out = deplen.run(config)
    fail_renames(
        monkeypatch, out, PermissionError(errno.EACCES, "In use"), lambda call: call % 3 < 2
    )
    assert deplen.load(deplen.run(config, prepare={"min_words": 5})).n_words.min() == 5


@pytest.mark.parametrize(
    "for_good", [False, True]
)  # Then nothing can be put back, as after a kill.
@pytest.mark.parametrize("first", range(9))
def test_a_failed_swap_leaves_the_earlier_result(first, for_good, config, monkeypatch):
    out = deplen.run(config, arcs=True)
    earlier = {table: deplen.load(out, table) for table in ("sentences", "arcs", "skipped")}
    own = [write(out / name, "mine") for name in ("notes.txt", "sentences/.DS_Store", "arcs/a.R")]
    report = write(out / "report.html", next(iter(REPORTS)))
    config["prepare"] = {"min_words": 5}
    config["baselines"] = {"orders": ["random_unconstrained"], "samples": 1, "keep_samples": True}
    with monkeypatch.context() as patch:
        error = OSError(errno.EIO, "Input/output error")
        fail_renames(patch, out, error, lambda call: call >= first if for_good else call == first)
        with pytest.raises(deplen.DeplenError, match="Cannot write"):
            deplen.run(config)
    for table, rows in earlier.items():
        with pytest.warns(deplen.DeplenWarning, match="earlier result"):
            assert deplen.load(out, table).equals(rows)
    if not for_good:
        assert all(path.exists() for path in [*own, report, out / "run.json"])
        assert not (out / "samples").exists()
    assert deplen.load(deplen.run(config)).n_words.min() == 5
    assert [path.read_text() for path in own] == ["mine"] * 3
    assert not [*out.glob("arcs/*.parquet"), *out.glob("report.html")]


@pytest.mark.skipif(sys.platform == "win32", reason="flock is Unix's")
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_without_flock_the_marker_to_delete_is_named(code, config, monkeypatch):
    def no_flock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", no_flock)
    out = deplen.run(config)
    with locked(out / ".deplen"), pytest.raises(deplen.DeplenError, match="killed, delete") as said:
        deplen.run(config)
    marker = write(Path(str(said.value).rpartition("delete ")[2]), "1234\nanother-host\n")
    with pytest.raises(deplen.DeplenError, match="killed, delete"):
        deplen.run(config)
    marker.unlink()
    assert len(deplen.load(deplen.run(config))) == 30


# For each command with --out: its other arguments, and the ending that its output needs.
WRITERS = {
    "measure": ("{input}", ""),
    "run": ("--sample --set inputs={input}", ""),
    "fit": ("{input} {settings}", ".toml"),
    "reorder": ("{input} --order min_planar {settings}", ".conllu"),
    "show": ("{input} --sentence 1 {settings}", ".svg"),
    "report": ("out", ".html"),
    "export": ("out", ".csv"),
    "summary": ("out", ".xlsx"),
    "find": ("out", ".docx"),
    "plot": ("out omega", ".csv"),
    "model": ("out omega~n_words --unit sentence", ".tex"),
}
SETTINGS = "--set metadata.table=who.csv --set baselines.grammar=g.toml"
NEW_FILES_ONLY = {"parse", "fetch", "reproduce"}  # They fill a folder, and have tests of their own.


def test_every_command_that_writes_is_tried():
    options = {
        name: {flag for p in command.params for flag in p.opts}
        for name, command in commands.commands.items()
    }
    assert {name for name in options if "--out" in options[name]} - NEW_FILES_ONLY == set(WRITERS)


@pytest.mark.parametrize("command", WRITERS)
def test_no_command_writes_over_an_input(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arguments, ending = WRITERS[command]
    name = f"x{ending or '.conllu'}"
    read = [write(Path(name), TEXT), write(Path("who.csv"), f"source,age\n{name},7\n")]
    grammar = write(Path("g.toml"), "[weights]\nobj = 1.0\n")
    out = deplen.run({"inputs": name, "metadata": {"table": "who.csv"}}, out="out")
    read += [grammar] * ("{settings}" in arguments)
    targets = [name, f"absent/../{name}"]
    if ending:
        targets.append(f"out/sentences/stray{ending}")
        for number, path in enumerate([*read, out / "run.json"]):
            targets.append(f"link{number}{ending}")
            symlink(Path(targets[-1]), path)
        targets.append(f"hard{ending}")
        Path(targets[-1]).hardlink_to(name)
    before = contents(tmp_path)
    given = arguments.format(input=name, settings=SETTINGS).split()
    for target in targets:
        error = CliRunner().invoke(commands, [command, *given, "--out", target]).exception
        assert isinstance(error, deplen.ConfigError), (target, error)
        assert any(
            cause in str(error) for cause in ("an input", "the result in", "Cannot write to")
        )
    assert contents(tmp_path) == before


@pytest.mark.skipif(sys.platform == "win32", reason="such names cannot exist there")
def test_file_names_never_steer_the_terminal(tmp_path):
    odd = "a\x1b]0;title\x07\x9b\r\nforged"
    folder = tmp_path / odd
    good = write(folder / f"{odd}.conllu", "\ufeff" + block([0, 1]) + block([1]))
    for ending in ("conll", "csv"):
        write(folder / f"{odd}.{ending}", "Raw text.\n")
    runs = [
        cli("measure", folder, "--out", folder / "out", status=1),
        cli("summary", folder / "out", "--by", "source"),
        cli("reorder", good, "--order", "min_planar", "--out", folder / f"{odd}.new"),
        cli("summary", folder, folder, status=2),
    ]
    with pytest.warns(deplen.DeplenWarning) as warned:
        deplen.measure(folder)
    with pytest.raises(deplen.InputError) as raised:
        deplen.measure(good, strict=True)
    texts = [run.stdout + run.stderr for run in runs]
    for text in [*texts, *(str(warning.message) for warning in warned), str(raised.value)]:
        assert r"a\x1b]0;title\x07\x9b\r\nforged" in text
        assert not {"\x1b", "\x07", "\x9b"} & set(text)
        assert "\nforged" not in text
