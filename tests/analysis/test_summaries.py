import csv
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import deplen
from deplen import analysis
from deplen.analysis.query.database import Database
from deplen.cli import questions
from treebanks import block, cli, write


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("by", [["treebank"], ["language"], ["split", "n_words"]])
def test_summary_equals_the_definitions_on_all_rows_at_once(results, by):
    rows = deplen.load(results)
    table = analysis.summary(results, by=by, columns=["is_planar", "head_initial"])
    groups = [group for _, group in rows.groupby(by, dropna=False)]
    assert table["sentences"].sum() == len(rows)
    for found, own in zip(table.to_dict("records"), groups, strict=True):
        omega, arcs = own["omega"].dropna(), (own["n_words"] - 1).sum()
        expected = {
            f"mean_{name}": own[name].mean()
            for name in ("n_words", "dl_actual", "dl_min_planar", "is_planar", "head_initial")
        } | {
            "sentences": len(own),
            "words": own["n_words"].sum(),
            "mean_distance_pooled": own["dl_actual"].sum() / arcs if arcs else np.nan,
            "mean_distance_by_sentence": own["dl_mean"].mean(),
            "omega_sentences": len(omega),
            "mean_omega": omega.mean(),
            "sd_omega": omega.std(),
            "sd_distance_by_sentence": own["dl_mean"].std(),
            "head_first_pooled": (own["head_initial"] * (own["n_words"] - 1)).sum()
            / (arcs or np.nan),
        }
        if len(omega) < 3:
            expected |= {"mean_omega_low": np.nan, "mean_omega_high": np.nan}
        elif omega.nunique() > 1:
            low, high = stats.ttest_1samp(omega, 0).confidence_interval()
            expected |= {"mean_omega_low": low, "mean_omega_high": min(high, 1)}
        assert {name: found[name] for name in expected} == pytest.approx(
            expected, nan_ok=True, abs=1e-7
        )


def test_a_frame_of_core_columns_gives_the_same_summary(results):
    core = deplen.load(results).drop(columns="omega").sample(frac=1, random_state=0)
    core.index = [0] * len(core)
    expected = analysis.summary(results).drop(columns="skipped")
    pd.testing.assert_frame_equal(analysis.summary(core), expected)


@pytest.mark.parametrize("by", ["treebank", "language", "source"])
def test_skipped_sentences_are_counted_in_their_group(results, by):
    table = analysis.summary(results, by=by)
    assert table["skipped"].sum() == len(deplen.load(results, "skipped")) > 0
    assert ((table["sentences"] + table["skipped"]) % 150 == 0).all()


def test_summary_has_the_baselines_and_further_columns_of_the_run(essays):
    rows, table = deplen.load(essays), analysis.summary(essays, by="level", unit="source")
    further = ["dl_mean", "is_planar", *(f"dl_random_unconstrained_{x}" for x in ("mean", "sd"))]
    means = [f"mean_{name}" for name in further]
    assert list(table.loc[:, "mean_distance_pooled_high":])[1:6] == ["units", *means]
    assert table[means].to_numpy() == pytest.approx(
        rows.groupby("level")[further].mean().to_numpy()
    )


def test_a_treebank_with_nothing_measured_keeps_its_row(tmp_path):
    write(tmp_path / "a.conllu", block([2, 1]))
    write(tmp_path / "b.conllu", block([0]))
    with pytest.warns(deplen.DeplenWarning, match="skipped as cycle"):
        table = analysis.summary(deplen.run({"inputs": tmp_path}, out=tmp_path / "out"))
    assert table[["treebank", "sentences", "skipped"]].to_numpy().tolist() == [
        ["a", 0, 1],
        ["b", 1, 0],
    ]
    assert table["mean_dl_actual"].isna().tolist() == [True, False]
    assert table[["mean_omega", "mean_distance_pooled"]].isna().all(axis=None)


@pytest.mark.parametrize(
    "function", [analysis.summary, analysis.minima_gaps, analysis.short_sentence_test]
)
def test_only_sums_leave_the_database(results, monkeypatch, function):
    sizes, blocks = [], Database.blocks
    counted = lambda *own: (sizes.append(len(rows)) or rows for rows in blocks(*own))  # noqa: E731
    monkeypatch.setattr(Database, "blocks", counted)
    function(results)
    assert 0 < max(sizes) < len(deplen.load(results)) / 5


@pytest.mark.usefixtures("small_blocks")
def test_gaps_equal_their_definitions(results):
    rows, table = deplen.load(results), analysis.minima_gaps(results)
    assert len(table) == 9
    assert table.groupby("gap")["differing"].sum().min() > 0
    for found in table.itertuples():
        own = rows[rows["treebank"] == found.treebank]
        upper, lower = (own[f"dl_min_{name}"] for name in found.gap.split(" - "))
        gap = upper - lower
        expected = [len(own), (gap > 0).sum(), (gap > 0).mean(), gap[gap > 0].mean(), gap.max()]
        expected.append(upper.sum() / lower.sum() - 1)
        assert list(found[3:]) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "genre"}, "no column 'genre'"),
        ({"by": []}, "at least one"),
        ({"columns": "sent_id"}, "does not hold numbers"),
    ],
)
def test_a_wrong_column_is_named(results, options, message):
    with pytest.raises(deplen.ConfigError, match=message):
        analysis.summary(results, **options)


def test_csv_keeps_text_as_text_and_numbers_exact():
    names = ["=A1", "+1", "-x", "@SUM(1)", " =1", "\tx", 'a,"b"\n', "日本語", None]
    table = pd.DataFrame({"=name": names, "value": -1 / 3, "count": 2**60 + 1})
    header, *rows = csv.reader(io.StringIO(analysis.to_csv(table).decode(), newline=""))
    assert header == ["'=name", "value", "count"]
    assert [row[0] for row in rows] == [*(f"'{name}" for name in names[:6]), *names[6:8], ""]
    assert {(float(row[1]), int(row[2])) for row in rows} == {(-1 / 3, 2**60 + 1)}
    assert table["=name"][0] == "=A1"


def test_csv_writes_lists_and_guards_whatever_becomes_text(essays):
    rows = deplen.load(essays)
    written = pd.read_csv(io.BytesIO(analysis.to_csv(rows)), dtype=str)["heads"]
    assert [list(map(int, cell.split())) for cell in written] == rows["heads"].map(list).tolist()
    cells = [Path("=a"), ("-1", 2), np.array(["@b"]), pd.Timedelta(days=-1), pd.NA]
    table = pd.DataFrame({Path("+c"): cells, "kind": pd.Categorical(["=d"] * 5)})
    header, *rows = csv.reader(analysis.to_csv(table).decode().splitlines())
    assert header == ["'+c", "kind"]
    assert [row[0][:3] for row in rows] == ["'=a", "'-1", "'@b", "'-1", ""]
    assert {row[1] for row in rows} == {"'=d"}


def test_csv_sends_no_escape_code_to_a_terminal(tmp_path, monkeypatch, capsys):
    text = write(tmp_path / "a.conllu", block([0, 1], sent_id="a\x1b]0;b"))
    arguments = [str(deplen.run({"inputs": text}, out=tmp_path / "out")), "--by=sent_id", "--csv"]
    questions.summary(arguments, standalone_mode=False)
    assert "\na\x1b]0;b,1,2," in capsys.readouterr().out
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    questions.summary(arguments, standalone_mode=False)
    printed = capsys.readouterr().out
    assert "]0;b,1,2," in printed
    assert "\x1b" not in printed


def test_the_command_prints_a_table_or_csv_and_warns_of_refused_files(tmp_path):
    write(tmp_path / "=é.conllu", block([3, 3, 0]) * 1000)
    write(tmp_path / "other.conllu", "1 only three\n")
    with pytest.warns(deplen.DeplenWarning):
        out = deplen.run({"inputs": tmp_path}, out=tmp_path / "out")
    done = cli("summary", out)
    row = ["=é", "1,000", "0", "3.00", "3.00", "2.00", "2.00", "2.00", "-0.500", "1.50"]
    assert done.stdout.splitlines()[1].split() == row
    assert done.stderr.startswith("Warning: This result lacks 1 file")
    (found,) = csv.DictReader(io.StringIO(cli("summary", out, "--csv").stdout))
    assert (found["treebank"], found["mean_distance_pooled"]) == ("'=é", "1.5")
    assert "holds no result" in cli("summary", tmp_path, status=2).stderr
