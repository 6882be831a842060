"""`deplen parse`, with a tiny model trained on the sample."""

import json
from pathlib import Path

import conllu
import pytest
import xxhash
from click.testing import CliRunner

import deplen
from deplen.cli.parsing import parse as command
from deplen.errors import ConfigError
from deplen.parsing import passages
from deplen.parsing.folders import parse
from deplen.parsing.stale import INDEX
from treebanks import cli, write

spacy = pytest.importorskip("spacy")


def test_folders_of_text_become_folders_of_the_models_trees(essays, model, tmp_path):
    write(essays / "notes.odt", "")
    result = CliRunner().invoke(command, [str(essays), "--model", model, "--out", tmp_path / "out"])
    assert result.exit_code == 0
    assert "notes.odt" in result.stderr
    written = conllu.parse((tmp_path / "out/A1/ann lee.conllu").read_text(encoding="utf-8"))
    docs = spacy.load(model).pipe(
        ["The kettle whistled, and we left.", "Otters carry flat stones."]
    )
    assert [[(word["form"], word["head"]) for word in sentence] for sentence in written] == [
        [(t.text, 0 if t.head == t else t.head.i - s.start + 1) for t in s]
        for doc in docs
        for s in doc.sents
    ]
    first = written[0].metadata
    assert (first["newdoc id"], first["sent_id"]) == ("ann lee", "A1_ann_lee-1")
    assert first["parser"] == f"spaCy {spacy.__version__}, tiny (en_pipeline 0.0.0)"
    measured = deplen.measure(tmp_path / "out", keep_punctuation=True)
    assert measured.groupby("source").n_words.sum().to_dict() == {
        "A1/ann lee.conllu": 13,
        "bo.conllu": 3,
    }


def test_measure_points_here_and_the_report_names_the_model(essays, model, tmp_path):
    for given in (essays, essays / "A1/ann lee.txt", essays / "bo.TXT"):
        with pytest.raises(deplen.DeplenError, match="`deplen parse`"):
            deplen.measure(given)
    name = parse([str(essays)], model, tmp_path / "parsed").parser
    cli("measure", tmp_path / "parsed", "--keep-punctuation", "--out", tmp_path / "out")
    assert json.loads((tmp_path / "out/run.json").read_bytes())["parsers"] == [name]
    cli("report", tmp_path / "out")
    assert f"parsed with {name}" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_only_what_changed_is_parsed_again_and_nobodys_work_is_lost(essays, model, tmp_path):
    def run():
        outcome = parse([str(essays)], model, tmp_path / "out")
        return outcome.parsed, outcome.already_done, [path.name for path in outcome.failed]

    assert run() == (2, 0, [])
    write(essays / "bo.TXT", "Bo sings.")
    assert run() == (1, 1, [])
    target = tmp_path / "out/bo.conllu"
    target.write_bytes(corrected := target.read_bytes().replace(b"\tBo\t_", b"\tBo\tBo"))
    assert run() == (0, 2, [])
    write(essays / "bo.TXT", "Bo hums.")
    write(essays / "gold.txt", "Gold.")
    write(tmp_path / "out/gold.conllu", "# by hand\n")
    assert run() == (0, 1, ["bo.TXT", "gold.txt"])
    assert target.read_bytes() == corrected


def test_an_interrupted_file_is_absent(essays, model, tmp_path, monkeypatch):
    def interrupt(sentence):
        raise KeyboardInterrupt

    monkeypatch.setattr("deplen.parsing.spacy_parser.spacy_sentence", interrupt)
    with pytest.raises(KeyboardInterrupt):
        parse([str(essays)], model, tmp_path / "out")
    assert [path.name for path in (tmp_path / "out").rglob("*") if path.is_file()] == [INDEX]


def test_a_code_page_is_asked_for(essays, model, tmp_path):
    (essays / "old.txt").write_bytes("One.\nZoé".encode("cp1252"))
    result = CliRunner().invoke(command, [str(essays), "--model", model, "--out", tmp_path / "out"])
    assert result.exit_code == 1
    assert "old.txt: Line 2: this is not UTF-8" in result.stderr
    assert parse([str(essays)], model, tmp_path / "out", "cp1252").parsed == 1
    assert "\tZoé\t" in (tmp_path / "out/old.conllu").read_text(encoding="utf-8")


def test_mistakes(essays, model, tmp_path):
    twins = [str(write(tmp_path / name, "")) for name in ("a.txt", "a.md")]
    for paths, name, message in [
        ([str(essays)], "no_such_model", "spacy download"),
        ([str(essays)], "blank:en", "no dependency parser"),
        ([model], model, "no .txt file"),
        (twins, model, "would both become"),
    ]:
        with pytest.raises(ConfigError, match=message):
            parse(paths, name, tmp_path / "out")


def test_long_paragraphs_are_cut_between_sentences(monkeypatch):
    monkeypatch.setattr(passages, "MAX_CHARACTERS", 20)
    cut = list(passages.paragraphs("Ice melts. Otters\nswim far. " + "X" * 25))
    assert cut == ["Ice melts.", "Otters swim far.", "X" * 20, "X" * 5]


@pytest.mark.parametrize("encoding", ["cp9999", "hex"])
def test_only_a_code_page_is_an_encoding(essays, model, tmp_path, encoding):
    (essays / "old.txt").write_bytes("Zoé".encode("cp1252"))
    with pytest.raises(ConfigError, match="Unknown encoding"):
        parse([str(essays)], model, tmp_path / "out", encoding)


def test_files_of_release_0_2_count_as_done(essays, model, tmp_path):
    """That release wrote no index, and this checksum of the model's files and the text."""

    def released_hash(content):
        mibs = (content[at : at + 2**20] for at in range(0, len(content), 2**20))
        return xxhash.xxh3_128_hexdigest(b"".join(map(xxhash.xxh3_64_digest, mibs)))

    files = sorted(path for path in Path(model).rglob("*") if path.is_file())
    hashes = " ".join(released_hash(path.read_bytes()) for path in files)
    origin = xxhash.xxh3_64_hexdigest(f"{hashes} \ufeffZoé sings.".encode())
    write(tmp_path / "out/bo.conllu", f"# checksums = {origin} 0123456789abcdef\n")
    outcome = parse([str(essays)], model, tmp_path / "out")
    assert (outcome.parsed, outcome.already_done, outcome.failed) == (1, 1, {})
