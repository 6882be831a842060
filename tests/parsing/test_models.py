"""UDPipe and Stanza, and the list of installed models."""

import os
import shutil
import sys
from pathlib import Path

import conllu
import pytest

from deplen.errors import ConfigError
from deplen.parsing.folders import parse
from deplen.parsing.models import installed_models, load_parser
from treebanks import cli, measure, write

TEXT = "Er geht zum Markt. Sie singt."


def test_udpipes_own_trees_are_written(udpipe_model, tmp_path):
    from ufal import udpipe

    path = write(tmp_path / "a.txt", f"{TEXT}\n\n{TEXT}")
    cli("parse", path, "--model", udpipe_model, "--out", tmp_path / "out")
    written = conllu.parse((tmp_path / "out/a.conllu").read_text(encoding="utf-8"))
    model = udpipe.Model.load(udpipe_model)
    own = udpipe.Pipeline(model, "tokenizer=normalized_spaces", "", "", "conllu").process(TEXT)
    assert list(map(list, written)) == list(map(list, conllu.parse(own))) * 2
    assert "\n3-4\tzum\t" in own
    ids = [sentence.metadata["sent_id"] for sentence in written]
    assert ids == [f"a-{number + 1}" for number in range(len(written))]
    assert written[0].metadata["parser"].endswith(", tiny")
    rows = measure(tmp_path / "out", keep_punctuation=True)
    assert (len(rows), set(rows.document)) == (len(written), {"a"})


def test_a_file_that_is_no_whole_udpipe_model_is_refused(udpipe_model, train_udpipe, tmp_path):
    cut = write(tmp_path / "cut.udpipe", Path(udpipe_model).read_bytes()[:500])
    for model, message in [
        (tmp_path / "absent.udpipe", "Check the path"),
        (write(tmp_path / "page.udpipe", "<html>"), "not a model"),
        (cut, "cut short"),
        (train_udpipe("none", "none"), "must have a tokenizer"),
    ]:
        with pytest.raises(ConfigError, match=message):
            load_parser(str(model), lines=False)


@pytest.mark.parametrize(
    ("module", "model", "extra"),
    [
        ("spacy", "x", "parse"),
        ("ufal.udpipe", "x.udpipe", "udpipe"),
        ("stanza", "stanza:x", "stanza"),
    ],
)
def test_a_missing_library_names_its_extra(module, model, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ConfigError, match=rf'pip install "\.\[{extra}\]"'):
        load_parser(model, lines=False)


def test_models_are_listed_without_being_loaded(model, udpipe_model, tmp_path, monkeypatch):
    site, folder = tmp_path / "site", tmp_path / "folder"
    for name, pipeline in {"xx_parser": '["parser"]', "xx_entities": '["ner"]'}.items():
        write(site / name / "__init__.py", "raise AssertionError('It was loaded.')")
        write(site / name / "meta.json", f'{{"pipeline": {pipeline}}}')
        write(site / f"{name}-1.dist-info/METADATA", f"Name: {name}\nVersion: 1")
        write(site / f"{name}-1.dist-info/entry_points.txt", f"[spacy_models]\n{name} = {name}")
    monkeypatch.syspath_prepend(site)
    before = installed_models()
    assert [name for name in before if name.startswith("xx_")] == ["xx_parser"]
    own = [shutil.copytree(model, folder / "models/tiny"), write(folder / "a.udpipe", "")]
    write(folder / "other/meta.json", "[]")
    assert set(installed_models([*own, folder / "other"])) - set(before) == set(map(str, own))


@pytest.mark.slow
def test_stanza_gives_its_own_trees_and_keeps_lines_whole(tmp_path):
    stanza = pytest.importorskip("stanza")
    if not (language := os.environ.get("DEPLEN_TEST_STANZA")):
        pytest.skip("set DEPLEN_TEST_STANZA to a language whose Stanza models are downloaded")
    model, path = f"stanza:{language}", write(tmp_path / "a.txt", f"{TEXT}\nja\n\n{TEXT}")
    assert model in installed_models()
    parse([str(path)], model, tmp_path / "out")
    pipeline = stanza.Pipeline(
        language, processors="tokenize,pos,lemma,depparse", download_method=None
    )
    own = [sentence for text in (f"{TEXT} ja", TEXT) for sentence in pipeline(text).sentences]
    rows = measure(tmp_path / "out", keep_punctuation=True, columns="heads")
    assert list(map(list, rows.heads)) == [[word.head for word in s.words] for s in own]
    assert parse([str(path)], model, tmp_path / "out", lines=True).sentences == 3
