"""The trees of a batch as CoNLL-U."""

import collections
import functools
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from deplen.batch import Batch, Wanted, Written, offsets_of
from deplen.native import arrow
from deplen.native.byte_writer import SLACK, padded, put_byte, put_bytes, put_field, put_number
from deplen.native.compiled import Array, bare_kernel, inlined
from deplen.native.strings import ThreadBuffers
from deplen.read.conllu.columns import column_names
from deplen.read.conllu.lines import DASH, LF, SPACE, TAB, new_cuts
from deplen.reordering import misc
from deplen.reordering.other_lines import (
    DEPREL,
    FIELDS,
    FORM,
    HEAD,
    MISC,
    TOKEN,
    WIDTH,
    field_columns,
    put_comments,
)

_COPIED = FIELDS[FORM:HEAD]
NEEDS = Wanted(fields=("ID", *_COPIED, "DEPREL", "MISC"))
_TEXT_KEY, _NO_DEPS = tuple(b"# text ="), tuple(b"\t_\t")
# What a word's line and a token's line may hold that the input's did not: numbers, tabs and `_`.
_ADDED_PER_WORD = 96
_buffers = ThreadBuffers()


class SentenceLines(NamedTuple):
    """Where some sentences stand in the text that was read."""

    text: Array
    lines: Array  # Offsets of each sentence's start, its last word's end, and the next sentence.
    piece: Array
    columns: Array  # For each piece, see `field_columns`.


class OutputWords(NamedTuple):
    """A batch's words. All but `copied` and `misc` are in the order in which they are written."""

    offsets: Array
    n_read: Array
    heads: Array
    old_id: Array
    as_read: Array
    copied: tuple[Array, ...]  # For each of `_COPIED`, the bounds of each word that was read.
    misc: Array
    relation: Array  # A code for each word: its text lies between two of the `relation_offsets`.
    relation_offsets: Array
    relation_text: Array


class SentenceScratch(NamedTuple):
    """Room for one sentence. Its multiword `tokens` and `new_id` are indexed by old ID."""

    cuts: Array
    tokens: Array
    new_id: Array


def as_conllu(batch: Batch) -> tuple[pa.Array, collections.Counter[str]]:
    """Each tree's lines and the blank one, and how often each attribute of MISC was dropped.

    The lines last only until this thread's next call.
    """
    sentences, words = _sentences(batch, batch.rows), _words(batch)
    relations = int(np.diff(words.relation_offsets) @ _counted(words))
    # A form is written twice, and a renumbered list can grow by less than thrice.
    size = _room(sentences, 3, relations + _ADDED_PER_WORD * len(batch.heads))
    out = _buffers.get(size)
    ends, attributes = np.zeros(len(batch) + 1, np.int64), misc.new_attributes()
    _put_trees(out, ends, sentences, words, _scratch(int(batch.n_read.max())), attributes)
    dropped = dict(zip(misc.NAMES, attributes.dropped.tolist(), strict=True))
    return _strings(out, ends), +collections.Counter(dropped)


def comments_of(batch: Batch, rows: Array) -> pa.Array:
    """The comments of any sentences, trees or not, as they would be written."""
    sentences, ends = _sentences(batch, rows), np.zeros(len(rows) + 1, np.int64)
    out = np.empty(_room(sentences, 1, len(rows)), np.uint8)
    _put_comments_of_each(out, ends, sentences, _scratch(0))
    return _strings(out, ends)


def further_columns(batch: Batch) -> collections.Counter[str]:
    """For each column that CoNLL-U does not have, the number of words that were read with it."""
    headers, found = _written(batch).columns, collections.Counter[str]()
    words = np.bincount(batch.piece[batch.rows], batch.n_words, len(headers)).astype(int).tolist()
    for header, count in zip(headers, words, strict=True):
        for name in _further(header):
            found[name] += count
    return +found


@functools.lru_cache
def _further(header: str) -> list[str]:
    return [name for name in column_names(header) if name not in (*FIELDS, "_")]


def _written(batch: Batch) -> Written:
    assert batch.written is not None, "The batch was read without NEEDS."
    return batch.written


def _sentences(batch: Batch, rows: Array) -> SentenceLines:
    written = _written(batch)
    columns = {header: field_columns(header) for header in set(written.columns)}
    by_piece = np.array([columns[header] for header in written.columns], np.int64)
    following = np.append(written.sentences[1:, 0], len(written.text))
    lines = np.column_stack([written.sentences, following])[rows]
    return SentenceLines(written.text, lines, batch.piece[rows], by_piece)


def _words(batch: Batch) -> OutputWords:
    fields, (codes, names) = _written(batch).fields, batch.tags("DEPREL")
    relations = [name.encode() for name in names]
    return OutputWords(
        batch.offsets,
        batch.n_read,
        batch.heads,
        batch.word_id,
        np.arange(len(batch.heads)) if batch.as_read is None else batch.as_read,
        tuple(fields[name] for name in _COPIED),
        fields["MISC"],
        codes,
        offsets_of(np.array([len(relation) for relation in relations])),
        padded(b"".join(relations)),
    )


def _counted(words: OutputWords) -> Array:
    return np.bincount(words.relation, minlength=len(words.relation_offsets) - 1)


def _room(sentences: SentenceLines, times: int, more: int) -> int:
    """A buffer's size: `times` the sentences' bytes, plus `more`. Unused pages take no memory."""
    return times * int(np.diff(sentences.lines).sum()) + more + 2 * SLACK


def _scratch(most_words: int) -> SentenceScratch:
    ids = most_words + 1
    return SentenceScratch(new_cuts(), np.zeros(ids, TOKEN), np.zeros(ids, np.int64))


def _strings(out: Array, ends: Array) -> pa.Array:
    return arrow.from_bytes(out[: ends[-1]], ends, np.ones(len(ends) - 1, np.bool_))


@bare_kernel
def _put_comments_of_each(
    out: Array, ends: Array, sentences: SentenceLines, scratch: SentenceScratch
) -> None:
    for i in range(len(sentences.lines)):
        ends[i + 1] = _put_comments_of(out, ends[i], sentences, i, scratch)


@inlined
def _put_comments_of(
    out: Array, at: int, sentences: SentenceLines, i: int, scratch: SentenceScratch
) -> int:
    text, lines, columns = sentences.text, sentences.lines[i], sentences.columns[sentences.piece[i]]
    return put_comments(out, at, text, lines, columns, scratch.cuts, scratch.tokens)


@bare_kernel
def _put_trees(
    out: Array,
    ends: Array,
    sentences: SentenceLines,
    words: OutputWords,
    scratch: SentenceScratch,
    attributes: misc.Attributes,
) -> None:
    text, tokens = sentences.text, scratch.tokens
    for tree in range(len(sentences.lines)):
        start, end = words.offsets[tree], words.offsets[tree + 1]
        old_id, new_id = words.old_id[start:end], scratch.new_id[: words.n_read[tree] + 1]
        for old in range(len(new_id)):
            new_id[old] = tokens[old].last = 0
        for position in range(len(old_id)):
            new_id[old_id[position]] = position + 1
        at = _put_comments_of(out, ends[tree], sentences, tree, scratch)
        _drop_broken_tokens(old_id, tokens)

        has_forms = sentences.columns[sentences.piece[tree], WIDTH] > 0  # Head vectors have none.
        at = _put_text(out, at, text, words, start, end, tokens, has_forms)
        for word in range(start, end):
            token, number = tokens[words.old_id[word]], word - start + 1
            if token.last:
                at = put_byte(out, put_number(out, at, number), DASH)
                at = put_number(out, at, new_id[token.last])
                at = _put_token(out, at, text, token, new_id, attributes)
            at = put_number(out, at, number)
            at = _put_word(out, at, text, words, word, has_forms, new_id, attributes)
        ends[tree + 1] = put_byte(out, at, LF)


@inlined
def _drop_broken_tokens(old_id: Array, tokens: Array) -> None:
    """Keep a token only if its words stand together and in order, and within no earlier token."""
    covered = 0
    for position in range(len(old_id)):
        token = tokens[old_id[position]]
        if token.last:
            end = position + 1
            while end < len(old_id) and old_id[end] == old_id[end - 1] + 1 <= token.last:
                end += 1
            if position >= covered and end > position + 1 and old_id[end - 1] == token.last:
                covered = end
            else:
                token.last = 0


@inlined
def _put_text(
    out: Array,
    at: int,
    text: Array,
    words: OutputWords,
    word: int,
    end: int,
    tokens: Array,
    has_forms: bool,
) -> int:
    """The comment with the forms of the words from `word` to `end`, or of their tokens."""
    for byte in _TEXT_KEY:
        at = put_byte(out, at, byte)
    while word < end:
        at, token = put_byte(out, at, SPACE), tokens[words.old_id[word]]
        if token.last:
            at = put_field(out, at, text, token.bounds[FORM, 0], token.bounds[FORM, 1])
            word += token.last - words.old_id[word]
        else:
            at = _put_form(out, at, text, words, word, has_forms)
        word += 1
    return put_byte(out, at, LF)


@inlined
def _put_form(
    out: Array, at: int, text: Array, words: OutputWords, word: int, has_forms: bool
) -> int:
    if not has_forms:
        return put_number(out, at, words.old_id[word])
    bounds = words.copied[0][words.as_read[word]]
    return put_field(out, at, text, bounds[0], bounds[1])


@inlined
def _put_word(
    out: Array,
    at: int,
    text: Array,
    words: OutputWords,
    word: int,
    has_forms: bool,
    new_id: Array,
    attributes: misc.Attributes,
) -> int:
    """A word's line, after its ID."""
    read, code = np.uint64(words.as_read[word]), words.relation[word]
    at = _put_form(out, put_byte(out, at, TAB), text, words, word, has_forms)
    for bounds in words.copied[1:]:
        at = put_field(out, put_byte(out, at, TAB), text, bounds[read, 0], bounds[read, 1])
    at = put_byte(out, put_number(out, put_byte(out, at, TAB), words.heads[word]), TAB)
    start, end = words.relation_offsets[code], words.relation_offsets[code + 1]
    at = put_bytes(out, at, words.relation_text, start, end)
    return _put_ending(out, at, text, words.misc[read], new_id, attributes)


@bare_kernel
def _put_token(
    out: Array, at: int, text: Array, token: Any, new_id: Array, attributes: misc.Attributes
) -> int:
    """A multiword token's line, after its range."""
    for i in range(FORM, DEPREL + 1):
        at = put_field(out, put_byte(out, at, TAB), text, token.bounds[i, 0], token.bounds[i, 1])
    return _put_ending(out, at, text, token.bounds[MISC], new_id, attributes)


@inlined
def _put_ending(
    out: Array, at: int, text: Array, bounds: Array, new_id: Array, attributes: misc.Attributes
) -> int:
    """An empty DEPS, the MISC within these bounds, and the line's end."""
    for byte in _NO_DEPS:
        at = put_byte(out, at, byte)
    return put_byte(out, misc.put_misc(out, at, text, bounds[0], bounds[1], new_id, attributes), LF)
