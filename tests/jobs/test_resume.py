"""Runs that are killed, repeated or changed."""

import errno
import gzip
import itertools
import os
import signal
import subprocess
import time

import pandas as pd
import pytest

import deplen
from deplen.engine import stage
from deplen.engine.checkpoints import DiskCheckpoints
from deplen.jobs import input_versions, stored
from deplen.read.conllu.scanner import Scanner
from treebanks import COMMAND, as_a_user, block, cli, measure, random_treebank, write

TEXT = random_treebank(1, 300, faults=0.1)
SLOW = ["--set", "baselines.orders=random_planar", "--set", "baselines.samples=2000"]


@pytest.fixture
def scanned(monkeypatch):
    """The lengths of the pieces that runs scan."""
    lengths, scan = [], Scanner.scan

    def spy(scanner, pieces):
        lengths.extend(len(piece.text) for piece in pieces)
        scan(scanner, pieces)

    monkeypatch.setattr(Scanner, "scan", spy)
    return lengths


def started(arguments, out):
    """A run that has saved some of its pieces."""
    process = subprocess.Popen(
        [*COMMAND, *map(str, arguments)], env=as_a_user(), stderr=subprocess.PIPE, text=True
    )
    while len(list(out.glob(".deplen/checkpoints/*"))) < 3:
        assert process.poll() is None
        time.sleep(0.01)
    return process


@pytest.mark.skipif(os.name == "nt", reason="needs signals")
@pytest.mark.parametrize(("name", "how"), [("x.conllu", "SIGKILL"), ("x.conllu.gz", "SIGINT")])
def test_a_killed_run_goes_on_and_ends_with_the_same_rows(name, how, tmp_path):
    content = TEXT.encode() * 20
    path = write(tmp_path / name, gzip.compress(content) if name.endswith("gz") else content)
    out = tmp_path / "out"
    arguments = ["measure", path, "--out", out, *SLOW]
    with started(arguments, out) as process:
        process.send_signal(signal.SIGSTOP)
        assert "Another deplen run" in cli(*arguments, status=1).stderr
        process.send_signal(getattr(signal, how))
        process.send_signal(signal.SIGCONT)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode == (130 if how == "SIGINT" else -9)
    assert [entry.name for entry in out.iterdir()] == [".deplen"]
    with pytest.raises(deplen.InputError, match=r"unfinished.*same command"):
        deplen.load(out)

    saved = set(out.glob(".deplen/checkpoints/*"))
    cli(*arguments)
    assert len(saved & set(out.glob(".deplen/checkpoints/*"))) >= 2
    cli("measure", path, "--out", tmp_path / "unbroken", *SLOW)
    for table in ("sentences", "skipped"):
        pd.testing.assert_frame_equal(
            deplen.load(out, table), deplen.load(tmp_path / "unbroken", table)
        )
    assert "Nothing has changed" in cli(*arguments).stdout


@pytest.mark.parametrize("name", ["x.conllu", "x.conllu.gz"])
def test_a_full_disk_keeps_the_earlier_result(name, tmp_path, monkeypatch, piece_bytes, scanned):
    piece_bytes(2000)
    path = write(tmp_path / name, gzip.compress(TEXT.encode()) if "gz" in name else TEXT)
    config = {"inputs": path, "output": tmp_path / "out", "engine": {"jobs": 1}}
    earlier = deplen.load(deplen.run(config))
    config["baselines"] = {"orders": ["random_sides"], "samples": 2}
    save, calls = DiskCheckpoints.save, itertools.count()

    def fill_up(self, checkpoint, tables):
        save(self, checkpoint, tables)
        if next(calls) == 6:
            os.truncate(self.folder / checkpoint.name, 500)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(DiskCheckpoints, "save", fill_up)
    with pytest.raises(deplen.DeplenError, match=r"No space left.*same command"):
        deplen.run(config)
    with pytest.warns(deplen.DeplenWarning, match="earlier result"):
        pd.testing.assert_frame_equal(deplen.load(tmp_path / "out"), earlier)
    scanned.clear()
    resumed = deplen.load(deplen.run(tmp_path / "out/.deplen/unfinished.json"))
    assert 0 < sum(scanned) < 0.8 * len(TEXT)
    pd.testing.assert_frame_equal(resumed, measure(path, baselines=config["baselines"]))


def test_only_what_changed_is_computed(tmp_path, scanned, monkeypatch):
    first = write(tmp_path / "in/b.conllu", block([0, 1, 1]))
    config = {"inputs": tmp_path / "in", "output": tmp_path / "out"}

    def rerun(**changes):
        scanned.clear()
        return deplen.load(deplen.run(config, **changes)).dl_actual.tolist(), len(scanned)

    assert rerun() == ([3], 1)
    written = next(tmp_path.glob("out/sentences/*")).stat().st_mtime_ns
    first.touch()
    assert rerun(jobs=1) == ([3], 0)
    assert next(tmp_path.glob("out/sentences/*")).stat().st_mtime_ns == written
    second = write(tmp_path / "in/a.conllu", block([0, 1]))
    assert rerun() == ([1, 3], 1)

    before = first.stat()
    write(first, block([0, 1, 2]))
    os.utime(first, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert rerun() == ([1, 2], 1)
    second.unlink()
    assert rerun() == ([2], 0)
    next(tmp_path.glob("out/sentences/*")).unlink()
    assert rerun() == ([2], 0)
    monkeypatch.setattr(input_versions, "__version__", "99")
    assert rerun() == ([2], 1)
    monkeypatch.setattr(input_versions, "code_digest", lambda: "edited")
    assert rerun() == ([2], 1)
    assert rerun(prepare={"min_words": 4}) == ([], 1)


def test_strict_also_stops_at_reused_work(tmp_path, piece_bytes):
    piece_bytes(500)
    path = write(tmp_path / "x.conllu", block([0]) * 400 + TEXT)
    line = measure(path, table="skipped").line[0]
    config = {"inputs": path, "output": tmp_path / "out"}
    for _ in range(2):
        with pytest.raises(deplen.InputError, match=f"x.conllu, line {line}: "):
            deplen.run(config, strict=True)
        assert len(deplen.load(deplen.run(config))) == len(measure(path))


def test_strict_stops_also_if_the_faulty_file_is_then_refused(tmp_path, piece_bytes):
    """Its refusal must not let the run go on as if the files after it had been read."""
    piece_bytes(200_000)
    content = block([0, 1]) + block([2, 1]) + block([0, 1, 1]) * 3500
    write(tmp_path / "in/0.conllu.gz", gzip.compress(content.encode())[:-10])
    for number in range(1, 10):
        write(tmp_path / f"in/{number}.conllu", block([0, 1]))
    with pytest.raises(deplen.InputError, match=r"0.conllu.gz, line 4: .*cycle"):
        deplen.run({"inputs": tmp_path / "in"}, out=tmp_path / "out", strict=True, jobs=1)


def test_a_file_that_changes_while_it_is_read_is_refused(tmp_path, monkeypatch):
    path, scan = write(tmp_path / "x.conllu", block([0])), Scanner.scan
    with monkeypatch.context() as patch:
        patch.setattr(Scanner, "scan", lambda *given: write(path, block([0, 1])) and scan(*given))
        with pytest.raises(deplen.InputError, match="changed while it was being read"):
            deplen.run({"inputs": path}, out=tmp_path / "out")
    assert deplen.load(deplen.run({"inputs": path}, out=tmp_path / "out")).n_words.tolist() == [2]


def test_one_of_many_short_files_that_changes_is_refused_and_read_anew(tmp_path, monkeypatch):
    paths = [write(tmp_path / f"in/{number:02}.conllu", block([0])) for number in range(90)]
    config, finish = {"inputs": tmp_path / "in", "output": tmp_path / "out"}, stage.files_of
    with monkeypatch.context() as patch:
        patch.setattr(stage, "files_of", lambda *a: write(paths[7], block([0, 1])) and finish(*a))
        with pytest.warns(deplen.DeplenWarning, match="07.conllu.*changed while it was being read"):
            assert deplen.load(deplen.run(config)).n_words.tolist() == [1] * 89
    assert deplen.load(deplen.run(config)).n_words.tolist() == [1] * 7 + [2] + [1] * 82


def test_measure_in_memory_notices_it_too(tmp_path, monkeypatch):
    path, scan = write(tmp_path / "x.conllu", block([0])), Scanner.scan
    monkeypatch.setattr(Scanner, "scan", lambda *given: write(path, block([0, 1])) and scan(*given))
    with pytest.raises(deplen.InputError, match="changed while it was being read"):
        deplen.measure(path)


@pytest.mark.parametrize("name", ["run.json", "sentences", "skipped/part-0.parquet"])
def test_other_peoples_results_are_not_replaced(name, tmp_path):
    theirs = write(tmp_path / "out" / name, "{}")
    with pytest.raises(deplen.ConfigError, match="was not written by deplen"):
        deplen.run({"inputs": write(tmp_path / "x.conllu", TEXT)}, out=tmp_path / "out")
    assert theirs.read_text() == "{}"


@pytest.mark.parametrize("inside", ["sentences", "skipped/more", ".deplen"])
def test_no_result_is_written_into_a_part_of_another(inside, tmp_path):
    config = {"inputs": write(tmp_path / "x.conllu", TEXT)}
    out = deplen.run(config, out=tmp_path / "out")
    before = set(out.rglob("*"))
    with pytest.raises(deplen.ConfigError, match="is part of the result in"):
        deplen.run(config, out=out / inside)
    assert set(out.rglob("*")) == before
    assert (deplen.run(config, out=out / "beside") / "run.json").exists()


def test_a_file_that_grows_once_it_is_found_does_not_lose_its_end(
    tmp_path, monkeypatch, piece_bytes
):
    piece_bytes(2000)
    path, discover = write(tmp_path / "x.conllu", block([0, 1], "X PUNCT") * 1000), stored.discover

    def discover_then_grow(*patterns):
        found = discover(*patterns)
        write(path, block([0, 1], "X PUNCT") * 1100)
        return found

    with monkeypatch.context() as patch:
        patch.setattr(stored, "discover", discover_then_grow)
        with pytest.raises(deplen.InputError, match="changed while it was being read"):
            deplen.run({"inputs": path}, out=tmp_path / "out")
    assert len(deplen.load(deplen.run({"inputs": path}, out=tmp_path / "out"))) == 1100
