"""What a run says of its preparation is what it did."""

import json
import warnings

import pytest

import deplen
from treebanks import block, write

SENTENCE = block(
    [3, 3, 0, 3, 3, 5, 3],
    "ADP ADP NOUN PROPN VERB AUX PUNCT",
    "case case root flat:name acl aux punct",
)


@pytest.fixture
def run(tmp_path, piece_bytes):
    def run(text=SENTENCE, **prepare):
        piece_bytes(256)
        with warnings.catch_warnings(action="ignore", category=deplen.DeplenWarning):
            inputs = [write(tmp_path / "a.conllu", text)]
            folder = deplen.run({"inputs": inputs, "prepare": prepare}, out=tmp_path / "out")
        manifest = json.loads((folder / "run.json").read_bytes())
        return manifest, [own["message"] for own in manifest["warnings"]]

    return run


@pytest.mark.parametrize(
    ("step", "good", "bad", "nearest", "claim", "changed"),
    [
        ("remove_upos", "aux", "ADPP", "ADP", "aux removed", "AUX"),
        ("collapse", "flat", "flatt", "flat", "flat collapsed", "flat:name"),
        ("function_heads", "aux", "Aux", "aux", "aux made heads", "aux"),
        ("function_heads", "aux", "flat", "flat:name", "aux made heads", "aux"),
        ("remove_subtrees", "acl", "{aux}", "aux", "acl removed with all below", "acl"),
    ],
)
def test_a_label_that_matches_no_word(run, step, good, bad, nearest, claim, changed):
    manifest, (warning,) = run(SENTENCE * 9, **{step: [bad, good]})
    assert warning.startswith(f"{bad!r} in prepare.{step} matched no word.")
    assert warning.endswith(f"is {nearest!r}.")
    assert claim in manifest["preparation"].split("; ")
    assert manifest["changed"] == {step: {changed: 9}}

    manifest, _ = run(**{step: [bad]})
    assert manifest["preparation"] == run()[0]["preparation"]
    assert manifest["changed"] == {}


def test_no_label_is_offered_that_is_unlike_the_one_given(run):
    _, (warning,) = run(collapse=["goeswith"])
    assert warning.endswith("matched no word. No label like it occurs at that step.")


def test_a_label_whose_words_the_rule_passes_over(run):
    manifest, (warning,) = run(function_heads=["case"])
    assert warning.startswith("'case' in prepare.function_heads changed nothing")
    assert "case" not in manifest["preparation"]
    manifest, warned = run(function_heads=["case"], function_head_rule="every")
    assert "every case made a head" in manifest["preparation"]
    assert not warned


def test_a_label_counts_though_its_sentences_are_skipped_for_it(run):
    manifest, warned = run(SENTENCE + block([0], "INTJ"), remove_upos=["INTJ"])
    assert manifest["skipped"] == {"empty": 1}
    assert "INTJ removed" in manifest["preparation"]
    assert not warned


def test_a_label_whose_words_an_earlier_step_removed(run):
    _, (warning,) = run(remove_subtrees=["punct"])
    assert warning.endswith("unless remove_punctuation = false.")


def test_words_without_relations(run):
    _, (warning,) = run(block([2, 0], "NOUN NOUN", "_ _"), collapse=["flat"])
    assert warning.endswith("The words have no such labels at all.")
