"""The columns of `words`, which has a row for each word of each prepared tree."""

import re

import numpy as np

from deplen.batch import Wanted, count_within
from deplen.errors import ConfigError
from deplen.measures import clauses, memory_costs
from deplen.measures.declarations import IDS, INTEGER, RELATIONS, TAGS, TEXT, ColumnRegistry
from deplen.measures.ends import arc_ends
from deplen.measures.fields import attribute_of, tag_of, text_of
from deplen.measures.per_tree import depths, subtree_sizes
from deplen.measures.values import Column

WORD_COLUMNS = ColumnRegistry("word column")
_ATTRIBUTE = re.compile(r"(feats|misc)\.(.*)", re.DOTALL)


def attribute_column(name: str) -> Column | None:
    """The column for a name such as `feats.Number` or `misc.TokenId`; None for any other name."""
    if not (found := _ATTRIBUTE.fullmatch(name)):
        return None
    field, attribute = found[1].upper(), found[2]
    if not attribute or not attribute.isprintable() or {"=", "|"} & set(attribute):
        raise ConfigError(
            f"The word column {name!r} names no attribute. Give only the part before the =, as in "
            "feats.Number or misc.TokenId."
        )
    return Column(
        name,
        TEXT,
        f"One attribute of {field}; null where a word lacks it",
        lambda v: attribute_of(v, field, attribute),
        Wanted(fields=(field,)),
    )


def _declare_field(field: str, meaning: str) -> None:
    column(field.lower(), TEXT, meaning, lambda v: v.once(text_of, field), Wanted((field,)))


# fmt: off
column = WORD_COLUMNS.topic("Words: always", always=True)
column("position", INTEGER, "The word's position, from 1, after [prepare]",
       lambda v: count_within(v.batch.offsets))
column("id", INTEGER, "Its ID in the input, before [prepare]",
       lambda v: v.batch.word_id, IDS)
_declare_field("FORM", "Its form")
column("upos", TEXT, "Its UPOS, in upper case; null for _",
       lambda v: tag_of(v, "UPOS"), TAGS)
column("head", INTEGER, "Its head's position; 0 for the root",
       lambda v: v.batch.heads)
column("relation", TEXT, "Its relation, with the subtype; null for _",
       lambda v: tag_of(v, "DEPREL"), RELATIONS)

column = WORD_COLUMNS.topic("Words: fields")
_declare_field("LEMMA", "The word's lemma; null for _")
_declare_field("XPOS", "Its XPOS; null for _")
_declare_field("FEATS", "Its features; null for _")
_declare_field("MISC", "Its MISC; null for _")

column = WORD_COLUMNS.topic("Words: structure")
column("depth", INTEGER, "The word's depth. The root has depth 0",
       depths)
column("subtree_size", INTEGER, "Words in its subtree, itself included",
       lambda v: subtree_sizes(v).astype(np.int32))
column("valency", INTEGER, "Its number of dependents",
       lambda v: np.bincount(arc_ends(v).head, minlength=len(v.batch.heads)))
column("clause", INTEGER, "The position of the word that starts its clause",
       clauses.clause_position, clauses.NEEDS)
column("clause_relation", TEXT, "The relation of the word that starts its clause",
       clauses.clause_relation, clauses.NEEDS)

column = WORD_COLUMNS.topic("Words: memory costs")
column("integrations", INTEGER, "Arcs between the word and earlier words",
       memory_costs.integrations, RELATIONS)
column("integration_cost", INTEGER, "Sum over those arcs of the nouns and verbs under them",
       memory_costs.integration_cost, TAGS | RELATIONS)
column("open_arcs", INTEGER, "Arcs that pass over the word",
       memory_costs.open_arcs, RELATIONS)
column("storage_cost", INTEGER, "Later words that have an arc to this word or to an earlier one",
       memory_costs.storage_cost, RELATIONS)
# fmt: on
