"""The answer to a model: the groups, the tests, the pairs, and an account for a paper."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from deplen.analysis.frames import listed
from deplen.analysis.mixed_model import account
from deplen.analysis.mixed_model.fitting import (
    FittedModel,
    fit_model,
    warn_if_length_is_ignored,
    warn_of_weak_tests,
)
from deplen.analysis.mixed_model.formula import Formula, Predictor, parse_formula, quoted, term_name
from deplen.analysis.mixed_model.observations import Observations, is_factor, observe, require_unit
from deplen.analysis.query.columns import is_in_both
from deplen.analysis.query.conditions import parse_bins
from deplen.analysis.query.selection import Selection
from deplen.analysis.query.sources import StoredSource
from deplen.errors import ConfigError
from deplen.questions.answers import (
    P_VALUE,
    Answer,
    Audience,
    Conclusion,
    ShownColumn,
    ShownTable,
    about_the_rows,
)
from deplen.questions.kinds import ModelQuestion

_AS_THEY_STAND, _AT_EQUAL_LENGTH = "as the data stand", "at equal sentence length"
_USUAL_MEASURE = {"sentences": "dl_mean", "arcs": "length"}
# `deplen plot` takes these for pooled means, but a model needs a value for each row.
_NO_COLUMNS = {
    "distance": "To model dependency distance, use --measure dl_mean for sentences, or --measure "
    "length for arcs. With arcs.distance you get its signed value, in which left and right cancel.",
    "direction": "To model head direction, use --measure head_initial for sentences, or --measure "
    "head_first for arcs.",
}
_MOST_PAIRS = {"terminal": 21, "paper": 435}  # Those of 7 and of 30 groups.
_ABOUT_PAIRS = (
    "A CI is for its own pair alone, while p (Holm) allows for the number of pairs. In SDs is the "
    "difference over the standard deviation that the model leaves unexplained."
)
_DF = ShownColumn("df", "df", ",.1f")


class _NamedFit(NamedTuple):
    name: str  # Empty for a formula of the user's own.
    formula: Formula
    fitted: FittedModel

    def title(self, subject: str) -> str:
        return f"{subject}, {self.name}" if self.name else subject


def needs(question: ModelQuestion) -> tuple[list[str], str | None]:
    if not question.formula:
        names = [question.measure, *_groups_of(question), question.over]
        if question.over in parse_bins(question.bin):
            raise ConfigError(
                f"--over tests a trend in {question.over}, and --bin compares its bands. Give one."
            )
    elif flags := [name for name in ("measure", "by", "over") if getattr(question, name)]:
        raise ConfigError(f"Give a formula or --{flags[0]}, not both. A formula names all columns.")
    else:
        names = parse_formula(question.formula).columns
    return [*filter(None, names), *require_unit(question.unit), *question.per], None


def answer(question: ModelQuestion, source: StoredSource, audience: Audience) -> Answer:
    if question.measure in _NO_COLUMNS and question.measure not in source.names("sentences"):
        raise ConfigError(_NO_COLUMNS[question.measure])
    selection = Selection(source, needs(question)[0], where=question.where, bins=question.bin)
    formulas = _formulas(question, selection)
    rows = observe(selection, list(formulas.values())[-1], question.unit, question.per)
    fits = []
    for name, formula in formulas.items():
        try:
            fits.append(_NamedFit(name, formula, fit_model(formula, rows)))
        except ConfigError as error:
            if not fits:
                raise
            selection.note(f"There is no answer {name}. {error}")
    asked = fits[0].formula
    if question.formula:
        warn_if_length_is_ignored(asked, selection)

    groups = _groups(asked, rows)
    blocks: list[str | ShownTable] = [groups, _about_groups(rows), *_tests(fits)]
    for fit in fits:
        blocks += _coefficients(fit, asked, rows)
    blocks += _means(fits)
    is_complete = audience == "program" or question.file.lower().endswith(".xlsx")
    for fit in fits:
        blocks += _pairs(fit, None if is_complete else _MOST_PAIRS[audience])
    if rows.levels:
        blocks.append(_ABOUT_PAIRS)
    for paragraph in (
        *_account(fits, rows),
        [*_about_fits(fits), *about_the_rows(selection)],
    ):
        if audience == "terminal" and isinstance(blocks[-1], str):
            blocks.append("")  # A terminal has no other sign of a new paragraph.
        blocks += paragraph

    shown = [getattr(fit.fitted, name) for name in ("tests", "pairs", "means") for fit in fits]
    warn_of_weak_tests(shown + [fit.fitted.coefficients for fit in fits if not fit.name])
    return Answer(selection, blocks, _as_one_table(groups, fits))


def _groups_of(question: ModelQuestion) -> list[str]:
    by = listed([*question.by, *parse_bins(question.bin)])
    return by if by or question.over else ["treebank"]


def _formulas(question: ModelQuestion, selection: Selection) -> dict[str, Formula]:
    """The models to fit, by name. The last has all the columns."""
    if question.formula:
        return {"": parse_formula(question.formula)}
    if not (measure := question.measure or _USUAL_MEASURE.get(selection.table)):
        raise ConfigError("Say with --measure which column of the words is to be compared.")
    if not question.measure and is_in_both(selection.source, selection.table, measure):
        measure = f"{selection.table}.{measure}"
    plain = map(Predictor, _groups_of(question))
    by = [
        predictor if is_factor(selection, predictor) else predictor._replace(function="factor")
        for predictor in plain
    ]
    terms = [" * ".join(map(str, by)), question.over and str(Predictor(question.over, "number"))]
    formula = parse_formula(f"{quoted(measure)} ~ {' + '.join(filter(None, terms))}")
    if "n_words" in formula.columns:
        return {"": formula}
    at_equal_length = parse_formula(f"{formula.text} + curve(n_words)")
    return {_AS_THEY_STAND: formula, _AT_EQUAL_LENGTH: at_equal_length}


def _groups(formula: Formula, rows: Observations) -> ShownTable:
    """Each group's mean and SD over its units' own means. They rest on no model."""
    counts = np.ones(len(rows.unit), np.int64) if rows.counts is None else rows.counts
    pairs, pair = np.unique(rows.cell * rows.unit_count + rows.unit, return_inverse=True)
    means = pd.Series(np.bincount(pair, rows.response(formula)) / np.bincount(pair))
    values = means.groupby(pairs // rows.unit_count).agg(units="size", mean="mean", sd="std")
    table = rows.selection.table
    values.insert(1, table, np.bincount(rows.cell, counts).astype(np.int64))
    keys = {
        name: np.array(levels, object)[rows.cell_levels[name]]
        for name, levels in rows.levels.items()
    }
    spec = f",.{account.decimals_for(values['sd'][values['sd'] > 1e-12] / values['units'] ** 0.5)}f"
    measure, by = account.measure_in_words(formula), " and ".join(keys)
    return ShownTable(
        f"Observed: {measure}{f' by {by}' if by else ''}",
        pd.DataFrame(keys) if keys else pd.DataFrame({"group": ["all"]}),
        values.reset_index(drop=True),
        [
            ShownColumn("units", "units", ",d"),
            ShownColumn(table, table, ",d"),
            ShownColumn("mean", "mean", spec),
            ShownColumn("sd", "SD", spec),
        ],
    )


def _about_groups(rows: Observations) -> str:
    units = account.plural_for(rows.unit_names)
    return f"The units are {units}. Mean and SD are over the units' own means."


def _tests(fits: list[_NamedFit]) -> Iterator[ShownTable]:
    tests = pd.concat([fit.fitted.tests.assign(model=fit.name) for fit in fits], ignore_index=True)
    if fits[0].name:
        names = {term_name(term): account.term_in_words(term) for term in fits[-1].formula.terms}
        tests["term"] = tests["term"].map(names)
    columns = [
        ShownColumn("F", "F", ",.2f"),
        ShownColumn("df1", "df1", ",d"),
        ShownColumn("df2", "df2", ",.1f"),
        ShownColumn("p", "p", P_VALUE),
    ]
    if len(tests):
        tests["df2"] = tests["df2"].where(tests["F"].notna())  # It may be below 0.
        yield _table("Tests", tests, ["model", "term"] if len(fits) > 1 else ["term"], columns)


def _coefficients(fit: _NamedFit, asked: Formula, rows: Observations) -> Iterator[ShownTable]:
    """All those of a user's formula. Otherwise only the trend's, since the pairs tell the rest."""
    table, subject, spec = fit.fitted.coefficients, "Coefficients", ".4g"
    if fit.name:
        trends = {str(p): p.column for p in asked.predictors if not is_factor(rows.selection, p)}
        table = table[table["term"].isin(trends)].replace({"term": trends})
        subject, spec = "Slope", f",.{account.decimals_for(table['se'])}f"
    columns = [*_estimate("estimate", spec), ShownColumn("se", "SE", spec), _DF]
    if len(table):
        yield _table(
            fit.title(subject), table, ["term"], [*columns, ShownColumn("p", "p", P_VALUE)]
        )


def _means(fits: list[_NamedFit]) -> Iterator[ShownTable]:
    """The models side by side."""
    means = fits[0].fitted.means[["factor", "level"]].copy()
    spec, columns = f",.{account.decimals_for(fits[-1].fitted.means['se'])}f", []
    for fit in fits:
        prefix = "equal_length_" if fit.name == _AT_EQUAL_LENGTH else ""
        means = means.join(fit.fitted.means.drop(columns=["factor", "level"]).add_prefix(prefix))
        columns += _estimate(fit.name.replace("sentence ", "") or "mean", spec, prefix)
    if len(means):
        yield _table("Means as the model estimates them", means, ["factor", "level"], columns)


def _pairs(fit: _NamedFit, most: int | None) -> Iterator[str | ShownTable]:
    for factor, pairs in fit.fitted.pairs.groupby("factor", sort=False):
        is_cut = most is not None and len(pairs) > most
        shown = pairs.sort_values("p", kind="stable").head(most) if is_cut else pairs
        columns = [
            *_estimate("difference", f",.{account.decimals_for(shown['se'])}f"),
            _DF,
            ShownColumn("p_holm", "p (Holm)" if len(pairs) > 1 else "p", P_VALUE),
            ShownColumn("standardized", "in SDs", ".2f"),
        ]
        title = fit.title(f"Pairs by {factor} (first minus second)")
        yield _table(title, shown.drop(columns="factor"), ["first", "second"], columns)
        if is_cut:
            yield (
                f"These are the {most} of {len(pairs):,} pairs with the smallest p. --out with an "
                ".xlsx or .csv file gives all."
            )


def _account(fits: list[_NamedFit], rows: Observations) -> Iterator[list[str]]:
    first, is_twice = fits[0], len(fits) > 1
    yield [
        account.describe_method(first.formula, rows, first.fitted, also_at_equal_length=is_twice)
    ]
    is_any_inconclusive = False
    for fit in fits:
        findings = account.Findings(fit.formula, rows, fit.fitted)
        yield [Conclusion(findings.paragraph(_opening(fit), first.formula.terms))]
        is_any_inconclusive |= findings.is_any_inconclusive
    if is_any_inconclusive:
        yield [
            Conclusion(
                "Inconclusive means that p is 0.05 or more. It does not show that an effect is "
                "absent: the interval says which sizes remain plausible."
            )
        ]
    yield account.references(first.fitted)


def _opening(fit: _NamedFit) -> str:
    is_adjusted = len({predictor.column for predictor in fit.formula.predictors}) > 1
    if fit.name:
        return f"{fit.name}, "
    return "with the other terms held equal, " if is_adjusted else ""


def _about_fits(fits: list[_NamedFit]) -> Iterator[str]:
    for _, formula, fitted in fits:
        spread = f"Residual SD {fitted.residual_sd:.3g}"
        if fitted.rows > fitted.units:
            spread = (
                f"SD {fitted.unit_sd:.3g} between units and {fitted.residual_sd:.3g} within, "
                f"ICC {fitted.icc:.3f}"
            )
        yield f"Model: {formula.text}. {spread}, marginal R² {fitted.r2_marginal:.3f}."


def _as_one_table(groups: ShownTable, fits: list[_NamedFit]) -> pd.DataFrame:
    """For CSV. The column `table` says what a row is, and `formula` which model it is from."""
    levels = groups.keys.agg(":".join, axis=1)
    tables = [groups.values.assign(table="groups", factor=":".join(groups.keys), level=levels)]
    for name in ("tests", "coefficients", "means", "pairs"):
        of_fits = (getattr(fit.fitted, name).assign(formula=fit.formula.text) for fit in fits)
        tables += [table.assign(table=name) for table in of_fits if len(table)]
    whole = pd.concat(tables, ignore_index=True)
    first = [
        n for n in ("table", "formula", "term", "factor", "level", "first", "second") if n in whole
    ]
    counts = [name for name in (*groups.values.columns[:2], "df1") if name in whole]
    return whole[listed([*first, *whole])].astype(dict.fromkeys(counts, "Int64"))


def _estimate(heading: str, spec: str, prefix: str = "") -> list[ShownColumn]:
    ends = f"{prefix}low", f"{prefix}high"
    return [ShownColumn(f"{prefix}estimate", heading, spec), ShownColumn("", "95% CI", spec, ends)]


def _table(
    title: str, rows: pd.DataFrame, keys: list[str], columns: list[ShownColumn]
) -> ShownTable:
    return ShownTable(title, rows[keys], rows.drop(columns=keys), columns)
