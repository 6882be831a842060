"""Removing punctuation and words with chosen tags, and telling what went and what stayed."""

from collections.abc import Mapping

import numpy as np

from deplen.batch import Batch, Tags
from deplen.config import Prepare
from deplen.native.compiled import Array
from deplen.prepare.labels import Counts, counting, words_with
from deplen.prepare.removal import remove_words

_PUNCTUATION, _CHOSEN, _LEFT = "removed punctuation", "removed tags", "marks left"
_UNATTACHED = "removed marks without a head"
_TAGS_NAMED = 12


def remove_by_tag(batch: Batch, settings: Prepare) -> Batch:
    """Remove punctuation and the words of `remove_upos`, and count each word once."""
    assert batch.is_punctuation is not None
    flagged = batch.is_punctuation & settings.remove_punctuation
    further: dict[str, Array] = {}
    removed = flagged
    if settings.remove_punctuation and settings.punctuation == "upos_or_relation":
        further[_PUNCTUATION] = words_with(batch, ["punct"]) & ~removed
        removed = removed | further[_PUNCTUATION]
    if settings.remove_upos:
        tagged = batch.tags("UPOS").where(set(map(str.upper, settings.remove_upos)).__contains__)
        batch = counting(batch, "remove_upos", batch.tags("UPOS"), tagged)
        further[_CHOSEN] = tagged & ~removed
        removed = removed | tagged

    # Counting the many words tagged PUNCT one by one would be slow. Their number is that of all
    # words that a tree loses, less `others`: the removed words with any other tag.
    others = np.zeros(len(batch), np.int64)
    for topic, words in further.items():
        batch = batch.counting_words(topic, batch.tags("UPOS"), words)
        others += batch.sum_per_tree(words)
    if batch.unattached is not None and len(words := batch.unattached[~removed[batch.unattached]]):
        # Even where punctuation is kept, a mark without a head cannot be part of a tree.
        trees = np.searchsorted(batch.offsets, words, side="right") - 1
        batch = batch.counting_in(_UNATTACHED, Tags(np.zeros_like(trees), ("PUNCT",)), trees)
        others += np.bincount(trees, minlength=len(batch))
        removed[words] = True
    if batch.marks and settings.remove_punctuation:
        words, tags = batch.marks
        goes, stays = flagged[words], ~removed[words]
        if settings.remove_subtrees:
            stays &= ~words_with(batch, settings.remove_subtrees)[words]
        trees = np.searchsorted(batch.offsets, words, side="right") - 1
        batch = batch.counting_in(_PUNCTUATION, tags.take(goes), trees[goes])
        batch = batch.counting_in(_LEFT, tags.take(stays), trees[stays])
        others += np.bincount(trees[goes], minlength=len(batch))
    if not removed.any():
        return batch
    smaller = remove_words(batch, removed)
    return smaller.counting_per_tree(
        _PUNCTUATION, "PUNCT", batch.n_words - smaller.n_words - others
    )


def describe_punctuation(settings: Prepare, counts: Counts) -> str:
    """What was removed from the sentences that were measured.

    >>> describe_punctuation(Prepare(), {"removed punctuation": {"PU": 1200, ",": 3, "_": 1}})
    "punctuation removed (1,200 tagged PU, 3 tagged ',', 1 without a tag)"
    """
    if not settings.remove_punctuation:
        unattached = sum(counts.get(_UNATTACHED, {}).values())
        exception = f", but for {unattached:,} without a head" if unattached else ""
        return f"punctuation kept{exception}"
    if not counts.get(_PUNCTUATION):
        return "no punctuation found to remove"
    # Treebanks are matched after the counting, which knows only each piece's totals.
    when = "" if settings.parallel == "off" else ", counted before the treebanks were matched"
    return f"punctuation removed ({_by_tag(counts[_PUNCTUATION])}{when})"


def marks_left(counts: Counts) -> list[str]:
    """One warning, if punctuation was to be removed and some is still there."""
    if not counts.get(_LEFT):
        return []
    return [
        f"Some punctuation marks are still counted as words ({_by_tag(counts[_LEFT])}), which "
        "makes distances longer. If their tag is only for punctuation, add it to "
        "prepare.remove_upos. If their relation is punct, set prepare.punctuation = "
        '"upos_or_relation". Otherwise tag them PUNCT.'
    ]


def _by_tag(amounts: Mapping[str, int]) -> str:
    ranked = sorted(amounts.items(), key=lambda item: (-item[1], item[0]))
    parts = [
        f"{count:,} without a tag" if tag == "_" else f"{count:,} tagged {_shown(tag)}"
        for tag, count in ranked[:_TAGS_NAMED]
    ]
    if rest := sum(count for _, count in ranked[_TAGS_NAMED:]):
        parts.append(f"{rest:,} with other tags")
    return ", ".join(parts)


def _shown(tag: str) -> str:
    return tag if tag.isalnum() else repr(tag)
