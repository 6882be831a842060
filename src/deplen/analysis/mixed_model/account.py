"""A fitted model in sentences that could stand in a paper. They claim only what was tested.

A large p is called inconclusive, and comes with the interval of what remains possible.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from deplen.analysis.mixed_model.design import INTERCEPT
from deplen.analysis.mixed_model.fitting import FEWEST_DF, FittedModel, are_too_few
from deplen.analysis.mixed_model.formula import Formula, Predictor, Term, term_name
from deplen.analysis.mixed_model.observations import Observations, is_factor

LEVEL = 0.05
_MOST_PAIRS_TOLD = 3
_IN_WORDS = {
    "dl_mean": "mean dependency distance",
    "dl_actual": "total dependency length",
    "length": "dependency length",
    "arcs.length": "dependency length",
    "arcs.distance": "signed dependency distance",
    "omega": "optimality (Ω)",
    "head_first": "the share of head-first arcs",
    "n_words": "sentence length",
}
_NEEDS = {"dl_mean": "mean distance, which needs two words", "omega": "Ω, which needs three words"}
_REGULAR_NOUNS = "author document essay learner sentence speaker student treebank writer"
_NOUNS = {noun: (noun, f"{noun}s") for noun in _REGULAR_NOUNS.split()} | {
    "child": ("child", "children"),
    "parallel_key": ("set of translations", "sets of translations"),
    "source": ("file", "files"),
}
_ROBUST_TESTS = (
    "Bell, R. M. and McCaffrey, D. F. (2002). Bias reduction in standard errors for linear "
    "regression with multi-stage samples. Survey Methodology 28(2), 169-181.",
    "Pustejovsky, J. E. and Tipton, E. (2018). Small-sample methods for cluster-robust variance "
    "estimation and hypothesis testing in fixed effects models. Journal of Business & Economic "
    "Statistics 36(4), 672-683.",
)
_HOLM = (
    "Holm, S. (1979). A simple sequentially rejective multiple test procedure. Scandinavian "
    "Journal of Statistics 6(2), 65-70."
)


def measure_in_words(formula: Formula) -> str:
    return _IN_WORDS.get(formula.response_name, formula.response_name)


def term_in_words(term: Term) -> str:
    """As in "the logarithm of sentence length"."""
    forms = {"log": "the logarithm of {}", "^2": "the square of {}"}
    names = (forms.get(p.function, "{}").format(_IN_WORDS.get(p.column, p.column)) for p in term)
    return " × ".join(names)


def decimals_for(errors: pd.Series) -> int:
    """Enough to show two digits of a typical standard error."""
    typical = errors.dropna().median() if errors.notna().any() else 0.1
    return max(0, 1 - math.floor(math.log10(typical)))


def describe_method(
    formula: Formula, rows: Observations, fitted: FittedModel, *, also_at_equal_length: bool
) -> str:
    table, unit = rows.selection.table, noun_for(rows.unit_names)
    count = len(rows.unit) if rows.counts is None else int(rows.counts.sum())
    data = f"{count:,} {table}"
    if (unit, table) == ("sentence", "sentences"):
        data += ", taken as independent"
    else:
        data += f" from {fitted.units:,} {plural_for(rows.unit_names)}"
    if rows.per_names:
        each = "" if fitted.rows == fitted.units else f" ({fitted.rows:,} means)"
        data += f", averaged for each {noun_for(rows.per_names)}{each}"
    effects = _joined([_effect_in_words(term) for term in formula.terms]) or "only an intercept"
    if fitted.rows == fitted.units:
        kind = f"a linear regression on {effects}"
    else:
        are = "a fixed effect" if len(formula.terms) < 2 else "fixed effects"
        kind = (
            f"a linear mixed model, fitted by REML, with {effects} as {are} and a random "
            f"intercept for each {unit}"
        )
    sentences = [
        f"We analysed {measure_in_words(formula)} in {data}{_left_out(rows)}. We used {kind}."
    ]
    if also_at_equal_length:
        length = "mean sentence length" if rows.per_names else "sentence length"
        sentences.append(
            f"To compare at equal sentence length, a second model added a cubic in the logarithm "
            f"of {length}."
        )
    sentences.append(
        f"Tests are two-sided and use standard errors clustered by {unit} (CR2), with small-sample "
        "degrees of freedom (Bell and McCaffrey 2002; Pustejovsky and Tipton 2018)."
    )
    if _has_adjusted_pairs(fitted):
        sentences.append(
            "The p-values of pairs are adjusted by Holm's (1979) method within each factor; their "
            "confidence intervals (CI) are not."
        )
    return " ".join(sentences)


def references(fitted: FittedModel) -> list[str]:
    cited = [*_ROBUST_TESTS, _HOLM] if _has_adjusted_pairs(fitted) else _ROBUST_TESTS
    return ["References:", *sorted(cited)]


def noun_for(columns: Sequence[str]) -> str:
    """What a value of these columns is, as in "file" or "student and task"."""
    return " and ".join(_NOUNS.get(name, (name,))[0] for name in columns)


def plural_for(columns: Sequence[str]) -> str:
    if len(columns) > 1:
        return f"combinations of {noun_for(columns)}"
    return _NOUNS[columns[0]][1] if columns[0] in _NOUNS else f"values of {columns[0]}"


class Findings:
    """What one model shows about each of some terms."""

    def __init__(self, formula: Formula, rows: Observations, fitted: FittedModel) -> None:
        self._formula, self._rows, self._fitted = formula, rows, fitted
        self._measure = measure_in_words(formula)
        self._tests = {test.term: test for test in fitted.tests.itertuples()}
        self._coefficients = {row.term: row for row in fitted.coefficients.itertuples()}
        self.is_any_inconclusive = False

    def paragraph(self, opening: str, terms: Sequence[Term]) -> str:
        """`opening` starts the first sentence, as "At equal sentence length, " does."""
        sentences = [sentence for term in terms for sentence in self._about(term)]
        first, *others = sentences or [self._mean()]
        return " ".join(map(self._capitalised, [opening + first, *others]))

    def _mean(self) -> str:
        """Only for a difference is it of interest whether the mean is 0."""
        mean = self._coefficients[INTERCEPT]
        details = _t_test(mean) if len(self._formula.response) > 1 else _interval(mean)
        return f"on average, {self._measure} was {_value(mean)} ({details})."

    def _untested(self, name: str) -> str:
        return (
            f"the {plural_for(self._rows.unit_names)} were too few, or too alike, to test {name}."
        )

    def _inconclusive(self, question: str, test: Any) -> str:
        self.is_any_inconclusive = True
        return f"the test of {question} was inconclusive ({_f_test(test)})."

    def _about(self, term: Term) -> Iterator[str]:
        if (test := self._tests.get(term_name(term))) is None:
            return
        if len(term) > 1:
            yield self._interaction(term, test)
        elif self._is_factor(term[0]):
            yield from self._factor(term[0], test)
        else:
            yield self._number(term[0], test)

    def _factor(self, factor: Predictor, test: Any) -> Iterator[str]:
        name, measure = term_in_words((factor,)), self._measure
        pairs = _higher_first(self._fitted.pairs[self._fitted.pairs["factor"] == factor.column])
        partners = [
            p for term in self._formula.terms if factor in term for p in term if p != factor
        ]
        over = _joined(list(dict.fromkeys(term_in_words((p,)) for p in partners)))
        pair = next(pairs.itertuples())
        averaged = f", averaged over {over}" if over else ""
        if math.isnan(test.p):
            yield self._untested(f"{name} as a whole")
        elif len(pairs) == 1 and test.p < LEVEL:
            yield f"{measure} was {_difference(pair)}{averaged} ({_t_test(pair)})."
        elif len(pairs) == 1:
            self.is_any_inconclusive = True
            yield (
                f"the comparison of {_sides(pair, 'and')} was inconclusive{averaged}: "
                f"{_sides(pair, 'minus')} was {_value(pair)} ({_t_test(pair)})."
            )
        elif test.p < LEVEL:
            yield f"{measure} differed by {name}{averaged} ({_f_test(test)})."
        else:
            question = f"whether {measure} differs by {name}{averaged}{',' if over else ''}"
            yield self._inconclusive(question, test)
        if len(pairs) > 1:
            yield from self._pairs(pairs)

    def _pairs(self, pairs: pd.DataFrame) -> Iterator[str]:
        tested = pairs.dropna(subset="p").sort_values("estimate", ascending=False)
        clear = tested[tested["p_holm"] < LEVEL]
        self.is_any_inconclusive |= len(clear) < len(tested)
        if len(clear):
            told = clear.head(_MOST_PAIRS_TOLD)
            shown = [
                f"{_difference(pair)} ({_interval(pair)}, adjusted {_p(pair.p_holm)}"
                f"{_caution(pair.df)})"
                for pair in told.assign(se=told["se"].median()).itertuples()  # For equal decimals.
            ]
            if len(clear) > _MOST_PAIRS_TOLD:
                yield f"of the {len(tested):,} pairs tested, {len(clear):,} differed."
                yield f"in the {len(shown)} that differed most, it was {_joined(shown)}."
            else:
                yield f"it was {_joined(shown)}."
            if rest := len(tested) - len(clear):
                others = f"{rest:,} pairs were" if rest > 1 else "pair was"
                yield f"the other {others} inconclusive."
        elif len(tested):
            pair = next(tested.itertuples())
            yield (
                f"each of the {len(tested):,} pairs tested was inconclusive after adjustment; the "
                f"largest estimate, for {_sides(pair, 'minus')}, was {_value(pair)} "
                f"({_interval(pair)}{_caution(pair.df)})."
            )

    def _number(self, number: Predictor, test: Any) -> str:
        name, measure = term_in_words((number,)), self._measure
        if math.isnan(test.p):
            return self._untested(name)
        self.is_any_inconclusive |= test.p >= LEVEL
        if number.function == "curve":
            if test.p < LEVEL:
                return f"{measure} varied with {name} ({_f_test(test)})."
            return self._inconclusive(f"whether {measure} varies with {name}", test)
        slope = self._coefficients[str(number)]
        step = "per year" if name == "year" else "for each increase of 1"
        if sum(other.column == number.column for other in self._formula.predictors) > 1:
            # With x^2 beside it, the coefficient of x is not the trend.
            return f"the coefficient of {name} was {_value(slope)} ({_t_test(slope)})."
        estimate = f"the slope was {_value(slope)} {step} ({_t_test(slope)})"
        if test.p < LEVEL:
            direction = "rose" if slope.estimate > 0 else "fell"
            return f"{measure} {direction} with {name}: {estimate}."
        return f"the test of a linear trend over {name} was inconclusive: {estimate}."

    def _interaction(self, term: Term, test: Any) -> str:
        name = f"the interaction {term_in_words(term)}"
        terms = list(map(set, self._formula.terms))
        if math.isnan(test.p):
            return self._untested(name)
        self.is_any_inconclusive |= test.p >= LEVEL
        # Without its lower terms, or below a higher one, a term's test is about something else.
        is_highest = not any(set(term) < other for other in terms)
        if not is_highest or any(set(term) - {predictor} not in terms for predictor in term):
            return f"testing that the coefficients of {term_name(term)} are 0 gave {_f_test(test)}."
        if test.p >= LEVEL:
            return self._inconclusive(name, test)
        *others, last = (term_in_words((p,)) for p in sorted(term, key=self._is_factor))
        effect = "interaction" if others[1:] else "effect"
        return (
            f"the {effect} of {_joined(others)} depended on {last} ({_f_test(test)}), so the "
            "averages need not hold in every group."
        )

    def _is_factor(self, predictor: Predictor) -> bool:
        return is_factor(self._rows.selection, predictor)

    def _capitalised(self, sentence: str) -> str:
        """A column's own name keeps its letters."""
        is_name = sentence.startswith(f"{self._formula.response_name} ")
        return sentence if is_name else sentence[0].upper() + sentence[1:]


def _left_out(rows: Observations) -> str:
    nulls = rows.selection.nulls.items()
    causes = [f"{count:,} with no {_NEEDS.get(name, name)}" for name, count in nulls]
    return f", leaving out {_joined(causes)}" if causes else ""


def _effect_in_words(term: Term) -> str:
    if len(term) == 1 and term[0].function == "curve":
        return f"a cubic in the logarithm of {term_in_words(term)}"
    return term_in_words(term)


def _has_adjusted_pairs(fitted: FittedModel) -> bool:
    return bool(fitted.pairs["factor"].duplicated().any())


def _higher_first(pairs: pd.DataFrame) -> pd.DataFrame:
    """The pairs with no negative difference, which a sentence can tell most simply."""
    swapped = pairs.rename(
        columns={"first": "second", "second": "first", "low": "high", "high": "low"}
    )
    swapped[["estimate", "low", "high"]] *= -1
    return pd.concat([pairs[pairs["estimate"] >= 0], swapped[pairs["estimate"] < 0]])


def _sides(pair: Any, between: str) -> str:
    return f"{_level(pair, 'first')} {between} {_level(pair, 'second')}"


def _level(pair: Any, side: str) -> str:
    """A level that is no name by itself, as 2 or True, comes with its factor."""
    level = getattr(pair, side)
    is_bare = level[:1].isdigit() or level.startswith("below ") or level in ("True", "False")
    return f"{pair.factor} {level}" if is_bare else f"'{level}'"


def _difference(pair: Any) -> str:
    return f"higher for {_sides(pair, 'than for')} by {_value(pair)}"


def _value(row: Any, name: str = "estimate") -> str:
    return f"{getattr(row, name):z,.{decimals_for(pd.Series([row.se]))}f}"


def _interval(row: Any) -> str:
    return f"95% CI {_value(row, 'low')} to {_value(row, 'high')}"


def _t_test(row: Any) -> str:
    statistic = f"t({row.df:.1f}) = {row.estimate / row.se:z.2f}"
    return f"{_interval(row)}, {statistic}, {_p(row.p)}{_caution(row.df)}"


def _f_test(test: Any) -> str:
    return f"F({test.df1}, {test.df2:.1f}) = {test.F:.2f}, {_p(test.p)}{_caution(test.df2)}"


def _p(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def _caution(df: float) -> str:
    return f"; unreliable with under {FEWEST_DF} degrees of freedom" if are_too_few(df) else ""


def _joined(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
