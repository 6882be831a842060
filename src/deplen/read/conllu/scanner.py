"""From pieces to a batch of validated trees."""

import itertools
import operator
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from deplen.batch import (
    TAG_FIELDS,
    Batch,
    Drops,
    Marks,
    Tags,
    Wanted,
    Written,
    count_within,
    fill_in,
    offsets_of,
)
from deplen.native.compiled import Array
from deplen.native.strings import labels_at, strings_at
from deplen.read.conllu.headless import settle_headless
from deplen.read.conllu.lines import PADDING
from deplen.read.conllu.marks import punctuation_in
from deplen.read.conllu.passes import comment_keys, scan_pieces, text_fields, total_of
from deplen.read.conllu.tallies import correct_lines, tallies_of
from deplen.read.conllu.workspace import PUNCT, SENTENCE, Workspace
from deplen.read.findings import FAULTS, Fault, Note, Tally
from deplen.read.reader import Piece

# The size of a batch is measured in bytes of input. Head vectors take very few, so each word and
# each sentence counts as at least this many.
_WORD_BYTES, _SENTENCE_BYTES = 32, 128


class Scanner:
    """Scans pieces as they come, while they are in the processor's cache, and joins the trees."""

    def __init__(self, wanted: Wanted, room: int = 0) -> None:
        """`room` is the number of bytes of input to expect, roughly."""
        self.tallies: list[Tally] = []  # For each piece.
        self.weight = 0  # The bytes scanned so far, but see `_WORD_BYTES`.
        self._wanted = wanted
        # Pieces are copied here if they are small, or if more than their words' tags is wanted.
        self._keeps_text = wanted.needs_text
        self._text, self._used = np.empty(room if self._keeps_text else 0, np.uint8), 0
        self._words = 0
        self._names: dict[str, dict[str, int]] = {}  # For each kind of label, the code of each.
        self._columns: list[str] = []
        self._found: dict[str, list[Array]] = {}
        self._comments: dict[str, list[pa.Array]] = {key: [] for key in wanted.comments}

    def scan(self, pieces: Sequence[Piece]) -> None:
        for _, alike in itertools.groupby(pieces, operator.attrgetter("columns")):
            self._scan_same_columns(list(alike))

    def batch(self) -> Batch:
        """The sentences of one or more pieces. Faulty ones become the batch's first drops."""
        sentences = self._joined("sentences").view(SENTENCE)
        counts = np.array([tally.sentences for tally in self.tallies])
        rows = np.flatnonzero(sentences["fault"] == 0)
        n_read = sentences["words"][rows]
        offsets = offsets_of(n_read)
        marks = self._found.get("marks")
        return Batch(
            piece=np.repeat(np.arange(len(counts)), counts),
            ordinal=count_within(offsets_of(counts)),
            line=sentences["line"],
            comments={key: pa.concat_arrays(values) for key, values in self._comments.items()},
            rows=rows,
            offsets=offsets,
            n_read=n_read,
            heads=self._joined("heads"),
            is_punctuation=self._joined("is_punctuation"),
            marks=Marks(np.concatenate(marks), self._tags("mark tags")) if marks else None,
            unattached=self._joined("unattached") if "unattached" in self._found else None,
            labels={name: self._tags(name) for name in TAG_FIELDS if name in self._wanted.fields},
            ids=count_within(offsets) if "ID" in self._wanted.fields else None,
            written=self._written(sentences) if self._keeps_text else None,
            drops=_drops(sentences),
        )

    def _scan_same_columns(self, pieces: list[Piece]) -> None:
        text, bounds = self._join_texts(pieces)
        space, per_piece = scan_pieces(text, bounds, pieces[0].columns, self._wanted)
        if per_piece.notes[:, Note.HEADLESS].any():
            self._add("unattached", self._words + settle_headless(text, space, per_piece))
        count, words = int(space.totals[0]["sentences"]), int(space.totals[0]["words"])
        correct_lines(pieces, space, per_piece)
        self.tallies += tallies_of(pieces, text, space, per_piece)
        self.weight += max(
            int(bounds[-1, 1] - bounds[0, 0]), _WORD_BYTES * words + _SENTENCE_BYTES * count
        )
        self._columns += [pieces[0].columns] * len(pieces)
        self._add("sentences", space.sentences[:count].view(np.int32).copy())
        self._add("heads", space.heads[:words])
        self._add("is_punctuation", self._punctuation(text, space, words))
        self._words += words
        for name, spans in zip(text_fields(self._wanted), space.fields[:, :words], strict=True):
            if self._keeps_text:
                self._add(f"{name} bounds", spans)
            if name in TAG_FIELDS:
                codes, labels = labels_at(text, spans)
                self._add_tags(name, Tags(codes, tuple([label or "_" for label in labels])))
        keys = comment_keys(self._wanted)
        for key, values in self._comments.items():
            spans = space.comments[:count, keys.index(key)]
            is_there = spans[:, 0] > 0
            values.append(
                strings_at(text, spans, is_there)
                if is_there.any()
                else pa.nulls(count, pa.string())
            )

    def _punctuation(self, text: Array, space: Workspace, words: int) -> Array:
        kinds = space.kinds[:words]
        if kinds.max(initial=0) <= PUNCT:
            return kinds.view(np.bool_)
        is_punctuation: Array = kinds == PUNCT
        doubtful = np.flatnonzero(kinds > PUNCT)
        is_punctuation[doubtful], marks = punctuation_in(text, space, doubtful)
        self._add("marks", self._words + marks.words)
        self._add_tags("mark tags", marks.tags)
        return is_punctuation

    def _join_texts(self, pieces: list[Piece]) -> tuple[Array, Array]:
        """One text that holds the pieces with room for their padding, and their bounds in it."""
        buffer, lengths = pieces[0].buffer, np.array([len(p.text or b"") for p in pieces])
        if buffer is not None and not self._keeps_text and all(p.buffer is buffer for p in pieces):
            starts = np.array([piece.start for piece in pieces])
            return buffer, np.stack([starts, starts + lengths], axis=1)
        start = self._used if self._keeps_text else 0
        starts = start + offsets_of(lengths + PADDING)
        self._used = int(starts[-1])
        if self._used > len(self._text):
            earlier, self._text = self._text, np.empty(2 * self._used, np.uint8)
            self._text[:start] = earlier[:start]
        bounds, room = np.stack([starts[:-1], starts[1:] - PADDING], axis=1), self._text.data
        for piece, (at, end) in zip(pieces, bounds.tolist(), strict=True):
            room[at:end] = piece.text or b""
        return self._text, bounds

    def _add(self, name: str, values: Array) -> None:
        self._found.setdefault(name, []).append(values)

    def _add_tags(self, name: str, tags: Tags) -> None:
        known = self._names.setdefault(name, {})
        codes = [known.setdefault(label, len(known)) for label in tags.names]
        self._add(name, np.array(codes, np.int32).take(tags.codes))

    def _tags(self, name: str) -> Tags:
        return Tags(self._joined(name), tuple(self._names[name]))

    def _written(self, sentences: Array) -> Written:
        bounds = np.stack([sentences["start"], sentences["end"]], axis=1)
        fields = {name: self._joined(f"{name} bounds") for name in text_fields(self._wanted)}
        return Written(self._text[: self._used], bounds, fields, self._columns)

    def _joined(self, name: str) -> Array:
        return np.concatenate(self._found[name])


def count_sentences(piece: Piece) -> int:
    text, buffer = piece.text or b"", piece.buffer
    if buffer is None:
        buffer = np.frombuffer(bytearray(text) + bytes(PADDING), np.uint8)
    return total_of(buffer[piece.start :], len(text), piece.columns, "sentences")


def _drops(sentences: Array) -> tuple[Drops, ...]:
    drops = []
    for fault in np.flatnonzero(np.bincount(sentences["fault"])[1:]) + 1:
        rows = np.flatnonzero(sentences["fault"] == fault)
        reason, detail = FAULTS[Fault(int(fault))]
        details = fill_in(detail, sentences["found"][rows], sentences["expected"][rows])
        drops.append(Drops(rows, sentences["fault_line"][rows], reason, details))
    return tuple(drops)
