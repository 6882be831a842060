"""Many trees in flat arrays: what reading, preparing and measuring hand to each other."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import NamedTuple, Self, TypeVar

import numpy as np
import pyarrow as pa

from deplen.native import arrow
from deplen.native.compiled import Array
from deplen.native.strings import strings_at

Value = TypeVar("Value")
TAG_FIELDS = ("UPOS", "DEPREL")


@dataclasses.dataclass(frozen=True)
class Wanted:
    """What to read besides the heads. Whatever is not named here costs nothing.

    `fields` are columns of the input by their CoNLL-U names.
    `comments` are keys such as "text".
    `unprepared` keeps the trees as they were read beside the prepared ones.
    """

    fields: tuple[str, ...] = ()
    comments: tuple[str, ...] = ()
    unprepared: bool = False

    @property
    def needs_text(self) -> bool:
        """Whether a batch must keep the bytes that it was read from. IDs and tags do without."""
        return not set(self.fields) <= {"ID", *TAG_FIELDS}

    def __or__(self, other: "Wanted") -> "Wanted":
        return Wanted(
            tuple(dict.fromkeys(self.fields + other.fields)),
            tuple(dict.fromkeys(self.comments + other.comments)),
            self.unprepared or other.unprepared,
        )


class Tags(NamedTuple):
    """A label for each word: `names[codes[word]]`."""

    codes: Array
    names: tuple[str, ...]

    def where(self, test: Callable[[str], object]) -> Array:
        """Whether each word's label passes `test`."""
        return np.array([bool(test(name)) for name in self.names], np.bool_).take(self.codes)

    def take(self, words: Array) -> "Tags":
        return Tags(self.codes[words], self.names)


class Marks(NamedTuple):
    """The marks that lack the tag PUNCT, whether they count as punctuation or stay words.

    The batch lists them so that a run can name the tags it removed, and warn of marks it left.
    """

    words: Array
    tags: Tags


class Written(NamedTuple):
    """The bytes that a batch was read from. *Bounds* are a start and an end in those bytes."""

    text: Array
    sentences: Array  # The bounds of each row's lines.
    fields: Mapping[str, Array]  # For each wanted field, its bounds in each word that was read.
    columns: list[str]  # For each piece, the names of its columns.


class Drops(NamedTuple):
    """Sentences left out for one reason."""

    rows: Array
    lines: Array
    reason: str
    details: pa.Array


class Count(NamedTuple):
    """A tally for run.json: the sentence `rows[i]` has `amounts[i]` of the i-th label."""

    topic: str
    labels: Tags
    rows: Array
    amounts: Array | None = None  # None stands for 1 each.
    even_if_dropped: bool = False


@dataclasses.dataclass(frozen=True)
class Batch:
    """The sentences of some pieces.

    Every sentence that was read has a *row*. It is either one of the *trees*, which are still to be
    measured, or else in `drops`. The words of all trees lie end to end.
    """

    # For each row. Ordinals and lines count from 1 in the piece.
    piece: Array
    ordinal: Array
    line: Array
    comments: Mapping[str, pa.Array]
    # For each tree. Tree i has the words from offsets[i] up to offsets[i + 1].
    rows: Array
    offsets: Array
    n_read: Array  # The number of words before any were removed.
    # For each word.
    heads: Array  # The head's position in its tree, from 1, or 0 for a root.
    is_punctuation: Array | None = None  # None once words have been removed.
    marks: Marks | None = None  # None once words have been removed, or if there are no marks.
    unattached: Array | None = None  # The indices of marks without a head, which have head 0.
    labels: Mapping[str, Tags] = dataclasses.field(default_factory=dict)
    ids: Array | None = None
    as_read: Array | None = None  # The word's index in `written.fields`.

    written: Written | None = None  # If a field other than ID, UPOS and DEPREL is wanted.
    drops: tuple[Drops, ...] = ()
    counts: tuple[Count, ...] = ()
    unprepared: "Batch | None" = None

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def n_words(self) -> Array:
        return np.diff(self.offsets)

    @property
    def word_id(self) -> Array:
        """Each word's ID in the input."""
        return _asked_for("ID", self.ids)

    @property
    def text(self) -> Array:
        """The bytes that the batch was read from."""
        return _asked_for("The text", self.written).text

    def before_preparation(self) -> "Batch":
        """The trees as they were read, with those that `[prepare]` went on to skip."""
        return _asked_for("The unprepared tree", self.unprepared)

    def keeping_unprepared(self) -> Self:
        """Remember the present trees. The heads are copied, since steps may change them."""
        copy = dataclasses.replace(self, heads=self.heads.copy())
        return dataclasses.replace(self, unprepared=copy)

    def tags(self, name: str) -> Tags:
        """UPOS, in upper case, or DEPREL. A word without one has `_`."""
        codes, names = _asked_for(name, self.labels.get(name))
        return Tags(codes, tuple(map(str.upper, names)) if name == "UPOS" else names)

    def field_bounds(self, name: str) -> Array:
        """The bounds of each word's field in `written.text`."""
        bounds = _asked_for(name, self.written.fields.get(name) if self.written else None)
        return bounds if self.as_read is None else bounds.take(self.as_read, axis=0)

    def field(self, name: str) -> pa.Array:
        """Each word's field as it was written, or null if it is empty or has no column.

        UPOS and DEPREL are never null, but `_`.
        """
        if name in self.labels:
            return arrow.from_codes(*self.labels[name])
        return strings_at(_asked_for(name, self.written).text, self.field_bounds(name))

    def comment(self, name: str) -> pa.Array:
        """A comment's value for each tree."""
        values = _asked_for(name, self.comments.get(name))
        return values if len(values) == len(self) else values.take(arrow.from_numpy(self.rows))

    def sum_per_tree(self, numbers: Array) -> Array:
        """Given a number for each word, the sum for each tree."""
        return np.diff(offsets_of(numbers)[self.offsets])

    def with_tags(self, name: str, tags: Tags) -> Self:
        return dataclasses.replace(self, labels={**self.labels, name: tags})

    def with_words(self, kept: Array, heads: Array, offsets: Array) -> Self:
        """The same sentences with only the words that are `kept`, which have these new heads."""
        changed = dataclasses.replace(
            self, heads=heads, offsets=offsets, is_punctuation=None, marks=None, unattached=None
        )
        if self.written is None and self.ids is None and not self.labels:
            return changed
        words = np.flatnonzero(kept) if kept.dtype == np.bool_ else kept
        return dataclasses.replace(
            changed,
            labels={name: tags.take(words) for name, tags in self.labels.items()},
            ids=None if self.ids is None else self.ids[words],
            as_read=words if self.as_read is None else self.as_read[words],
        )

    def without(self, dropped: Array, reason: str, detail: str, number: Array) -> Self:
        """Move some trees to `drops`. `detail` is filled in with each one's `number`."""
        if not dropped.any():
            return self
        rows = self.rows[dropped]
        drops = Drops(rows, self.line[rows], reason, fill_in(detail, number[dropped]))
        words = np.repeat(~dropped, self.n_words)
        return dataclasses.replace(
            self.with_words(words, self.heads[words], offsets_of(self.n_words[~dropped])),
            rows=self.rows[~dropped],
            n_read=self.n_read[~dropped],
            drops=(*self.drops, drops),
        )

    def counting_words(
        self,
        topic: str,
        labels: Tags,
        where: Array | slice = slice(None),
        even_if_dropped: bool = False,
    ) -> Self:
        """Count words by label. Those of skipped sentences count only if `even_if_dropped`."""
        rows = np.repeat(self.rows, self.n_words)[where]
        count = Count(topic, Tags(labels.codes[where], labels.names), rows, None, even_if_dropped)
        return dataclasses.replace(self, counts=(*self.counts, count))

    def counting_in(self, topic: str, labels: Tags, trees: Array) -> Self:
        """Count labels, of which the i-th belongs to the tree `trees[i]`."""
        count = Count(topic, labels, self.rows[trees])
        return dataclasses.replace(self, counts=(*self.counts, count))

    def counting_per_tree(self, topic: str, label: str, amounts: Array) -> Self:
        """Count one label, of which each tree has the given amount."""
        count = Count(topic, Tags(np.zeros(len(self), np.int64), (label,)), self.rows, amounts)
        return dataclasses.replace(self, counts=(*self.counts, count))


def _asked_for(name: str, value: Value | None) -> Value:
    if value is None:
        raise LookupError(f"{name} was not read. Whatever uses it must name it in its `Wanted`.")
    return value


def offsets_of(lengths: Array) -> Array:
    """Where each of these lengths starts when they lie end to end, and where the last ends."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def count_within(offsets: Array) -> Array:
    """1, 2, 3 and so on, starting again at each offset."""
    counts: Array = np.arange(1, offsets[-1] + 1) - np.repeat(offsets[:-1], np.diff(offsets))
    return counts


def fill_in(template: str, first: Array, second: Array | int = 0) -> pa.Array:
    """`template` filled in with each row's numbers, formatting each distinct text once."""
    distinct, codes = np.unique(first.astype(np.int64) << 32 | second, return_inverse=True)
    texts = [template.format(*divmod(numbers, 1 << 32)) for numbers in distinct.tolist()]
    return arrow.from_codes(codes, texts)
