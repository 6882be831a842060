"""What the first rows of a table show about the columns whose names say nothing.

A column of IDs, heads or words that goes unread gives wrong numbers without any fault. So the
reading by the header is tried against others, by how many of the first rows form trees.
"""

import itertools
import re
from collections.abc import Callable, Collection, Iterator, Sequence

from deplen.read.conllu.marks import is_mark_form
from deplen.read.ud_labels import UD_RELATIONS, UD_TAGS, base_relation
from deplen.sheets.cells import MISSING

Roles = dict[str, int]  # The index of each column, by its name in `read.columns`.
_WHOLE = re.compile(r"(-?[0-9]{1,9})(?:[.,]0+)?")
_NO_VALUE = (*MISSING, "_", "-", "None", "null")
_ABOUT_THE_HEAD = re.compile(r"(?i)head|gov|parent|支配")
_HINTS = {"UPOS": re.compile(r"(?i)pos|tag|词性"), "DEPREL": re.compile(r"(?i)rel|dep|label|关系")}
_MANY_FORMS = 20
_TREE_ROLES = ("ID", "HEAD", "SENTENCE")


class FirstRows:
    """The rows below a header, as many as were read to find it."""

    def __init__(self, names: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        self.names, self._words, self._after_blank = names, list[list[str]](), list[bool]()
        is_after_blank = False
        for row in rows:
            cells = [cell.strip() for cell in row[: len(names)]]
            if sum(map(bool, cells)) < 2:
                is_after_blank |= not any(cells) or cells[0][:2] in ("</", "<s")
            elif not (cells[0][:1] == "#" and "=" in "".join(cells)):
                self._words.append(cells + [""] * (len(names) - len(cells)))
                self._after_blank.append(is_after_blank)
                is_after_blank = False
        self._texts = [[row[i] for row in self._words] for i in range(len(names))]
        self._numbers: dict[int, list[int | None]] = {}

    def blank_rows_end_sentences(self, roles: Roles) -> bool:
        """Whether they do so even where the IDs go on."""
        if "ID" not in roles or "SENTENCE" in roles or not any(self._after_blank):
            return False
        return self._in_trees(roles, True) > self._in_trees(roles, False)

    def completed(self, named: Roles) -> tuple[Roles, bool]:
        """The roles that fit these rows, and whether the user must confirm them.

        A column of UD's tags or relations needs no confirming, and neither do IDs that agree with
        the rows' own order. Anything else that would change the numbers does.
        """
        if "FORM" in named and self._cannot_be_forms(named["FORM"]):
            forms = [i for i in self._unused(named) if self._may_be_forms(i)]
            if forms:
                return self.completed(named | {"FORM": self._most_varied(forms)})[0], True
        roles, is_doubtful = self._with_best_trees(named)
        for role, labels, share in (("UPOS", UD_TAGS, 0.9), ("DEPREL", UD_RELATIONS, 0.6)):
            found = [i for i in self._unused(roles) if self._share(i, labels) >= share]
            if found and role not in roles:
                # Another may hold the head's tag, which is hardly ever PUNCT.
                roles[role] = max(found, key=lambda i: self._texts[i].count("PUNCT"))
                is_doubtful |= len(found) > 1
        has_ud_tags = "UPOS" in roles and self._share(roles["UPOS"], UD_TAGS) >= 0.9
        forms = [i for i in self._unused(roles) if self._may_be_forms(i)]
        if forms and "FORM" not in roles and (is_doubtful or not has_ud_tags):
            roles["FORM"], is_doubtful = self._most_varied(forms), True
        for role, hint in _HINTS.items() if is_doubtful else ():
            found = [i for i in self._unused(roles) if hint.search(self.names[i])]
            if role not in roles and (found := [i for i in found if not self._is_numeric(i)]):
                roles[role] = found[0]
        return roles, is_doubtful

    def as_setting(self, roles: Roles) -> str:
        """These roles as the value of `read.columns`."""
        by_column = {i: role for role, i in roles.items() if role != "TEXT"}
        return " ".join(by_column.get(i, "_") for i in range(len(self.names)))

    def _with_best_trees(self, named: Roles) -> tuple[Roles, bool]:
        score = self._score(named) if "HEAD" in named else 0
        is_sound = 2 * score >= len(self._words)
        if is_sound and "ID" in named:
            return dict(named), False
        best = max(self._readings(named, is_sound), key=self._score, default=named)
        best_score = self._score(best) if "HEAD" in best else 0
        overrules = any(best.get(role) != named[role] for role in _TREE_ROLES if role in named)
        if overrules or "HEAD" not in named:
            is_better = best_score > max(2 * score, len(self._words) / 2)
        else:
            is_better = best_score > score
        return self._with_ids(best if is_better else named), is_better

    def _with_ids(self, roles: Roles) -> Roles:
        """Unread IDs would hide a later gap, or a multiword token."""
        score = self._score(roles) if "HEAD" in roles and "ID" not in roles else 0
        for column in self._unused(roles) if score else ():
            with_ids = roles | {"ID": column}
            if 0 < self._steps(column, 1) < 1 and self._score(with_ids) == score:
                return with_ids
        return dict(roles)

    def _readings(self, named: Roles, keeps_named: bool) -> Iterator[Roles]:
        """Every likely choice of the columns that make the trees, the named ones first."""
        tests: dict[str, Callable[[int], bool]] = {
            "ID": lambda i: self._steps(i, 1) > 0.4,
            # A constant column would hang all words under one, and a rising one in a chain.
            "HEAD": lambda i: self._is_numeric(i) and self._may_be_heads(i),
            "SENTENCE": lambda i: 0.4 < self._repeats(i) < 1,
        }
        others = {role: i for role, i in named.items() if role not in _TREE_ROLES}
        # In a table that was sorted by ID, the sentence's number would pass for the ID.
        free = [i for i in range(len(self.names)) if i not in named.values()]
        choices: list[list[int | None]] = []
        for role in _TREE_ROLES:
            candidates: list[int | None] = [named[role]] if role in named else []
            if not (candidates and keeps_named):
                if role == "ID" or (role == "SENTENCE" and not candidates):
                    candidates.append(None)  # The table may have no such column.
                candidates += [i for i in free if tests[role](i)][:8]
            choices.append(candidates)
        for choice in itertools.product(*choices):
            chosen = {role: i for role, i in zip(_TREE_ROLES, choice, strict=True) if i is not None}
            if len(set(chosen.values())) == len(chosen):
                yield others | chosen

    def _score(self, roles: Roles) -> int:
        at_blanks = self._in_trees(roles, True) if any(self._after_blank) else 0
        return max(self._in_trees(roles, False), at_blanks)

    def _in_trees(self, roles: Roles, at_blanks: bool) -> int:
        """How many words are in sentences of several words whose heads form one tree."""
        return sum(
            len(rows)
            for rows in self._sentences(roles, at_blanks)
            if len(rows) > 1 and self._is_tree(rows, roles)
        )

    def _sentences(self, roles: Roles, at_blanks: bool) -> list[list[int]]:
        ids = self._whole(roles["ID"]) if "ID" in roles else None
        keys = {roles[role]: "" for role in ("SENTENCE", "DOCUMENT") if role in roles}
        at_blanks |= ids is None and "SENTENCE" not in roles
        sentences: list[list[int]] = [[]]
        last_id = -1
        for row, cells in enumerate(self._words):
            changed = {i: cells[i] for i in keys if cells[i] not in (keys[i], *MISSING)}
            keys |= changed
            word_id = ids[row] if ids else 2
            starts_again = word_id is not None and word_id <= min(last_id, 1)
            if changed or starts_again or (at_blanks and self._after_blank[row]):
                sentences.append([])
            if word_id is not None:
                sentences[-1].append(row)
                last_id = word_id
        return sentences

    def _is_tree(self, rows: list[int], roles: Roles) -> bool:
        numbers, heads = self._whole(roles.get("ID", 0)), self._whole(roles["HEAD"])
        ids = [numbers[row] for row in rows] if "ID" in roles else range(1, len(rows) + 1)
        known, head_of, roots = set(ids), {}, 0
        for word_id, row in zip(ids, rows, strict=True):
            head, cells = heads[row], self._words[row]
            if head in known and head != word_id:
                head_of[word_id] = head
            elif head in (0, -1, word_id) or cells[roles["HEAD"]] in _NO_VALUE:
                roots += not any(cell == "PUNCT" or _is_mark(cell) for cell in cells)
            else:
                return False
        for _ in range(len(rows).bit_length()):  # Each round doubles the steps towards the root.
            head_of = {word: head_of[head] for word, head in head_of.items() if head in head_of}
        return roots <= 1 and not head_of and len(known) == len(rows)

    def _unused(self, roles: Roles) -> list[int]:
        free = (i for i in range(len(self.names)) if i not in roles.values())
        return [i for i in free if not _ABOUT_THE_HEAD.search(self.names[i])]

    def _whole(self, column: int) -> list[int | None]:
        if column not in self._numbers:
            matches = map(_WHOLE.fullmatch, self._texts[column])
            self._numbers[column] = [int(match[1]) if match else None for match in matches]
        return self._numbers[column]

    def _is_numeric(self, column: int) -> bool:
        return 2 * self._whole(column).count(None) <= len(self._words)

    def _steps(self, column: int, step: int) -> float:
        """The share of rows whose number is so much above that of the row before."""
        pairs = list(itertools.pairwise(self._whole(column)))
        return sum(a is not None and a + step == b for a, b in pairs) / max(len(pairs), 1)

    def _repeats(self, column: int) -> float:
        pairs = list(itertools.pairwise(self._texts[column]))
        return sum(b in (a, "") for a, b in pairs) / max(len(pairs), 1)

    def _may_be_heads(self, column: int) -> bool:
        return self._steps(column, 0) < 0.65 and self._steps(column, 1) < 0.65

    def _share(self, column: int, labels: Collection[str]) -> float:
        """Of the column's values, if there are several, the share that are among these labels."""
        values = [text for text in self._texts[column] if text not in _NO_VALUE]
        known = [text in labels or base_relation(text) in labels for text in values]
        return sum(known) / len(values) if len(set(values)) > 1 else 0

    def _most_varied(self, columns: list[int]) -> int:
        return max(columns, key=lambda i: len(set(self._texts[i])))

    def _cannot_be_forms(self, column: int) -> bool:
        """A column called `text` may hold the sentence, and one called `word` its number."""
        is_called_text = self.names[column].lower() == "text"
        return self._is_numeric(column) or (is_called_text and self._repeats(column) > 0.4)

    def _may_be_forms(self, column: int) -> bool:
        texts = set(self._texts[column])
        if self._is_numeric(column) or self._repeats(column) > 0.4:
            return False
        return len(texts) >= _MANY_FORMS or any(map(_is_mark, texts))


def _is_mark(cell: str) -> bool:
    return cell not in _NO_VALUE and is_mark_form(cell)
