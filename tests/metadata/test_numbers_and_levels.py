"""`metadata.numbers` and `metadata.levels`, in whole runs."""

import warnings

import pyarrow.parquet as pq
import pytest

import deplen
from deplen.jobs import assemble
from treebanks import block, write


@pytest.fixture
def corpus(tmp_path):
    def with_ages(*ages):
        """A file for each age, named after its number."""
        for number, age in enumerate(ages, 1):
            comment = "" if age is None else f"# age = {age}\n"
            write(tmp_path / "in" / f"{number}.conllu", comment + block([2, 0]) + block([0]))
        return tmp_path / "in"

    return with_ages


def stored(inputs, column, **metadata):
    out = deplen.run({"inputs": [inputs]}, out=inputs.parent / "out", metadata=metadata)
    cells = pq.read_table(out / "sentences")[column]
    return str(cells.type), cells.to_pylist()[::2]


@pytest.mark.parametrize("key", ["comments", "document_comments"])
@pytest.mark.parametrize(
    ("ages", "kind", "expected"),
    [
        (["10", "07", None, "-3.0"], "int64", [10, 7, None, -3]),
        (["10", "7", None, "2.5"], "double", [10, 7, None, 2.5]),
        (["2,5", "1e3"], "double", [2.5, 1000]),
        (["9007199254740993", "1"], "int64", [9007199254740993, 1]),
    ],
)
def test_comments_become_numbers(key, ages, kind, expected, corpus, monkeypatch):
    monkeypatch.setattr(assemble, "ROWS_AT_ONCE", 2)
    inputs, metadata = corpus(*ages), {key: ["age"], "numbers": ["age"]}
    assert stored(inputs, "age", **metadata) == (kind, expected)
    measured = deplen.measure(inputs, metadata=metadata)
    assert list(measured.age[::2].dropna()) == pytest.approx([*filter(None, expected)])


def test_templates_and_tables_become_numbers_after_the_join(corpus, tmp_path):
    table = write(tmp_path / "t.csv", "file;code;dose\n1;007;1,500\n2;012;1,50\n")
    metadata = {"patterns": {"source": "{file}.conllu"}, "table": str(table)}
    inputs, numbers = corpus(1, 2), ["file", "code", "n_words"]
    with pytest.warns(deplen.DeplenWarning, match="'dose' is kept as text"):
        assert stored(inputs, "code", **metadata, numbers=numbers) == ("int64", [7, 12])
    with pytest.warns(deplen.DeplenWarning, match="one number, such as '1,500' and '1,50'"):
        assert stored(inputs, "dose", **metadata, numbers=["dose"]) == ("double", [1.5, 1.5])


def test_missing_values_are_announced_and_sentences_counted_once(corpus):
    metadata = {"comments": ["age"], "numbers": ["age"], "patterns": {"age": "{copy}"}}
    with pytest.warns(deplen.DeplenWarning) as caught:
        assert stored(corpus("NA", "3"), "age", **metadata) == ("int64", [None, 3])
    said = " ".join(str(warning.message) for warning in caught)
    assert "the value(s) 'NA' are stored as null" in said
    assert "2 sentence(s) have no age" in said


@pytest.mark.parametrize(
    ("age", "message"),
    [("2;6", "is no number"), ("1,234", "thousands"), ("1e999", "beyond"), ("inf", "no number")],
)
def test_a_value_that_is_no_number_is_named(age, message, corpus):
    with pytest.raises(deplen.ConfigError, match=rf"{message}.* sentence 1 of 2\.conllu"):
        stored(corpus("3", age), "age", comments=["age"], numbers=["age"])


@pytest.mark.parametrize(
    ("metadata", "message"),
    [
        ({"numbers": ["aeg"]}, "metadata.numbers: 'aeg'. Did you mean 'age'"),
        ({"numbers": ["sent_id"]}, "sent_id is always text"),
        ({"levels": {"aeg": ["1"]}}, "metadata.levels: 'aeg'. Did you mean 'age'"),
    ],
)
def test_wrong_names_stop_the_run_before_it_starts(metadata, message, corpus, tmp_path):
    with pytest.raises(deplen.ConfigError, match=message):
        stored(corpus("3"), "age", comments=["age"], **metadata)
    assert not (tmp_path / "out").exists()


def test_levels_are_compared_with_the_values(corpus):
    inputs = corpus("A2", "B1", "b2", None)
    with pytest.warns(deplen.DeplenWarning) as caught:
        stored(inputs, "age", comments=["age"], levels={"age": ["A2", "B1", "B2"]})
    said = " ".join(str(warning.message) for warning in caught)
    assert "1 value(s) of age are not listed: 'b2'." in said
    assert "1 listed value(s) of age occur in no sentence: 'B2'." in said


def test_levels_of_numbers_and_of_arcs_need_no_warning(corpus):
    levels = {"age": ["10.0", "7"], "relation": ["dep"]}
    metadata = {"comments": ["age"], "numbers": ["age"], "levels": levels}
    assert len(deplen.measure(corpus("07", "10"), table="arcs", arcs=True, metadata=metadata)) == 2


def test_measure_orders_levels_as_load_does(corpus, tmp_path):
    inputs = corpus("high", "low", None)
    metadata = {"comments": ["age"], "levels": {"age": ["low", "high"]}}
    with warnings.catch_warnings(action="ignore"):  # Of the sentences without an age.
        measured = deplen.measure(inputs, metadata=metadata)["age"]
        loaded = deplen.load(deplen.run({"inputs": inputs}, out=tmp_path / "o", metadata=metadata))
    assert measured.cat.categories.tolist() == ["low", "high"]
    assert measured.equals(loaded["age"])
