"""Templates and the joined table, apart from any run."""

import concurrent.futures
import unicodedata

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest
import xlsxwriter
import xxhash

from deplen.config import Metadata
from deplen.errors import ConfigError
from deplen.metadata.added_columns import AddedColumns

SOURCES = ["A1/ann.conllu", "A1/ann.conllu", "B2/zoé.conllu"]
PATTERNS = {"source": "{level}/{student}.conllu"}
JOINED = {"age": [21, 21, None], "score": [3.5, 3.5, 4.0], "town": ["Köln", "Köln", 'a "b", c']}
CSV = 'student,age,score,town\nann,21,3.5,Köln\nzoé,NA,4,"a ""b"", c"\n'


def added(values=SOURCES, patterns=PATTERNS, table="", column="source", encoding=""):
    """The new columns and the warnings."""
    rows = pa.table({column: pa.array(values).dictionary_encode()})
    adder = AddedColumns(Metadata(patterns=patterns, table=str(table)), rows.schema, encoding)
    result = adder.add_to(rows).cast(adder.schema)
    assert list(result.schema)[1:] == adder.fields
    return result.drop_columns(column).to_pydict(), adder.warnings()


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "people.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.parametrize(
    ("template", "value", "expected"),
    [
        ("{a}-{}", "x-y-z", {"a": "x"}),
        ("{a}-{b}", "x-y-z", {"a": "x", "b": "y-z"}),
        ("{a}.txt", "1.txt.txt", {"a": "1.txt"}),
        ("({first language})+{{{}}}", "(fr)+{\n}", {"first language": "fr"}),
        ("é{a}_{b}", "e\u0301_1", {"a": None, "b": "1"}),
    ],
)
def test_templates(template, value, expected):
    columns = {name: [cell] for name, cell in expected.items()}
    assert added([value], {"source": template}) == (columns, [])


def test_a_template_may_read_what_another_makes():
    columns, _ = added(patterns={"level": "{letter}2"} | PATTERNS)
    assert columns["letter"] == [None, None, "B"]


def test_values_that_do_not_match_are_counted():
    columns, warnings = added(["a/b.conllu", "a/bxconllu", "a/b.conllu.gz", "a/bxconllu", None])
    assert columns["level"] == ["a", None, None, None, None]
    assert warnings[0].startswith("2 value(s) of source do not match")
    assert warnings[1] == "1 sentence(s) have no source, so no level, student."


@pytest.mark.parametrize(
    ("patterns", "message"),
    [
        ({"sorce": "{a}"}, "Did you mean 'source'"),
        ({"source": "{source}"}, "already a column 'source'"),
        ({"source": "{a}/{a}"}, "already a column 'a'"),
        ({"source": "{a"}, "no template"),
        ({"source": "(?P<a>.*)"}, "names no column"),
        ({"source": "{a}{b}"}, "nothing stands between"),
        ({"source": "{a:d}"}, "cannot hold"),
    ],
)
def test_bad_templates(patterns, message):
    with pytest.raises(ConfigError, match=message):
        added(patterns=patterns)


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        CSV.encode("utf-8-sig"),
        CSV.encode("utf-16"),
        CSV.replace("\n", "\r"),
        CSV.replace("student", " Student ").replace("21", "21.0").rstrip(),
        "My students,,,\n\n" + CSV.replace("\n", ",\r\n,,,\r\n"),
        'sep=;\nstudent;age;score;town\nann;21;3,5;Köln\nzoé;;4;"a ""b"", c"\n',
        'student\tage\tscore\ttown\nann \t21\t3.5\tKöln\nzoé\t#N/A\t4\ta "b", c\n',
        '"","student","age","score","town"\n"1","ann",21,3.5,"Köln"\n"2","zoé",NA,4,"a ""b"", c"\n',
        '"student" "age" "score" "town"\n"1" "ann" 21 3.5 "Köln"\n"2" "zoé" NA 4 "a \\"b\\", c"\n',
        unicodedata.normalize("NFD", CSV).replace("o\u0308", "ö"),
    ],
)
def test_the_table_is_read_as_people_save_it(content, saved):
    columns, warnings = added(table=saved(content))
    assert ({name: columns[name] for name in list(columns)[2:]}, warnings) == (JOINED, [])
    assert type(columns["age"][0]) is int


def test_workbooks_and_parquet(tmp_path):
    rows = [["student", *JOINED], ["ann", 21, 3.5, "Köln"], ["zoé", None, 4, 'a "b", c']]
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        book.add_worksheet("empty")
        sheet = book.add_worksheet()
        sheet.write("B2", "Students")
        for number, row in enumerate(rows):
            sheet.write_row(3 + number, 1, row)
    columns = {name: cells for name, *cells in zip(*rows, strict=True)}
    pq.write_table(pa.table(columns), tmp_path / "t.parquet")
    for name in ("t.xlsx", "t.parquet"):
        assert added(table=tmp_path / name) == (added()[0] | JOINED, [])


def test_file_names_from_macos_match(saved):
    sources = [unicodedata.normalize("NFD", source) for source in SOURCES]
    assert added(sources, table=saved(CSV))[0]["score"] == JOINED["score"]


def test_a_code_page_is_not_guessed(saved):
    path = saved(CSV.encode("cp1252"))
    with pytest.raises(ConfigError, match=r"Row 2: 'K.ln' is not UTF-8"):
        added(table=path)
    assert added(table=path, encoding="cp1252")[0]["town"] == JOINED["town"]
    assert added(table=saved(CSV), encoding="cp1252")[0]["town"] == JOINED["town"]


@pytest.mark.parametrize(
    ("cells", "expected", "remark"),
    [
        (["007", "12", "13"], ["007", "12", "13"], ""),
        (["2.10", "2.1", "3.0"], ["2.10", "2.1", "3.0"], "'2.10' and '2.1' would be the same"),
        (["1e+3", "1000", "5"], ["1e+3", "1000", "5"], "would be the same"),
        (["2.10", "2.2", "2.10"], [2.1, 2.2, 2.1], ""),
        (["3E5", "4E1", "x"], ["3E5", "4E1", "x"], ""),
        (["1", "n/a", "-2"], [1, None, -2], ""),
        (["1", "absent", "2"], ["1", "absent", "2"], "'absent' is no number"),
        (["1,234", "5", ""], ["1,234", "5", None], "thousands"),
        (["1,5", "2.5", ""], ["1,5", "2.5", None], "thousands"),
        (["12,000", "1,500.5", "#DIV/0!"], [12000, 1500.5, None], ""),
        (["12.000", "1.500,5", "9"], [12000, 1500.5, 9], ""),
        (["12\xa0000", "1.234", ".5"], [12000, 1.234, 0.5], ""),
        (["1,234", "5,5", ""], [1.234, 5.5, None], ""),
        (["12345678901234567890", "1", "2"], ["12345678901234567890", "1", "2"], ""),
    ],
)
def test_numbers(cells, expected, remark, saved):
    path = saved("source\tx\n" + "".join(f"{k}\t{c}\n" for k, c in zip("abc", cells, strict=True)))
    columns, warnings = added(list("abc"), {}, path)
    assert columns["x"] == expected
    assert [remark in warning for warning in warnings] == [True] * bool(remark)


def test_keys_that_are_numbers(saved):
    path = saved("source,x\n7,a\n8.0,b\n09,c\n9,d\n1.1,e\n")
    columns, warnings = added(["007", "8", "09", "9", "009", "1.10"], {}, path)
    assert columns["x"] == ["a", "b", "c", "d", None, None]
    assert warnings == [
        "people.csv: 2 value(s) of source have no row in it, and give nulls: '009', '1.10'.",
        "people.csv: 1 of its keys match no sentence's source: '1.1'.",
        "people.csv: 2 value(s) of source were joined by number, as 007 is to 7: '007', '8'.",
    ]
    assert added([2, 1], {}, saved("sentence,x\n1,a\n2,b\n"), "sentence") == ({"x": ["b", "a"]}, [])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Title\n\nstudent,x\nann,1\n\nann ,2\n", "'ann' is repeated, in rows 4 and 6"),
        ("studnet,x\nann,1\n", "such as 'student'"),
        ("age,student,Level\n1,ann,A1\n", "Both 'student' and 'Level'"),
        ("age,pupil\n1,ann\n2,source\n", "One column must be named"),
        ("", "One column must be named"),
        ("student,level\nann,1\n", "already a column 'level'"),
        ("student,x,x\nann,1,2\n", "already a column 'x'"),
        ("student,x\nann,1\nbo,1,5\n", "Row 3 has more cells"),
        ('student,x\nann,1\nbo,"1,5\ncy,2\n', "Row 3: a cell opens with a quotation mark"),
        (b"PK\x03\x04 cut off", "cannot be opened as a workbook"),
        (b"PAR1 cut off", "truncated or corrupt"),
    ],
)
def test_bad_tables(content, message, saved):
    with pytest.raises(ConfigError, match=rf"people\.csv: .*{message}"):
        added(table=saved(content))


def test_threads_share_the_counts_and_the_hash_follows_the_content(saved):
    rows = pa.table({"source": [f"s{i % 500}" for i in range(2000)]})
    settings = Metadata(table=str(saved("source,x\ns1,1\nt,2\n")))
    adder = AddedColumns(settings, rows.schema)
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        parts = pool.map(adder.add_to, [rows.slice(i, 50) for i in range(0, 2050, 50)])
    assert pa.concat_tables(parts)["x"].null_count == 1996
    assert [warning.split()[1] for warning in adder.warnings()] == ["499", "1"]
    saved("source,x\ns1,1\nt,3\n")
    assert AddedColumns(settings, rows.schema).table_hash != adder.table_hash
    assert AddedColumns(Metadata(), rows.schema).table_hash is None


def test_spare_rows_are_counted_calmly(saved):
    _, warnings = added(["a"], {}, saved("source,x\na,1\nb,2\nc,3\n"))
    assert warnings == [
        "people.csv: 2 of its rows were not needed, as no sentence has their source: 'b', 'c'."
    ]


def test_a_template_with_too_few_folders_is_noticed():
    columns, (warning,) = added(["essays.zip/A1/ann.conllu"])
    assert columns == {"level": ["essays.zip"], "student": ["A1/ann"]}
    assert "more folders than the template" in warning
    assert added(["a/b/c.txt"], {"source": "{top}/{}"}) == ({"top": ["a"]}, [])
    assert added(["a/b/c.txt"], {"source": "{path}.txt"}) == ({"path": ["a/b/c"]}, [])


@pytest.mark.parametrize(
    "content",
    [
        "age,student,score\n21,ann,3.5\nNA,zoé,4\n",
        "age;score;Student\n21;3,5;ann\n;4;zoé\n",
        'Class of 2024\n\n"","age","student","score"\n"1",21,"ann",3.5\n"2",NA,"zoé",4\n',
    ],
)
def test_the_key_may_be_any_column(content, saved):
    columns, warnings = added(table=saved(content))
    assert (list(columns)[2:], warnings) == (["age", "score"], [])
    assert (columns["age"], columns["score"]) == (JOINED["age"], JOINED["score"])


def test_a_table_may_be_joined_on_what_the_one_before_added(tmp_path):
    first, second = tmp_path / "people.csv", tmp_path / "classes.csv"
    first.write_text("source,class\na,1.10\nb,1.2\n")
    second.write_text("teacher,class\nX,1.10\nY,1.2\nZ,1.1\n")
    rows = pa.table({"source": ["b", "a"]})

    def adder(*paths):
        return AddedColumns(Metadata(table=tuple(map(str, paths))), rows.schema)

    assert adder(first, second).add_to(rows)["teacher"].to_pylist() == ["Y", "X"]
    assert adder(first).table_hash == xxhash.xxh3_128_hexdigest(first.read_bytes())
    hashes = {adder(first).table_hash, adder(first, second).table_hash}
    for path in (first, second):
        path.write_text(path.read_text() + "\n")
        hashes.add(adder(first, second).table_hash)
    assert len(hashes) == 4


def test_between_semicolons_a_comma_is_the_decimal_mark(saved):
    columns, warnings = added(["a", "b"], {}, saved("source;x\na;1,234\nb;5\n"))
    assert (columns["x"], warnings) == ([1.234, 5], [])


def test_a_long_cell_is_not_copied_for_each_sentence(saved):
    rows = pa.table({"source": ["a"] * 60_000})
    settings = Metadata(table=str(saved(f"source,essay\na,{'x' * 40_000}\nb,unused\n")))
    essays = AddedColumns(settings, rows.schema).add_to(rows)["essay"]
    assert (len(essays), essays[-1].as_py()) == (60_000, "x" * 40_000)
    assert essays.get_total_buffer_size() < 1 << 20
    assert all(40_000 * len(chunk) < 2**31 for chunk in essays.chunks)


def test_joining_a_block_does_not_pass_over_all_keys(saved, monkeypatch):
    table = saved("source,x\n" + "".join(f"s{i},t{i}\n" for i in range(5000)))
    rows = pa.table({"source": ["s7", "s4999", "other"]})
    adder = AddedColumns(Metadata(table=str(table)), rows.schema)
    for name in ("index_in", "is_in"):
        monkeypatch.delattr(pc, name)
    joined = adder.add_to(rows)["x"]
    assert joined.to_pylist() == ["t7", "t4999", None]
    assert len(joined.chunk(0).dictionary) == 2
