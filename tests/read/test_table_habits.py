"""Tables under other headers and in other numberings give the trees of CoNLL-U, or a refusal."""

import json
import re

import conllu
import pandas as pd
import pytest

import deplen
from treebanks import cli, heads_in, measure, write


@pytest.fixture(scope="module")
def treebank(sample):
    return next(sample.glob("*English*/*"))


@pytest.fixture(scope="module")
def expected(treebank):
    return heads_in(treebank)


@pytest.fixture
def words(treebank):
    return pd.DataFrame(
        {"sent_id": number} | {key: word[key] for key in ("id", "form", "upos", "head", "deprel")}
        for number, sentence in enumerate(conllu.parse(treebank.read_text(encoding="utf-8")), 1)
        for word in sentence
        if isinstance(word["id"], int)
    )


def heads_of(path, **settings):
    """Any warning is an error."""
    return [heads.tolist() for heads in deplen.measure(path, columns="heads", **settings).heads]


def renumbered(words, first, within, root):
    """`within` is the number of sentences through which the IDs run."""
    shift = words.groupby((words.sent_id - 1) // within).cumcount() + first - words.id
    ids, heads = words.id + shift, (words["head"] + shift).astype(object)
    return words.assign(id=ids, head=heads.where(words["head"] > 0, ids if root == "own" else root))


@pytest.mark.parametrize("root", ["own", -1, "", "NA", "-", 0])
@pytest.mark.parametrize("within", [1, 7, 9999])
@pytest.mark.parametrize("first", [0, 1])
def test_one_rule_for_every_numbering(first, within, root, words, expected, tmp_path):
    table = renumbered(words, first, within, root)
    assert heads_of(write(tmp_path / "t.csv", table.to_csv(index=False))) == expected
    if root != 0:
        assert heads_of(table.drop(columns="deprel")) == expected


@pytest.mark.parametrize("first", [0, 1])
def test_running_ids_between_blank_lines(first, words, expected, tmp_path):
    groups = renumbered(words, first, 9999, "own").groupby("sent_id")
    rows = (own.to_numpy()[:, 1:] for _, own in groups)
    text = "\n".join("".join("\t".join(map(str, row)) + "\n" for row in own) for own in rows)
    path = write(tmp_path / "t.txt", text)
    assert heads_of(path, read={"columns": "ID FORM UPOS HEAD DEPREL"}) == expected


def test_ten_columns_whose_ids_run_on(words, expected, tmp_path):
    line = "{0.id}\t{0.form}\t_\t{0.upos}\t_\t_\t{0.head}\t{0.deprel}\t_\t_\n"
    groups = renumbered(words, 1, 9999, 0).groupby("sent_id")
    text = "\n".join("".join(map(line.format, own.itertuples())) for _, own in groups)
    assert heads_of(write(tmp_path / "t.conll", text)) == expected


def test_a_head_in_the_sentence_before_costs_one_sentence(words, expected):
    table = renumbered(words, 0, 9999, "own")
    row = table.index[table.sent_id == 3][0]
    table.loc[row, "head"] = row - 1
    assert heads_in(table) == expected[:2] + expected[3:]
    assert list(measure(table, table="skipped").reason) == ["head_out_of_range"]


def test_ids_from_0_with_heads_from_1_are_refused(words):
    with pytest.raises(deplen.InputError, match="'id' does not fit as ID"):
        measure(words.assign(id=words.id - 1))
    with pytest.raises(deplen.InputError, match="IDs start at 0"):
        measure(words.assign(id=words.id - 1), read={"columns": "SENTENCE ID FORM UPOS HEAD _"})


@pytest.mark.parametrize(
    "header",
    [
        "sentence_id token_id token_text pos_tag head_id dependency",
        "句子编号 句中词序 词 词性 支配词序 依存关系",
        "Satz Nr Wort Wortart Kopf Funktion",
        "sentence position form upos head deprel",
        "utterance position word category head function",
        "s id orthography klasse head rel",
        "sent_id id form upos gov deprel",
    ],
)
@pytest.mark.parametrize("first", [0, 1])
def test_a_header_is_understood_or_refused_with_columns_that_fit(
    header, first, words, expected, tmp_path
):
    table = renumbered(words, first, 1, first - 1).set_axis(header.split(), axis=1)
    for given in (write(tmp_path / "t.csv", table.to_csv(index=False)), table):
        try:
            found = heads_of(given)
        except deplen.InputError as refusal:
            columns = re.search(r'set read.columns to "(.*?)"', str(refusal))[1]
            found = heads_of(given, read={"columns": columns})
        assert found == expected


def test_a_column_called_text_may_hold_the_sentence(words):
    table = words.rename(columns={"form": "surface"}).drop(columns=["upos", "deprel"])
    table["text"] = table.groupby("sent_id").surface.transform(" ".join)
    with pytest.raises(deplen.InputError, match='"SENTENCE ID FORM HEAD _"'):
        measure(table)


def test_the_run_says_which_column_it_took_for_what(words, tmp_path):
    path = write(tmp_path / "t.csv", words.rename(columns={"upos": "klasse"}).to_csv())
    said = cli("measure", path, "--out", tmp_path / "out").stdout
    assert "Columns of t.csv: sent_id as SENTENCE, id as ID, form as FORM, klasse as UPOS" in said
    [reading] = json.loads((tmp_path / "out/run.json").read_text())["table_columns"]
    assert (reading["sources"], reading["columns"]["HEAD"]) == (["t.csv"], "head")


@pytest.mark.parametrize("within", [1, 9999])
def test_a_table_without_its_punctuation_rows_is_refused(within, words):
    table = renumbered(words, 1, within, 0)
    with pytest.raises(deplen.InputError, match="filtered"):
        measure(table[table.upos != "PUNCT"])


def test_a_table_that_lacks_other_rows_is_not_said_to_lack_punctuation(words):
    with pytest.raises(deplen.InputError, match="fewer stops and commas than that"):
        measure(words[~words.upos.isin(["DET", "ADP"])])


ICE = "{0},{1},1,Ice,2\n{0},{1},2,melts,0\n"


@pytest.mark.parametrize("name", ["NA", "NaN", "None", "#N/A"])
def test_a_document_may_be_called_as_a_missing_value_is(name, tmp_path):
    names = [name, "EU", "EU", name, name, "AS"]
    text = "doc_id,sent_id,id,form,head\n" + "".join(map(ICE.format, names, range(9)))
    assert list(deplen.measure(write(tmp_path / "t.csv", text)).document) == names


def test_na_below_a_name_in_the_first_row_continues_it(tmp_path):
    text = "doc_id,id,form,head\na,1,Ice,2\nNA,2,melts,0\nNA,1,Go,0\nb,1,Go,0\n"
    assert list(deplen.measure(write(tmp_path / "t.csv", text)).document) == ["a", "a", "b"]


def test_no_document_goes_on_into_the_next_frame():
    frame = pd.DataFrame({"id": [1, 2], "form": ["Ice", "melts"], "head": [2, 0]})
    rows = deplen.measure([frame.assign(doc_id="a"), frame, frame.assign(doc_id="a")])
    assert list(rows.document.fillna("")) == ["a", "", "a"]


def test_sentences_named_by_floats(tmp_path):
    frame = pd.DataFrame({"sent_id": [1.0, 20240201001.0, 2.5], "id": 1, "form": "Go", "head": 0})
    frame.to_parquet(tmp_path / "t.parquet")
    for given in (frame, frame.astype(object), tmp_path / "t.parquet"):
        assert list(deplen.measure(given).sent_id) == ["1", "20240201001", "2.5"]
