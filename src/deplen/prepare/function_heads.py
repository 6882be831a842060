"""Making function words the heads of their content words, by either of two published rules."""

import dataclasses

import numpy as np

from deplen.arrange.shape import head_of
from deplen.batch import Batch, Tags
from deplen.native.compiled import Array, bare_kernel, kernel
from deplen.prepare.labels import counting, is_kind_of
from deplen.read.ud_labels import base_relation

# The dependents of the content word that go along to its new head.
_CLAUSAL = "nsubj csubj iobj ccomp xcomp advcl advmod expl aux cop mark"
_PERIPHERAL = "obl list dislocated parataxis reparandum vocative discourse conj cc"
_FOLLOWERS = {
    "case": f"{_CLAUSAL} obj".split(),
    "cop": f"{_CLAUSAL} {_PERIPHERAL}".split(),
}


def raise_single(batch: Batch, label: str) -> Batch:
    """One pass over the heads, left to right, for the dependents with exactly this label.

    Where a word has one such dependent, and that has none itself, the two swap heads and
    relations (Futrell, Levy and Gibson 2020).
    """
    codes, names = batch.tags("DEPREL")
    has_label = np.array([name == label for name in names], np.bool_)
    follows = np.array([base_relation(n) in _FOLLOWERS.get(label, ()) for n in names], np.bool_)
    heads, codes, raised = batch.heads.copy(), codes.copy(), np.zeros(len(codes), np.bool_)
    _raise_single(heads, codes, batch.offsets, has_label, follows, raised)
    return _with_arcs(batch, heads, Tags(codes, names), raised)


def raise_every(batch: Batch, label: str) -> Batch:
    """One pass over the words, left to right, for those with this label or a subtype of it.

    Each takes the head and relation of its present head, which then hangs under it as
    `lifted_<label>` (Hahn, Jurafsky and Futrell 2020).
    """
    codes, names = batch.tags("DEPREL")
    lifted = f"lifted_{label.lower()}"
    names = names if lifted in names else (*names, lifted)
    has_label = np.array([is_kind_of(name, label) for name in names], np.bool_)
    heads, codes, raised = batch.heads.copy(), codes.copy(), np.zeros(len(codes), np.bool_)
    _raise_every(heads, codes, batch.offsets, has_label, names.index(lifted), raised)
    return _with_arcs(batch, heads, Tags(codes, names), raised)


def _with_arcs(batch: Batch, heads: Array, relations: Tags, raised: Array) -> Batch:
    batch = counting(batch, "function_heads", batch.tags("DEPREL"), raised)
    return dataclasses.replace(batch, heads=heads).with_tags("DEPREL", relations)


@bare_kernel
def _raise_every(
    heads: Array, codes: Array, offsets: Array, has_label: Array, lifted: int, raised: Array
) -> None:
    for tree in range(len(offsets) - 1):
        start = offsets[tree]
        for function in range(start, offsets[tree + 1]):
            if has_label[codes[function]] and heads[function] != 0:
                content = start + heads[function] - 1
                heads[function], codes[function] = heads[content], codes[content]
                heads[content], codes[content] = function - start + 1, lifted
                raised[function] = True


@kernel
def _raise_single(
    all_heads: Array,
    all_codes: Array,
    offsets: Array,
    has_label: Array,
    follows: Array,
    all_raised: Array,
) -> None:
    for tree in range(len(offsets) - 1):
        heads = all_heads[offsets[tree] : offsets[tree + 1]]
        codes = all_codes[offsets[tree] : offsets[tree + 1]]
        raised = all_raised[offsets[tree] : offsets[tree + 1]]
        for content in range(1, len(heads) + 1):
            if raised[content - 1]:  # A postposition would otherwise swap straight back.
                continue
            count, function = _labelled_dependents(heads, codes, has_label, content)
            if count != 1 or _labelled_dependents(heads, codes, has_label, function)[0]:
                continue
            raised[function - 1] = True
            heads[function - 1], heads[content - 1] = head_of(heads, content), function
            codes[function - 1], codes[content - 1] = codes[content - 1], codes[function - 1]
            for i in range(len(heads)):
                if heads[i] == content and follows[codes[i]]:
                    heads[i] = function


@kernel
def _labelled_dependents(
    heads: Array, codes: Array, has_label: Array, word: int
) -> tuple[int, int]:
    """How many dependents of `word` have the label, and the last of them."""
    count = last = 0
    for i in range(len(heads)):
        if heads[i] == word and has_label[codes[i]]:
            count, last = count + 1, i + 1
    return count, last
