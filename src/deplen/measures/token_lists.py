"""Calling a user's functions on sentences, each as a `conllu.TokenList`.

This runs in other processes, so it imports nothing that is slow to load.
"""

import traceback
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from conllu import Metadata, Token, TokenList
from conllu.parser import parse_comment_line, parse_dict_value, parse_nullable_value

from deplen.errors import DeplenError

Functions = Mapping[str, Callable[[TokenList], Any]]
# The cells of a word's line in `SentenceCells.words`.
CELLS = ("FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "MISC")


class SentenceCells(NamedTuple):
    source: str
    ordinal: int
    sent_id: str | None
    comments: str | None  # Its comment lines.
    words: str  # A line for each word, with tabs between the `CELLS`.


def call_on_each(
    functions: Functions, sentences: Sequence[SentenceCells]
) -> dict[str, list[Any]] | DeplenError:
    """Each function's values, or the error about the first call that raised.

    The error is returned, so that the caller can raise the first in the order of the input.
    """
    values: dict[str, list[Any]] = {name: [] for name in functions}
    for sentence in sentences:
        for name, function in functions.items():
            tokens = _token_list(sentence)  # A new one each time, since a function may change it.
            try:
                values[name].append(function(tokens))
            except Exception as cause:
                return _failure(name, sentence, cause)
    return values


def _token_list(sentence: SentenceCells) -> TokenList:
    """With the types that `conllu.parse` gives. That would also cut a form at two spaces."""
    tokens = []
    for position, line in enumerate(sentence.words.split("\n"), 1):
        form, lemma, upos, xpos, feats, head, deprel, misc = line.split("\t")
        token = Token(
            id=position,
            form=form,
            lemma=lemma,
            upos=upos,
            xpos=parse_nullable_value(xpos),
            feats=parse_dict_value(feats),
            head=int(head),
            deprel=deprel,
            deps=None,
            misc=parse_dict_value(misc),
        )
        tokens.append(token)
    lines = (line.strip("\ufeff \t") for line in (sentence.comments or "").split("\n"))
    comments = (pair for line in lines if line[:1] == "#" for pair in parse_comment_line(line))
    return TokenList(tokens, Metadata(comments))


def _failure(name: str, sentence: SentenceCells, cause: Exception) -> DeplenError:
    called = f" (sent_id {sentence.sent_id})" if sentence.sent_id else ""
    error = DeplenError(
        f"The function {name!r} failed on sentence {sentence.ordinal} of {sentence.source}{called}"
        f": {type(cause).__name__}: {cause}"
    )
    # A note reaches the main process, where the cause and its traceback would be lost.
    error.add_note("".join(traceback.format_exception(cause)).rstrip())
    error.__cause__ = cause
    return error
