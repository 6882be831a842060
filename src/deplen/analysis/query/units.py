"""Units: the sets of rows that an interval or a test takes as independent of each other."""

import functools
from collections.abc import Sequence

from deplen.analysis.frames import Names, listed
from deplen.analysis.query.selection import Selection
from deplen.analysis.query.sources import IS_TEXT, SENTENCE_KEY, StoredSource
from deplen.errors import warn_user


def need_their_file(selection: Selection, names: Sequence[str]) -> bool:
    """Whether these columns need `source` too: two files may each have a document `1`."""
    return ("document" in names or "sentence" in names) and selection.has("source")


class Units:
    """The units of a selection. Rows with equal values in `keys` are one unit.

    Without `keys`, each sentence is a unit. With them, so is each sentence that `lacks_one`.
    """

    def __init__(self, selection: Selection, unit: Names | None = None) -> None:
        self.selection, self.names = selection, listed(unit or ())
        self.is_chosen = bool(self.names)
        self.name = " and ".join(map(str, self.names)) or "sentence"
        self.keys: list[str] = []
        self.lacks_one = "false"
        self._is_lack_known = False
        if self.names and not ("sentence" in self.names and selection.has("source")):
            keys = [selection.key(name) for name in self.names]
            # Among the units document and speaker, a null speaker still has its document.
            self.lacks_one = f"({' AND '.join(f'{key} IS NULL' for key in keys)})"
            if need_their_file(selection, self.names):
                keys.append(selection.key("source"))
            self._set_keys(keys)

    @classmethod
    def chosen_or_texts(cls, selection: Selection, unit: Names | None) -> "Units":
        """The units that are named, or else the result's texts, or else its sentences.

        A text is a document, or a file without documents that is not one of UD's splits.
        """
        units = cls(selection, unit)
        if units.is_chosen or not selection.has("source"):
            return units
        source = selection.key("source")
        document = selection.key("document") if selection.has("document") else "NULL"
        everything = Selection(selection.source, table="sentences")
        is_text = f"({document} IS NOT NULL OR {IS_TEXT})"
        columns = {"file": everything.key("source"), "document": document, "is_text": is_text}
        (rows,) = everything.queries(columns)
        counts = selection.source.database.fetch(
            "SELECT count(document), count(*) - count(document) "
            f"FROM (SELECT DISTINCT file, document FROM ({rows}) WHERE is_text)"
        )
        documents, files = (column[0].as_py() for column in counts.columns)
        if documents + files < 2:
            return units
        kinds = [kind for kind, count in (("document", documents), ("file", files)) if count]
        units.name, units.is_chosen = " or ".join(kinds), True
        units.names = ["document"] if documents else ["source"]
        units.lacks_one, units._is_lack_known = f"(NOT {is_text})", True
        units._set_keys([source, document] if documents else [source])
        return units

    @functools.cached_property
    def as_numbers(self) -> list[str]:
        """SQL that tells the units apart: one number, if that saves time, and otherwise `keys`."""
        source, table = self.selection.source, self.selection.table
        if not self.keys:
            return [SENTENCE_KEY]
        if not isinstance(source, StoredSource) or table == "sentences":
            return self.keys
        number = source.number_sentences(table, self.keys)
        return [number] if number else self.keys

    @functools.cached_property
    def lone_rows(self) -> int:
        """How many rows have no unit but their sentence."""
        if not self.keys:
            return 0
        return int(self.selection.totals(f"count(*) FILTER ({self.lacks_one})")[0])

    @property
    def plural(self) -> str:
        """As in "documents", or "values of student" for a column of the user's."""
        is_noun = self.name in ("sentence", "document", "file", "document or file")
        return self.name.replace(" or ", "s or ") + "s" if is_noun else f"values of {self.name}"

    def describe(self) -> str:
        """As in "each document, and each sentence without one,"."""
        return f"each {self.name}" + (
            ", and each sentence without one," if self._has_lone_rows else ""
        )

    @functools.cached_property
    def _has_lone_rows(self) -> bool:
        """Quicker than `lone_rows`, since the first such row ends the search."""
        if not self.keys:
            return False
        (rows,) = self.selection.queries({"lacks_one": self.lacks_one}, by_part=False)
        return bool(
            len(self.selection.source.database.fetch(f"FROM ({rows}) WHERE lacks_one LIMIT 1"))
        )

    def warn_if_too_narrow(self, by: Sequence[str]) -> None:
        """Of rows without a unit, and of texts that are ignored although a group has several."""
        selection = self.selection
        if not self.is_chosen:
            texts = Units.chosen_or_texts(selection, None)
            if texts.is_chosen and not texts._are_groups(by):
                warn_user(
                    f"These intervals take sentences as independent, although the result has "
                    f"{texts.name.replace(' or ', 's and ')}s, so they may be far too narrow. Give "
                    f'the unit, as in --unit {texts.names[0]} or unit="{texts.names[0]}". The unit '
                    "`sentence` keeps them as they are."
                )
        elif not self._is_lack_known and self.lone_rows:
            warn_user(
                f"{self.lone_rows:,} of {selection.size:,} {selection.table} have no "
                f"{' and no '.join(map(str, self.names))}. Each such sentence counts as a unit of "
                "its own, so intervals may be too narrow. If each file is one text, take `source` "
                "as the unit."
            )

    def _are_groups(self, by: Sequence[str]) -> bool:
        """Whether each group lies within one text, which its interval is then about."""
        sentences = Selection(self.selection.source, table="sentences")
        groups = [sentences.key(name) for name in by if sentences.has(name)] or ["0"]
        texts = [sentences.key(name) for name in ("source", "document") if sentences.has(name)]
        group_names = [f"group_{number}" for number in range(len(groups))]
        text_names = [f"text_{number}" for number in range(len(texts))]
        columns = dict(zip([*group_names, *text_names], [*groups, *texts], strict=True))
        (rows,) = sentences.queries(columns)
        mixed = (
            f"SELECT 1 FROM (SELECT DISTINCT * FROM ({rows})) "
            f"GROUP BY {', '.join(group_names)} HAVING count(*) > 1 LIMIT 1"
        )
        return not len(sentences.source.database.fetch(mixed))

    def _set_keys(self, keys: list[str]) -> None:
        of_sentence = (key for key in self.selection.sentence_keys if key not in keys)
        self.keys = [*keys, *(f"CASE WHEN {self.lacks_one} THEN {key} END" for key in of_sentence)]
