"""`where` and `bins`, against the same selections made with pandas."""

import shutil

import pandas as pd
import pytest

import deplen
from deplen import analysis
from deplen.analysis.query.selection import Selection
from deplen.results import parquet
from treebanks import block, cli, random_treebank, write

pytestmark = pytest.mark.filterwarnings("ignore:.*too narrow:deplen.DeplenWarning")
PEOPLE = pd.DataFrame(
    {
        "name": ["Doe, Jane", "O'Neil\"; DROP--", "ÉCOLE", None, "a*", "1..2"],
        "grade": ["7", "10", "9", "12", None, "7"],
        "level": pd.Categorical([*"lmhlmh"], [*"lmh"], ordered=True),
        "score": [0.5, 1.5, None, -2.0, 3.0, 1.5],
        "adult": [True, False, True, True, False, False],
        "id": [2**60, 2**60 + 1, 3, 4, 5, 6],
    }
)


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ('name="Doe, Jane",ÉCOLE', [0, 2]),
        ("name=O'Neil\"; DROP--", [1]),
        ("name=E\u0301COLE", [2]),
        ("name!=ÉCOLE", [0, 1, 3, 4, 5]),
        ("name=", [3]),
        ("name!=", [0, 1, 2, 4, 5]),
        ("name=ÉCOLE,", [2, 3]),
        ("name=Doe*", [0]),
        ('name="a*","1..2"', [4, 5]),
        ("name~éco", [2]),
        ("name~e, j", [0]),
        ("name~.", [5]),
        ("grade>=9", [1, 2, 3]),
        ("grade=7..9", [0, 2, 5]),
        ("grade=10..", [1, 3]),
        ("grade!=7..9", [1, 3, 4]),
        ("level>=m", [1, 2, 4, 5]),
        ("score<1.5", [0, 3]),
        (" score = -2 , 3 ", [3, 4]),
        ("score!=1.5", [0, 2, 3, 4]),
        ("adult=yes", [0, 2, 3]),
        (f"id={2**60 + 1}", [1]),
        (["adult=false", "`score`>1", "grade!="], [1, 5]),
    ],
)
def test_a_condition_keeps_these_rows(where, expected):
    selection = Selection(PEOPLE.assign(row=range(6)), where=where)
    found = [
        row for own in selection.blocks([selection.number("row")]) for row in own[0].to_pylist()
    ]
    assert found == expected
    assert selection.describe().startswith(f"{len(expected)} of 6 sentences, where ")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "name"}, "is no condition"),
        ({"where": "nme=a"}, "no column 'nme'. Did you mean 'name'"),
        ({"where": "name=école"}, "No name is 'école'. Did you mean 'ÉCOLE'"),
        ({"where": "name=ÉCOLE,x*"}, "No name starts with 'x'"),
        ({"where": "name>3"}, "does not hold numbers: it has 'Doe, Jane'"),
        ({"where": "score=high"}, "Write a number"),
        ({"where": "score>"}, "needs a value"),
        ({"where": "score=3..1"}, "lower end first"),
        ({"where": 3}, "takes a condition as text"),
        ({"bins": {"score": [2, 1]}}, "rising numbers"),
        ({"bins": "score"}, "gives no bands"),
        ({"bins": {"name": [1]}}, "does not hold numbers"),
    ],
)
def test_a_bad_condition_is_told_its_cause(options, message):
    with pytest.raises(deplen.ConfigError, match=message):
        Selection(PEOPLE, **options)


def test_bands_start_at_their_numbers_and_keep_their_order(results):
    rows, table = deplen.load(results), analysis.summary(results, bins={"n_words": [5, 10, 20]})
    assert table["n_words"].tolist() == ["below 5", "5 to 9", "10 to 19", "20 or more"] * 3
    bands = pd.cut(rows["n_words"], [0, 4, 9, 19, 99])
    assert table["sentences"].tolist() == rows.groupby(["treebank", bands]).size().tolist()


@pytest.fixture(scope="module")
def in_parts(tmp_path_factory):
    """Documents that lie across the parts of each table, in a folder whose name is a pattern."""
    data = tmp_path_factory.mktemp("parts")
    for name in "ab":
        documents = (
            f"# newdoc id = {number}\n# genre = {'xy'[number % 2]}\n# Genre = {number % 3}\n"
            + random_treebank(f"{name}{number}", 17)
            for number in range(8)
        )
        write(data / f"{name}.conllu", "".join(documents))
    config = {"inputs": data, "arcs": True, "words": True}
    config["metadata"] = {"document_comments": ["genre", "Genre"]}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parquet, "PART_ROWS", 40)
        patch.setattr("deplen.engine.plan.PIECE_BYTES", 8192)
        folder = deplen.run(config, out=data / "out")
    return shutil.copytree(folder, data / "o[u]t k=1")


def with_sentences(folder, table):
    sentences = deplen.load(folder)[["source", "sentence", "document", "genre", "Genre"]]
    return deplen.load(folder, table).merge(sentences)


@pytest.mark.parametrize("unit", [None, "document"])
@pytest.mark.parametrize("name", ["out", "o[u]t k=1"])
def test_arcs_carry_their_sentences_columns_across_parts(in_parts, name, unit):
    folder = in_parts.parent / name
    assert len(list((folder / "arcs").iterdir())) > 2
    arcs = with_sentences(folder, "arcs").query("genre == 'x' and relation in ('nsubj', 'obj')")
    where = ["genre=x", "relation=nsubj,obj"]
    found = analysis.summary(folder, by=["Genre", "relation"], where=where, unit=unit)
    expected = arcs.groupby(["Genre", "relation"])["length"].agg(["size", "mean"])
    assert found[["arcs", "mean_length"]].to_numpy() == pytest.approx(expected.to_numpy())
    # The intervals are those of the arcs as one DataFrame, which has neither parts nor a join.
    plain = analysis.summary(arcs, by=["Genre", "relation"], unit=unit)
    pd.testing.assert_frame_equal(found, plain, check_dtype=False)
    assert found["mean_length_low"].notna().any()


def test_words_are_counted_and_averaged(in_parts):
    words = with_sentences(in_parts, "words").query("upos == 'NOUN'")
    found = analysis.summary(in_parts, by="genre", where="upos=NOUN", columns="position")
    expected = words.groupby("genre")["position"].agg(["size", "mean"])
    assert found[["words", "mean_position"]].to_numpy() == pytest.approx(expected.to_numpy())
    with pytest.raises(deplen.ConfigError, match="Ask about one table"):
        analysis.summary(in_parts, by="upos", where="length>1")


def test_equal_questions_give_equal_digits(in_parts):
    tables = [analysis.relations(in_parts, by="genre", unit="document") for _ in range(3)]
    assert len({analysis.to_csv(table) for table in tables}) == 1


def test_subtypes_that_were_left_out_are_named(in_parts, tmp_path):
    text = block([0, 1, 1], relations="root obl obl:tmod")
    folder = deplen.run(
        {"inputs": write(tmp_path / "a.conllu", text), "arcs": True}, out=tmp_path / "r"
    )
    done = cli("summary", folder, "--where", "relation=obl")
    assert "obl:tmod was left out" in done.stderr
    assert "Counted: 1 of 2 arcs, where relation=obl." in done.stdout
    done = cli("summary", folder, "--where", "relation=obl*")
    assert (done.stderr, "Counted: 2 of 2 arcs" in done.stdout) == ("", True)


def test_numerals_and_levels_stand_in_their_order(tmp_path):
    for grade, level in (("10", "low"), ("7", "high"), ("9", "mid"), ("12", "other")):
        write(tmp_path / "in" / f"{grade}_{level}.conllu", block([0, 1]))
    metadata = {
        "patterns": {"source": "{grade}_{level}.conllu"},
        "levels": {"level": "low,mid,high"},
    }
    with pytest.warns(deplen.DeplenWarning, match="not listed: 'other'"):
        folder = deplen.run({"inputs": tmp_path / "in", "metadata": metadata}, out=tmp_path / "out")
    for results in (folder, deplen.load(folder)):
        assert analysis.summary(results, by="grade")["grade"].tolist() == ["7", "9", "10", "12"]
        table = analysis.summary(results, by="level", columns="grade")
        assert table["level"].tolist() == ["low", "mid", "high", "other"]
        assert table["mean_grade"].tolist() == [10, 9, 7, 12]


def test_two_folders_never_make_one_group(tmp_path):
    for name in ("pre/A2/ann", "pre/A2/bob", "post/A2/ann", "post/A2/cem"):
        write(tmp_path / f"{name}.conllu", random_treebank(name, 2))
    for inputs in (["pre", "post"], ["pre/A2", "post/A2"]):
        folder = deplen.run({"inputs": [tmp_path / own for own in inputs]}, out=tmp_path / "out")
        table = analysis.summary(folder, by="folder")
        assert table[["folder", "sentences"]].to_numpy().tolist() == [["post/A2", 4], ["pre/A2", 4]]


def test_the_figures_of_gum(shared, tmp_path):
    config = {"inputs": shared / "ud/r2.16/UD_English-GUM", "columns": "head_initial", "arcs": True}
    folder = deplen.run(config, out=tmp_path, metadata={"document_comments": "meta::genre"})
    news = analysis.summary(folder, where="meta::genre=news").iloc[0]
    rows = deplen.load(folder).query("`meta::genre` == 'news'")
    arcs = deplen.load(folder, "arcs").merge(rows[["source", "sentence"]])
    assert news["head_first_pooled"] == pytest.approx((arcs["head"] < arcs["dependent"]).mean())
    assert news["mean_head_initial"] == pytest.approx(rows["head_initial"].mean())
    assert news["mean_head_initial"] > news["head_first_pooled"] + 0.01
    advcl = analysis.relations(folder, subtypes=False).set_index("relation").loc["advcl"]
    assert advcl["mean_length"] > 2.5 * advcl["mean_distance"] > 0
