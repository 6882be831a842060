"""Formats that deplen does not read: how to know them, and how to convert them."""

import re
from typing import NamedTuple

_SEARCHED_BYTES = 1 << 16  # Of each piece.


class OtherFormat(NamedTuple):
    sign: re.Pattern[bytes]
    refusal: str


# The first whose sign occurs names the file.
_FORMATS = [
    OtherFormat(
        re.compile(rb"<proiel\b|<token\s[^<>]{0,999}\bhead-id="),
        "It is PROIEL XML, whose trees have empty nodes. Use the UD version of the treebank, or "
        "export it with `proiel convert conll-x`, from the Ruby gem proiel-cli.",
    ),
    OtherFormat(
        re.compile(rb"<word\s(?=[^<>]{0,999}\bhead=)[^<>]{0,999}\brelation="),
        "It is XML of the Ancient Greek and Latin Dependency Treebank (AGLDT) or Arethusa. Use "
        "the UD version of the treebank, or export the attributes id, form, postag, head and "
        "relation of each word as a table, with a column sent_id.",
    ),
    OtherFormat(
        re.compile(rb"<terminals>|<graph\s[^<>]{0,999}\broot="),
        "It is TIGER XML, which holds phrases and not dependencies. Use a dependency version of "
        "the corpus, or export one with a converter such as Tiger2Dep.",
    ),
    OtherFormat(
        re.compile(rb"\n\* (?:\d++ )?-?\d++[DPAI]\b|\A\* (?:\d++ )?-?\d++[DPAI]\b"),
        "It is in the format of KNP or CaboCha, which links bunsetsu and not words. To measure "
        "those, export a table with a row per bunsetsu and the columns sent_id, id and head, as "
        "with the library rhoknp. For words, parse the text again with a UD parser such as GiNZA.",
    ),
    OtherFormat(
        re.compile(
            rb"(?<![^\r\n])[ \t\[]*+[\w:]++\([^\t\r\n]{1,99}-\d+'*, ?[^\t\r\n]{1,99}-\d+'*\)"
        ),
        "It holds Stanford typed dependencies, such as nsubj(fell-2, Snow-1), which may leave "
        "words out or give them two heads. Get CoNLL-U instead: run CoreNLP with "
        "-outputFormat conllu, or convert trees with its UniversalDependenciesConverter.",
    ),
    OtherFormat(
        re.compile(rb"\([A-Z][^\s()]{0,30}+\s*+\([^\s()]{1,30}+ [^\s()]{1,99}+\)"),
        "It holds Penn brackets, which are phrases and not dependencies. Export the trees as "
        "CoNLL-U. For English, CoreNLP's UniversalDependenciesConverter makes that export.",
    ),
    OtherFormat(
        # A vertical file has XML lines too, but tabs between the columns of its words.
        re.compile(rb"\A(?:\xef\xbb\xbf|\s)*+<\?xml(?!(?s:.*?)[^\s>]\t)"),
        "It is XML of a kind that deplen does not read. If it holds trees, export them as CoNLL-U, "
        "or as a table with a row per word. If it holds only text, save that as plain text for "
        "`deplen parse`.",
    ),
]


def refusal_by_name(text: bytes | memoryview) -> tuple[int, str] | None:
    """For text without any head: the rank of the format that it shows, and the refusal."""
    opening = bytes(text[:_SEARCHED_BYTES])
    found = (rank for rank, format in enumerate(_FORMATS) if format.sign.search(opening))
    return next(((rank, _FORMATS[rank].refusal) for rank in found), None)
