"""The columns of `arcs`, which has a row for each word but the roots."""

import numpy as np
import pyarrow as pa

from deplen.batch import Wanted, offsets_of
from deplen.measures import clauses
from deplen.measures.crossings import crossings_per_arc
from deplen.measures.declarations import IDS, INTEGER, REAL, RELATIONS, TAGS, TEXT, ColumnRegistry
from deplen.measures.edge_degree import edge_degrees
from deplen.measures.ends import ArcEnds, arc_ends
from deplen.measures.fields import tag_of, text_of
from deplen.measures.per_tree import depths, subtree_sizes
from deplen.measures.sides import ranks
from deplen.measures.structure import intervening_heads
from deplen.measures.values import Column, Values
from deplen.native import arrow
from deplen.native.compiled import Array

ARC_COLUMNS = ColumnRegistry("arc column")


def _of_dependent(values: Values, of_words: Array) -> Array:
    return of_words.take(arc_ends(values).dependent)


def _of_head(values: Values, of_words: Array) -> Array:
    return of_words.take(arc_ends(values).head)


def _length_in_characters(values: Values) -> Array:
    import pyarrow.compute as pc

    lengths, zero = (
        pc.utf8_length(values.once(text_of, "FORM")),
        arrow.from_numpy(np.zeros(1, "i4")),
    )
    characters = arrow.to_numpy(pc.coalesce(lengths, zero[0]))
    middle = offsets_of(characters + 1)[:-1] + characters / 2
    distance: Array = np.abs(_of_dependent(values, middle) - _of_head(values, middle))
    has_forms = values.batch.sum_per_tree(characters) > 0
    return np.where(np.repeat(has_forms, values.n - 1), distance, np.nan)


def _declare_field(end: str, field: str, meaning: str) -> None:
    def compute(values: Values) -> pa.Array:
        return arrow.take(values.once(text_of, field), getattr(arc_ends(values), end))

    column(f"{end}_{field.lower()}", TEXT, f"The {end}'s {meaning}", compute, Wanted((field,)))


# fmt: off
column = ARC_COLUMNS.topic("Arcs: always", always=True)
column("dependent", INTEGER, "The dependent's position, from 1, after [prepare]",
       lambda v: head(v) + distance(v))
head: Column = column("head", INTEGER, "The head's position",
       lambda v: _of_dependent(v, v.batch.heads))
column("dependent_upos", TEXT, "The dependent's UPOS, in upper case; null for _",
       lambda v: tag_of(v, "UPOS", arc_ends(v).dependent), TAGS)
column("head_upos", TEXT, "The head's UPOS",
       lambda v: tag_of(v, "UPOS", arc_ends(v).head), TAGS)
column("relation", TEXT, "The dependent's relation, with its subtype; null for _",
       lambda v: tag_of(v, "DEPREL", arc_ends(v).dependent), RELATIONS)
distance: Column = column("distance", INTEGER,
       "dependent - head: positive if the head comes first",
       lambda v: (arc_ends(v).dependent - arc_ends(v).head).astype(np.int32))
column("crossings", INTEGER, "Arcs that cross this one",
       lambda v: _of_dependent(v, crossings_per_arc(v)))
column("length", INTEGER, "The absolute distance",
       lambda v: np.abs(distance(v)))
column("n_words", INTEGER, "The sentence's n",
       lambda v: np.repeat(v.n.astype(np.int32), v.n - 1))
column("dependent_id", INTEGER, "The dependent's ID in the input, before [prepare]",
       lambda v: _of_dependent(v, v.batch.word_id), IDS)
column("head_id", INTEGER, "The head's ID in the input",
       lambda v: _of_head(v, v.batch.word_id), IDS)

column = ARC_COLUMNS.topic("Arcs: words")
for end in ArcEnds._fields:
    _declare_field(end, "FORM", "form")
    _declare_field(end, "LEMMA", "lemma; null for _")
    _declare_field(end, "XPOS", "XPOS; null for _")
    _declare_field(end, "FEATS", "features; null for _")

column = ARC_COLUMNS.topic("Arcs: structure")
column("subtree_size", INTEGER, "Words in the dependent's subtree, itself included",
       lambda v: _of_dependent(v, subtree_sizes(v)).astype(np.int32))
column("depth", INTEGER, "The dependent's depth. The root has depth 0",
       lambda v: _of_dependent(v, depths(v)))
column("intervening_heads", INTEGER, "Words strictly between the two ends that have a dependent",
       lambda v: _of_dependent(v, intervening_heads(v)))
column("length_in_characters", REAL,
       "From the middle of one form to that of the other, with one space between words",
       _length_in_characters, Wanted(fields=("FORM",)))
column("rank", INTEGER, "Among the head's dependents on this side, from 1 for the nearest",
       lambda v: _of_dependent(v, ranks(v).rank))
column("side_count", INTEGER, "The head's dependents on this side",
       lambda v: _of_dependent(v, ranks(v).side_count))
column("edge_degree", INTEGER, "Words strictly between the two ends whose head is outside the arc",
       lambda v: _of_dependent(v, edge_degrees(v)))
column("clause_relation", TEXT, "The relation of the word that starts the head's clause",
       lambda v: clauses.clause_relation(v, arc_ends(v).head), clauses.NEEDS)
# fmt: on
