"""Matching the sentences of parallel treebanks, to keep those that every treebank keeps.

This is the one step that needs all treebanks at once, so it runs after they are measured.
"""

import collections
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from deplen.errors import InputError
from deplen.native import arrow
from deplen.native.compiled import Array

Ids = tuple[str | None, ...]
# UD's endings for one of several translations of a sentence, and for a fragment of one.
_ALTERNATIVE = re.compile(r"(.+)/alt([0-9]{1,9})")
_FRAGMENT = re.compile(r".+/(alt[0-9]+)?part[0-9]+")


class Alignment(NamedTuple):
    """For each sentence of the run, in input order."""

    kept: Array
    keys: pa.Array
    details: pa.Array  # Why a sentence is not kept.
    warnings: list[str]


def align(
    mode: str, files: Sequence[tuple[str, int]], parallel_ids: Array, sent_ids: Array, kept: Array
) -> Alignment:
    """`files` gives each file's treebank and number of sentences. The arrays are by sentence."""
    sentences_of: dict[str, list[int]] = {}
    start = 0
    for treebank, count in files:
        sentences_of.setdefault(treebank, []).extend(range(start, start + count))
        start += count
    declared = {
        treebank for treebank, sentences in sentences_of.items() if any(parallel_ids[sentences])
    }
    ids = {
        treebank: _originals(parallel_ids[sentences])
        if treebank in declared
        else tuple(sent_ids[sentences])
        for treebank, sentences in sentences_of.items()
    }
    matched, warnings = _by_id(ids, declared) if mode == "id" else _by_position(ids)

    keys, details = np.full((2, len(kept)), None, object)
    usable = {}
    for treebank, sentences in sentences_of.items():
        keys[sentences] = matched[treebank]
        if mode == "id" and treebank in declared:
            for i, original in zip(sentences, ids[treebank], strict=True):
                if not original:
                    keys[i], details[i] = None, _why_no_original(parallel_ids[i])
        uses = collections.Counter(keys[sentences])
        usable[treebank] = {
            keys[i] for i in sentences if kept[i] and keys[i] and uses[keys[i]] == 1
        }
    common = set.intersection(*usable.values())
    is_common = np.array([key in common for key in keys], np.bool_)
    for i in np.flatnonzero(kept & ~is_common).tolist():
        lacking = next(treebank for treebank in usable if keys[i] not in usable[treebank])
        problem = f"{lacking} skips, lacks or repeats the sentence {keys[i]}."
        details[i] = (
            problem if keys[i] else details[i] or "The sentence has no id to be matched by."
        )
    if not common:
        warnings.append("No sentence is kept in every treebank. Check that they are parallel.")
    return Alignment(
        is_common, arrow.from_strings([*keys]), arrow.from_strings([*details]), warnings
    )


def _originals(parallel_ids: Array) -> Ids:
    """The sentence that each is the whole translation of. Of alternatives, only the first is one.

    >>> _originals(["a/1", "a/2/alt1", "a/2/alt2", "a/3/part1", None])
    ('a/1', 'a/2', None, None, None)
    """
    whole: dict[str, tuple[str, int]] = {}  # The original, and the number of the alternative.
    first: dict[str, int] = {}
    for name in filter(None, parallel_ids):
        if not _FRAGMENT.fullmatch(name):
            match = _ALTERNATIVE.fullmatch(name)
            original, number = whole[name] = (match[1], int(match[2])) if match else (name, 0)
            first[original] = min(number, first.get(original, number))
    chosen = {
        name: original for name, (original, number) in whole.items() if number == first[original]
    }
    return tuple(map(chosen.get, parallel_ids))


def _why_no_original(parallel_id: str | None) -> str:
    if not parallel_id:
        return "The sentence has no parallel_id, and others of its treebank have."
    if _FRAGMENT.fullmatch(parallel_id):
        return f"{parallel_id} is only a part of a translation."
    return f"{parallel_id} is not the first of its alternative translations."


def _by_id(ids: dict[str, Ids], declared: set[str]) -> tuple[dict[str, Ids], list[str]]:
    """The `declared` treebanks have parallel ids. Two that share none are not translations."""
    reference = _reference(ids)
    known = set(ids[reference]) - {None}
    if not known and not declared:
        return _by_position(ids)[0], ["No sentence has an id, so all were matched by position."]
    matched, warnings = dict(ids), []
    for treebank in (name for name in ids if known and known.isdisjoint(ids[name])):
        if {treebank, reference} <= declared:
            warnings.append(f"{treebank} shares no parallel ids with {reference}.")
            continue
        _require_equal_counts(ids, treebank, reference)
        matched[treebank] = ids[reference]
        warnings.append(
            f"{treebank} shares no sentence ids with {reference}, and was matched to it by "
            "position."
        )
    return matched, warnings


def _by_position(ids: dict[str, Ids]) -> tuple[dict[str, Ids], list[str]]:
    reference = _reference(ids)
    warnings = []
    for treebank in ids:
        _require_equal_counts(ids, treebank, reference)
    for treebank, of_treebank in ids.items():
        # Treebanks with ids of their own can still contradict each other.
        given = set(of_treebank) - {None}
        other = next((name for name in [reference, *ids] if given & set(ids[name])), treebank)
        known = set(ids[other]) - {None}
        pairs = zip(of_treebank, ids[other], strict=True)
        if moved := sum(a != b and a in known for a, b in pairs):
            warnings.append(
                f"{treebank} has {moved} sentences whose ids stand elsewhere in {other}, so "
                'position pairs sentences that are not translations. Use parallel = "id".'
            )
    ordinals = tuple(str(ordinal) for ordinal in range(1, len(ids[reference]) + 1))
    return dict.fromkeys(ids, ordinals), warnings


def _reference(ids: dict[str, Ids]) -> str:
    """The treebank that the others are matched to: the first with the commonest ids and order."""
    orders = collections.Counter(ids.values())
    sets = {order: set(order) - {None} for order in orders}
    support = {
        order: sum(
            count for other, count in orders.items() if not sets[order].isdisjoint(sets[other])
        )
        for order in orders
    }
    return max(ids, key=lambda treebank: (support[ids[treebank]], orders[ids[treebank]]))


def _require_equal_counts(ids: dict[str, Ids], treebank: str, reference: str) -> None:
    if len(ids[treebank]) != len(ids[reference]):
        raise InputError(
            f"{treebank} must be matched by position, but has {len(ids[treebank])} sentences "
            f"where {reference} has {len(ids[reference])}. Leave it out, or give it the same "
            "sentence ids."
        )
