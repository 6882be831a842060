"""The result folder, as its readers see it."""

import json
import shutil
from pathlib import Path

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

import deplen
from deplen.jobs import assemble
from deplen.results import parquet
from treebanks import block, cli, measure, random_treebank, write

STORED = Path(__file__).parents[1] / "stored"
EVERYTHING = {
    "columns": "all",
    "arcs": True,
    "baselines": {"orders": ["random_planar"], "samples": 2, "keep_samples": True},
}
TABLES = ["sentences", "skipped", "arcs", "samples"]


@pytest.mark.filterwarnings("ignore:.*Most of it was skipped")
@pytest.mark.parametrize("content", [random_treebank(1, 40, 0.2), block([0]), block([1])], ids=len)
def test_other_readers_need_no_help(content, tmp_path):
    path = write(tmp_path / "x.conllu", content)
    out = deplen.run({"inputs": path, **EVERYTHING}, out=tmp_path / "out")
    for table in TABLES:
        rows = deplen.load(out, table)
        pd.testing.assert_frame_equal(rows, pd.read_parquet(out / table))
        pd.testing.assert_frame_equal(rows, measure(path, table=table, **EVERYTHING))
        ducks = duckdb.read_parquet(str(out / table / "*.parquet")).pl()
        for other in (pl.read_parquet(out / table), ducks):
            assert other.columns == list(rows)
            assert other["sentence"].to_list() == rows.sentence.tolist()
            assert other["source"].dtype == pl.String
    schema = pq.read_table(out / "sentences").schema
    assert schema.field("language").type == schema.field("sent_id").type == pa.string()
    assert schema.field("flux_max_size").type == pa.int64()


@pytest.mark.filterwarnings("ignore:.*Most of it was skipped")
def test_rows_do_not_depend_on_workers_pieces_or_parts(tmp_path, piece_bytes, monkeypatch):
    for number, size in enumerate([1, 500, 0, 2, 3, 90, 1]):
        write(tmp_path / f"in/{number}.conllu", random_treebank(number, size, 0.1))
    config = {"inputs": tmp_path / "in", **EVERYTHING}
    with pytest.warns(deplen.DeplenWarning, match="2.conllu: It holds no sentence"):
        whole = deplen.run(config, out=tmp_path / "whole", jobs=1)
    piece_bytes(900)
    monkeypatch.setattr(parquet, "PART_ROWS", 100)
    monkeypatch.setattr(assemble, "ROWS_AT_ONCE", 30)
    with pytest.warns(deplen.DeplenWarning, match="2.conllu: It holds no sentence"):
        cut = deplen.run(config, out=tmp_path / "cut", jobs=4)
    assert len(list(cut.glob("sentences/*"))) > 4
    for table in TABLES:
        pd.testing.assert_frame_equal(pd.read_parquet(cut / table), deplen.load(whole, table))
    both = pd.concat([deplen.load(cut), deplen.load(cut, "skipped")])
    assert sorted(both.query("source == '1.conllu'").sentence) == list(range(1, 501))
    manifests = [json.loads((out / "run.json").read_text()) for out in (whole, cut)]
    assert manifests[0]["files"] == manifests[1]["files"]
    assert manifests[0]["treebanks"][1]["mean_dl_actual"] == pytest.approx(
        deplen.load(cut, columns=["dl_actual"], filters=[("treebank", "=", "1")]).dl_actual.mean()
    )


def test_small_and_large_numbers_and_few_and_many_labels_meet(tmp_path, piece_bytes, monkeypatch):
    """Checkpoints hold each column in the narrowest type that their own rows need."""
    relations = [f"r{number}" for number in range(400)]
    text = block([0, 1]) * 300 + block([0, *[1] * 399], relations=relations) + block([2, 0]) * 300
    piece_bytes(300)
    monkeypatch.setattr(assemble, "ROWS_AT_ONCE", 500)
    config = {"inputs": write(tmp_path / "x.conllu", text), "arcs": True}
    out = deplen.run(config, out=tmp_path / "out", prepare={"remove_punctuation": False})
    arcs = deplen.load(out, "arcs")
    assert arcs.distance.tolist() == [1] * 300 + list(range(1, 400)) + [-1] * 300
    assert arcs.relation.tolist() == ["dep"] * 300 + relations[1:] + ["dep"] * 300
    assert deplen.load(out).dl_actual.tolist() == [1] * 300 + [79_800] + [1] * 300


def test_a_refused_file_is_listed_and_warned_of(tmp_path):
    write(tmp_path / "in/bad.conllu", block(["_"]))
    write(tmp_path / "in/good.conllu", block([0]))
    for _ in range(2):
        done = cli("measure", tmp_path / "in", "--out", tmp_path / "out", status=1)
        assert "bad.conllu is left out" in done.stderr
    manifest = json.loads((tmp_path / "out/run.json").read_text())
    assert [file["source"] for file in manifest["failed"]] == ["bad.conllu"]
    with pytest.warns(deplen.DeplenWarning, match="lacks 1 file.*bad.conllu"):
        assert deplen.load(tmp_path / "out").source.tolist() == ["good.conllu"]


def test_run_json_repeats_the_run(tmp_path):
    path = write(tmp_path / "x.conllu", random_treebank(2, 30))
    grammar = write(tmp_path / "grammar.toml", "[weights]\nobj = -1\n")
    config = {
        "inputs": path,
        "seed": 5,
        "baselines": {"orders": "random_sides", "grammar": grammar},
    }
    first = deplen.run(config, out=tmp_path / "first")
    grammar.unlink()
    again = deplen.run(first / "run.json", out=tmp_path / "again")
    pd.testing.assert_frame_equal(deplen.load(again), deplen.load(first))


def test_a_stored_result_of_format_1_opens():
    """Never rewrite this result: every release must open it as it is."""
    folder = STORED / "format-1"
    rows = deplen.load(folder)
    assert rows.sent_id.tolist() == ["a", "c"]
    assert rows.heads.map(list).tolist() == [[2, 3, 0], [0, 1]]
    assert rows.dl_actual.tolist() == [2, 1]
    assert rows.omega.fillna(-1).tolist() == [1, -1]
    assert deplen.load(folder, "skipped").reason.tolist() == ["cycle", "cycle"]
    assert deplen.load(folder, "arcs").relation.tolist() == ["det", "nsubj", "obj"]
    assert deplen.load(folder, "samples")["sample"].tolist() == [1, 2, 1, 2]
    assert "cycle" in cli("summary", folder).stdout


@pytest.mark.parametrize(("filters", "rows"), [([], 2), (pc.field("n_words") > 2, 1)])
def test_filters_may_be_empty_or_an_expression(filters, rows):
    assert len(deplen.load(STORED / "format-1", filters=filters)) == rows


def test_load_says_what_is_wrong(tmp_path):
    folder = shutil.copytree(STORED / "format-1", tmp_path / "out")
    with pytest.raises(deplen.ConfigError, match="holds no result"):
        deplen.load(tmp_path)
    with pytest.raises(deplen.ConfigError, match="Did you mean 'skipped'"):
        deplen.load(folder, "skips")
    with pytest.raises(deplen.ConfigError, match="no column 'omeg'"):
        deplen.load(folder, columns=["omeg"])
    next(folder.glob("arcs/*")).unlink()
    with pytest.raises(deplen.InputError, match="missing or damaged"):
        deplen.load(folder, "arcs")
    write(folder / "run.json", '{"format_version": 2}')
    with pytest.raises(deplen.InputError, match=r"version 2.*Upgrade"):
        deplen.load(folder)
