"""What a result offers to choose from, in a linguist's words."""

import functools
from typing import NamedTuple

from deplen.analysis.labels import group_name
from deplen.analysis.query.available_columns import computed_numbers
from deplen.analysis.query.columns import find_column, table_for
from deplen.analysis.query.selection import Selection
from deplen.analysis.query.sources import StoredSource
from deplen.analysis.query.units import Units
from deplen.measures.columns import PROVENANCE, catalogue


class Term(NamedTuple):
    label: str
    meaning: str = ""


_WITH_MINIMA = "dl_actual,dl_min_projective,dl_min_unconstrained"
_IN_EVERY_RESULT = ("distance", "dl_mean", "omega", "n_words", "dl_actual", _WITH_MINIMA)
MEASURES = {
    "distance": Term(
        "Mean distance (MDD), pooled",
        "How many words apart a word and its head are, on average over all dependencies. "
        "Neighbours are 1 apart. It grows with the length of the sentences.",
    ),
    "dl_mean": Term(
        "Mean distance, by sentence",
        "Each sentence's own mean distance, averaged. Short and long sentences count the same.",
    ),
    "omega": Term(
        "Optimality (omega, Ω)",
        "How short a sentence's dependencies are for its tree: 1 if no order of its words is "
        "shorter, 0 if a random order does as well. It needs three words or more.",
    ),
    "n_words": Term("Sentence length", "The number of words that were measured."),
    "dl_actual": Term("Total dependency length", "The sum of all distances in a sentence."),
    _WITH_MINIMA: Term(
        "Total length and its minima",
        "A sentence's sum of distances as attested, in the shortest order that keeps each "
        "phrase together (projective), and in the shortest order of all (unconstrained).",
    ),
    "direction": Term(
        "Head direction, pooled", "The share of all dependencies whose head comes first."
    ),
    "head_initial": Term(
        "Head direction, by sentence", "The share of a sentence's dependencies with the head first."
    ),
    "dl_longest": Term("Longest dependency", "The greatest distance in a sentence."),
    "adjacent": Term("Adjacent dependencies", "The share of dependencies between neighbours."),
    "mean_depth": Term(
        "Hierarchical distance (MHD)", "How many steps a word is below the root, on average."
    ),
    "crossings": Term("Crossings", "The pairs of dependencies in a sentence that cross."),
    "ndd": Term(
        "Normalised distance (NDD)",
        "The mean distance, adjusted for the sentence's length and the position of its root.",
    ),
    "dl_expected_projective": Term(
        "Total length in random order",
        "The sum of distances to be expected if each head's phrases were shuffled.",
    ),
    "clauses": Term("Clauses", "The number of clauses in a sentence. It needs UD's labels."),
    "length": Term(
        "Length of a dependency", "Its distance. Single dependencies are counted, not sentences."
    ),
}
_LABELS = {
    "treebank": "Treebank",
    "language": "Language",
    "split": "Split",
    "folder": "Folder",
    "source": "File",
    "document": "Document",
    "n_words": "Sentence length",
    "relation": "Relation",
    "head_upos": "Head's part of speech",
    "dependent_upos": "Dependent's part of speech",
    "upos": "Word's part of speech",
    "form": "Word",
    "text": "Text of the sentence",
}
_OF_FILES = ("language", "folder", "treebank", "split", "source", "document")
_OF_WORDS = ("relation", "head_upos", "dependent_upos", "upos")
_NEVER_OWN = {*PROVENANCE, "document", "parallel_key", "sent_id", "n_words", "n_removed"}
_FEW_GROUPS, _MOST_SUGGESTED = 30, 200


class Menus:
    """Each menu maps a column to its term. One with a single value makes no groups."""

    def __init__(self, source: StoredSource) -> None:
        self.source, sentences = source, Selection(source, table="sentences")
        computed, stored = computed_numbers(sentences), source.names("sentences")
        ours = {*computed, *_NEVER_OWN, "text", "heads"}
        # A comma would divide the name in a command.
        metadata = [n for n in stored if not (n in ours or n.startswith("dl_") or "," in n)]
        users_numbers = [name for name in metadata if source.holds_numbers("sentences", name)]
        counted = [name for name in dict.fromkeys([*metadata, *_OF_FILES]) if sentences.has(name)]
        counts = sentences.totals(*(f"count(DISTINCT {sentences.key(n)})" for n in counted))
        sizes = dict(zip(counted, counts, strict=True))
        if sizes.get("language"):  # UD's folders are its treebanks.
            del sizes["folder"]
        elif sizes["treebank"] == sizes["source"] > 1:
            del sizes["treebank"]
        varied = [name for name in sizes if sizes[name] > 1]
        of_words = [name for name in _OF_WORDS if name not in metadata and self._has(name)]
        self.numbers = {"n_words", *users_numbers}
        self.groups = _terms([*(varied or ["treebank"]), "n_words", *of_words], metadata)
        few = (n for n in varied if sizes[n] <= _FEW_GROUPS and n not in self.numbers)
        self.first_group = next(few, next(iter(self.groups)))
        self.measures = self._measures(computed, users_numbers)
        texts = Units.chosen_or_texts(sentences, None)
        self.usual_unit = texts.name
        # Where only some files have documents, each of the other files is one unit.
        names = [*texts.names, "source"] if " or " in texts.name else texts.names
        self.usual_unit_names = names or ["sentence"]
        units = [name for name in varied if name in (*metadata, "document", "source", "treebank")]
        self.units = _terms(units, metadata) | {"sentence": Term("Sentence")}
        if "document" in varied:
            for name in source.manifest["config"].get("metadata", {}).get("comments", ()):
                self.units[f"document,{name}"] = Term(f"{name} within a document")
        single = {name: term for name, term in self.measures.items() if self._has(name)}
        searchable = ["text", "form"] if self._has("form") else ["text"]
        self.conditions = self.groups | _terms(searchable, []) | single

    def values_of(self, name: str) -> list[str]:
        """The commonest values of a column of groups."""
        if name not in self.groups or name in self.numbers:
            return []
        selection = Selection(self.source, [name])
        (rows,) = selection.queries({"found": selection.key(name)}, by_part=False)
        commonest = f"GROUP BY found ORDER BY count(*) DESC, found LIMIT {_MOST_SUGGESTED}"
        found = self.source.database.fetch(f"SELECT found FROM ({rows}) {commonest}")
        return sorted(group_name(value) for value in found[0].to_pylist() if value is not None)

    def _has(self, name: str) -> bool:
        is_signed = name == "distance"  # In `arcs` it is signed, unlike the measure.
        table = table_for(self.source, [name])
        return not is_signed and find_column(self.source, table, name) is not None

    def _measures(self, computed: list[str], users_numbers: list[str]) -> dict[str, Term]:
        there = {*_IN_EVERY_RESULT, *computed}
        there |= {"direction"} if "head_initial" in computed else set()
        there |= {"direction", "length"} if self.source.names("arcs") else set()
        measures = {name: term for name, term in MEASURES.items() if name in there}
        further = list(computed)
        for table in ("arcs", "words"):
            if self.source.names(table):
                further += computed_numbers(Selection(self.source, table=table))
        for name in further:
            measures.setdefault(name, Term(name, _meanings().get(name, "")))
        return measures | {name: Term(name, "A column of your own.") for name in users_numbers}


def _terms(names: list[str], metadata: list[str]) -> dict[str, Term]:
    return {name: Term(name if name in metadata else _LABELS[name]) for name in names}


@functools.cache
def _meanings() -> dict[str, str]:
    topics = reversed(catalogue().values())  # A name that two tables have means the sentence's.
    return {name: f"{meaning}." for rows in topics for name, _, meaning in rows}
