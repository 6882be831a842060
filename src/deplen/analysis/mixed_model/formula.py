"""Formulas such as `dl_mean ~ level * task + log(n_words)`. They are parsed, and never run."""

import re
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from deplen.errors import ConfigError

FUNCTIONS = ("log", "number", "factor", "curve")
SQUARE = "^2"

_PLAIN_NAME = r"[^\s`~+\-*:^()|/,=]+"
_TOKEN = re.compile(rf"`(?:[^`]|``)+`|{_PLAIN_NAME}|\S")
_EXAMPLE = "dl_mean ~ level + log(n_words)"
_MOST_TERMS = 200
_MOST_PARENTHESES = 50


class Predictor(NamedTuple):
    """A column, perhaps within one of `FUNCTIONS` or with `SQUARE`."""

    column: str
    function: str = ""

    def __str__(self) -> str:
        name = quoted(self.column)
        return f"{self.function}({name})" if self.function in FUNCTIONS else name + self.function


Term: TypeAlias = tuple[Predictor, ...]  # Several predictors make an interaction.


class Formula(NamedTuple):
    text: str
    response: tuple[str, ...]  # A column, or two whose difference is modelled.
    terms: tuple[Term, ...]  # In R's order, and without the intercept.

    @property
    def predictors(self) -> list[Predictor]:
        return list(dict.fromkeys(predictor for term in self.terms for predictor in term))

    @property
    def columns(self) -> list[str]:
        explaining = (predictor.column for predictor in self.predictors)
        return list(dict.fromkeys([*self.response, *explaining]))

    @property
    def response_name(self) -> str:
        return " - ".join(self.response)


def parse_formula(text: str) -> Formula:
    """The response and the terms, with `a * b` written out.

    >>> [term_name(term) for term in parse_formula("omega ~ a * log(b) + `c d`^2").terms]
    ['a', 'log(b)', '`c d`^2', 'a:log(b)']
    """
    if not isinstance(text, str) or not text.strip():
        raise ConfigError(f"The formula must be text, such as {_EXAMPLE!r}.")
    return _FormulaParser(text).formula()


def term_name(term: Term) -> str:
    return ":".join(map(str, term))


def quoted(column: str) -> str:
    """A column's name as a formula must spell it.

    >>> quoted("feats.Number"), quoted("meta::date")
    ('feats.Number', '`meta::date`')
    """
    is_plain = re.fullmatch(_PLAIN_NAME, column) and column not in ("0", "1")
    return column if is_plain else f"`{column.replace('`', '``')}`"


class _FormulaParser:
    """Recursive descent. As in R, `:` binds more tightly than `*`, and `*` than `+`."""

    def __init__(self, text: str) -> None:
        self._text = text.strip()
        self._tokens: list[str] = _TOKEN.findall(text)[::-1]  # The next one is last.
        self._predictors: list[Predictor] = []

    def formula(self) -> Formula:
        if "|" in self._tokens:
            raise self._error(
                "Leave out the part with |, and give its column as the unit, as in --unit student. "
                "Each unit gets a random intercept. Random slopes and crossed units are not fitted."
            )
        if self._tokens.count("~") != 1:
            raise self._error(f"It needs one ~, with the measure on its left, as in {_EXAMPLE!r}.")
        if self._tokens.count("(") > _MOST_PARENTHESES:
            raise self._error("It has too many parentheses.")
        response = [self._name()]
        if self._take("-"):
            response.append(self._name())
        if not self._take("~"):
            raise self._error(
                "Left of ~ there must be one column, or the difference of two, as in "
                "dl_actual - dl_min_projective. Put backticks around a name with spaces or signs."
            )
        terms = self._sum()
        if self._tokens:
            raise self._unexpected("+, * or :")
        ordered = [tuple(sorted(term, key=self._predictors.index)) for term in terms if term]
        return Formula(self._text, tuple(response), tuple(sorted(ordered, key=len)))

    def _sum(self) -> list[frozenset[Predictor]]:
        terms = self._product()
        while self._take("+"):
            terms = self._distinct([*terms, *self._product()])
        return terms

    def _product(self) -> list[frozenset[Predictor]]:
        terms = self._interaction()
        while self._take("*"):
            others = self._interaction()
            terms = self._distinct([*terms, *others, *(a | b for a in terms for b in others)])
        return terms

    def _interaction(self) -> list[frozenset[Predictor]]:
        terms = self._operand()
        while self._take(":"):
            others = self._operand()
            terms = self._distinct(a | b for a in terms for b in others)
        return terms

    def _operand(self) -> list[frozenset[Predictor]]:
        if self._take("("):
            terms = self._sum()
            self._expect(")")
            return terms
        if self._take("1"):
            return [frozenset()]
        if self._tokens[-1:] == ["0"] or self._tokens[-2:] == ["1", "-"]:
            raise self._unexpected("a column")
        predictor = Predictor(self._name())
        if self._take("("):
            if predictor.column not in FUNCTIONS:
                raise self._error(
                    f"There is no function {predictor.column}(). A term is a column, log(x), x^2, "
                    "number(x), factor(x) or curve(x)."
                )
            predictor = Predictor(self._name(), predictor.column)
            if not self._take(")"):
                raise self._error(f"{predictor.function}() takes one column, as in {predictor}.")
        if self._take("^"):
            if predictor.function or not self._take("2"):
                raise self._error("The only power is a column's square, as in n_words^2.")
            predictor = Predictor(predictor.column, SQUARE)
        self._predictors.append(predictor)
        return [frozenset([predictor])]

    def _name(self) -> str:
        token = self._tokens[-1] if self._tokens else ""
        if len(token) > 2 and token.startswith("`"):
            return self._tokens.pop()[1:-1].replace("``", "`")
        if not re.fullmatch(_PLAIN_NAME, token):
            raise self._unexpected("a column")
        return self._tokens.pop()

    def _distinct(self, terms: Iterable[frozenset[Predictor]]) -> list[frozenset[Predictor]]:
        distinct = list(dict.fromkeys(terms))
        if len(distinct) > _MOST_TERMS:
            raise self._error(f"It has more than {_MOST_TERMS} terms. Join some with +, not *.")
        return distinct

    def _take(self, token: str) -> bool:
        is_next = self._tokens[-1:] == [token]
        if is_next:
            self._tokens.pop()
        return is_next

    def _expect(self, token: str) -> None:
        if not self._take(token):
            raise self._unexpected(token)

    def _unexpected(self, due: str) -> ConfigError:
        if not self._tokens:
            return self._error(f"It ends where {due} should follow.")
        if self._tokens[-1:] == ["0"] or self._tokens[-2:] == ["1", "-"]:
            return self._error("There is always an intercept, so leave out 0 or - 1.")
        return self._error(
            f"It has {self._tokens[-1]!r} where {due} should stand. Put backticks around a name "
            "with spaces or signs, as in `meta::date`."
        )

    def _error(self, cause: str) -> ConfigError:
        return ConfigError(f"The formula {self._text[:200]!r} cannot be read. {cause}")
