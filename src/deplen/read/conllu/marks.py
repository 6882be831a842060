"""Which words are punctuation, among those that a UD tag does not settle.

The rule looks at one word alone, so it does not depend on how a file is cut.
"""

import itertools
import re
import unicodedata
from collections.abc import Callable

import numpy as np

from deplen.batch import Marks, Tags
from deplen.native.compiled import Array
from deplen.native.strings import labels_at
from deplen.read.conllu.workspace import MARK_WITH_WORD_TAG, PUNCT, Workspace
from deplen.read.ud_labels import base_relation

_PENN_BRACKET = re.compile(r"(?i)-[LR][RSC]B-")
_ALSO_WORDS = frozenset("_%&#@*§")  # Unicode calls them punctuation, but they are read aloud.
# Letter case matters where it tells tag sets apart: LTP's wp is punctuation, Penn's WP a pronoun.
_PUNCTUATION_TAG = re.compile(
    r"(?i:PU|PUNC?T?|PUNKT|PONCT|PNCT|PUNTO|INTERP)(?:[^A-Za-z].*)?"
    r"|[.,:;!?()\"]|``|''|-[LR]RB-|HYPH|NFP"  # Penn, and the universal tags of Petrov et al.
    r"|\$[.,(]|\$\*?LRB\*?"  # STTS.
    r"|w[a-z]{0,2}"  # LTP, Peking University and ICTCLAS.
    r"|Z(?::.*)?|F[a-z]{1,2}|XP|MAD|MID|PAD"  # Prague, EAGLES, Copenhagen and Stockholm.
    r"|補助記号.*"  # UniDic.
)
_PUNCTUATION_RELATIONS = {"p", "wp", "pu", "punc", "pnct", "ponct", "mpunc", "auxk", "auxx"}
# First bytes in UTF-8 that only digits and Latin, Cyrillic, Chinese or Korean letters have.
_WORD_STARTS = b"\xc4\xc5\xd0\xd1\xe5\xe6\xe7\xe8\xe9\xeb\xec"
_STARTS_A_WORD = np.array([bytes([byte]).isalnum() or byte in _WORD_STARTS for byte in range(256)])
_DAMAGED_MARK = re.compile(r".*\ufffd.*|&#?\w+;")


def punctuation_in(text: Array, space: Workspace, words: Array) -> tuple[Array, Marks]:
    """Whether each of these words is punctuation, and the marks among them not tagged PUNCT."""
    kinds = space.kinds[words]
    is_punctuation, doubtful = kinds == PUNCT, np.flatnonzero(kinds > PUNCT)
    is_punctuation[doubtful], stays, tags = _classify(
        text, space.mark_fields[words[doubtful]], kinds[doubtful] == MARK_WITH_WORD_TAG
    )
    is_mark = is_punctuation[doubtful] | stays
    return is_punctuation, Marks(words[doubtful[is_mark]], tags.take(is_mark))


def _classify(text: Array, bounds: Array, has_ud_tag: Array) -> tuple[Array, Array, Tags]:
    """Whether each word is punctuation; whether it is a mark that stays a word; and its tag.

    `bounds` holds the bounds of each word's `MARK_FIELDS`. A word that `has_ud_tag` stays a word:
    it is only passed in because its form is a mark, which the run warns of.
    """
    form = _forms(text, bounds[:, 0])
    upos, xpos, relation = (_labels(text, bounds[:, i]) for i in (1, 2, 3))

    def has_tag(test: Callable[[str], object]) -> Array:
        either: Array = upos.where(test) | xpos.where(test)
        return either

    is_tagged_so = has_tag(_PUNCTUATION_TAG.fullmatch)
    is_punctuation = ~has_ud_tag & (
        relation.where(lambda name: base_relation(name) == "punct")
        | upos.where(lambda tag: tag.upper() == "SPACE")
        | form.where(is_mark_form)
        | (is_tagged_so & form.where(_ALSO_WORDS.__contains__))
    )
    is_called_so = is_tagged_so | relation.where(lambda r: r.lower() in _PUNCTUATION_RELATIONS)
    stays = ~is_punctuation & (has_ud_tag | (is_called_so & form.where(_may_be_mark)))
    codes = np.where(
        upos.where(lambda tag: tag in ("", "_")), xpos.codes + len(upos.names), upos.codes
    )
    return is_punctuation, stays, Tags(codes, tuple(tag or "_" for tag in upos.names + xpos.names))


def _labels(text: Array, bounds: Array) -> Tags:
    codes, names = labels_at(text, bounds)
    return Tags(codes, tuple([name or "" for name in names]))


def _forms(text: Array, bounds: Array) -> Tags:
    """The forms that may be marks. All others become one plain word, to spare testing each."""
    doubtful = np.flatnonzero(~_STARTS_A_WORD[text[bounds[:, 0]]] | (bounds[:, 0] == bounds[:, 1]))
    found, names = _labels(text, bounds[doubtful])
    is_odd = ~np.array(list(map(str.isalnum, names)), np.bool_)
    codes = np.zeros(len(bounds), np.int64)
    codes[doubtful] = (np.cumsum(is_odd) * is_odd)[found]
    return Tags(codes, ("word", *itertools.compress(names, is_odd.tolist())))


def is_mark_form(form: str) -> bool:
    """Whether a form is punctuation whatever its tag.

    >>> [is_mark_form(form) for form in ("?!", "``", "。", "-LRB-", "%", "+", "e.g.", "")]
    [True, True, True, True, False, False, False, False]
    """
    if not form or form in _ALSO_WORDS:
        return False
    is_all_marks = all(sign == "`" or unicodedata.category(sign)[0] == "P" for sign in form)
    return is_all_marks or bool(_PENN_BRACKET.fullmatch(form))


def _may_be_mark(form: str) -> bool:
    return not any(map(str.isalnum, form)) or bool(_DAMAGED_MARK.fullmatch(form))
