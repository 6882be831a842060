"""The public function, and the steps from a formula to a fitted model."""

import dataclasses
import math
import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from deplen.analysis.docstrings import with_shared_parameters
from deplen.analysis.frames import Names, listed
from deplen.analysis.mixed_model.checks import require_full_rank, require_replication
from deplen.analysis.mixed_model.compression import compress
from deplen.analysis.mixed_model.design import Design, is_constant
from deplen.analysis.mixed_model.formula import Formula, parse_formula
from deplen.analysis.mixed_model.inference import Inference
from deplen.analysis.mixed_model.observations import Observations, observe, require_unit
from deplen.analysis.mixed_model.reml import CrossProducts, fit_reml
from deplen.analysis.mixed_model.sandwich import IndispensableUnit, robust_covariance
from deplen.analysis.query.conditions import Bins, Where
from deplen.analysis.query.selection import Selection
from deplen.analysis.query.sources import Results
from deplen.errors import ConfigError, warn_user

FEWEST_DF = 4  # With fewer, the approximation of the tests is poor (Tipton 2015).
_GROWS_WITH_LENGTH = re.compile(r"(\w+\.)?((dl|mdd|ndd|omega)(_.+)?|gamma|delta|length|distance)")


@dataclasses.dataclass(frozen=True, eq=False)
class FittedModel:
    """What `model` gives. Intervals are of 95%, and tests are two-sided.

    Attributes
    ----------
    coefficients : DataFrame
        `term`, `estimate`, `se`, `df`, `low`, `high` and `p`. A factor's first level is the
        reference.
    tests : DataFrame
        `term`, `F`, `df1`, `df2` and `p`. A factor's test is that its marginal means are equal, and
        any other term's that its coefficients are 0. F and p are NaN if `df2` is below 1.
    means : DataFrame
        `factor`, `level`, `estimate`, `se`, `df`, `low` and `high`: the mean prediction if every
        row had that level.
    pairs : DataFrame
        `factor`, `first`, `second`, and for the first mean less the second the columns of a
        coefficient. `p_holm` is adjusted within the factor, and the intervals are not.
        `standardized` is the difference over the root of the two variances' sum.
    rows, units : int
        How many of each the model was fitted to, after any averaging by `per`.
    residual_sd, unit_sd : float
        The standard deviations within units and between them.
    icc : float
        The share of the unexplained variance that lies between units.
    r2_marginal : float
        The share of all variance that the terms explain.

    Examples
    --------
    >>> rows = pd.DataFrame({"text": list("aabbccddee"), "y": [1, 2, 2, 4, 5, 6, 3, 3, 7, 5]})
    >>> fitted = model(rows, "y ~ 1", unit="text")
    >>> fitted.rows, fitted.units, round(fitted.icc, 2)
    (10, 5, 0.75)
    """

    coefficients: pd.DataFrame
    tests: pd.DataFrame
    means: pd.DataFrame
    pairs: pd.DataFrame
    rows: int
    units: int
    residual_sd: float
    unit_sd: float
    icc: float
    r2_marginal: float

    def __repr__(self) -> str:
        table = self.tests if len(self.tests) else self.coefficients
        return f"FittedModel of {self.rows:,} rows in {self.units:,} units\n{table.to_string()}"


@with_shared_parameters
def model(
    results: Results,
    formula: str,
    *,
    unit: Names,
    per: Names | None = None,
    where: Where = None,
    bins: Bins = None,
) -> FittedModel:
    """Test whether groups differ, or whether a measure changes with a number such as the year.

    This fits a linear model with a random intercept for each unit by REML. Its tests are
    cluster-robust (CR2; Pustejovsky and Tipton 2018), so they also hold where variances or effects
    differ between units. Rows with a null are left out, and a note counts them.

    Parameters
    ----------
    {results}
    formula : str
        Such as "dl_mean ~ level * task + curve(n_words)". On the left is a column, or `a - b`.
        Terms are joined by `+`, `:` and `*`. Each is a column, `log(x)`, `x^2`, `number(x)`,
        `factor(x)` or `curve(x)`, the first three powers of log x. Text is a factor. Backticks
        quote a name.
    unit : str or list of str
        What is independent, such as "document", "source" or "speaker". One unit may occur in
        several groups. "sentence" takes sentences as independent.
    per : str or list of str, optional
        First average the numbers within each value of this, such as each essay.
    {selecting}

    Returns
    -------
    FittedModel
        The tables `coefficients`, `tests`, `means` and `pairs`, and the variances.

    Examples
    --------
    >>> essays = pd.DataFrame({
    ...     "student": list("abcdef") * 2,
    ...     "task": ["letter"] * 6 + ["report"] * 6,
    ...     "clauses": [1.2, 1.9, 1.5, 2.2, 1.4, 1.7, 1.6, 2.1, 2.0, 2.3, 1.9, 1.9],
    ... })
    >>> fitted = model(essays, "clauses ~ task", unit="student")
    >>> fitted.pairs[["first", "second", "estimate", "df", "p"]].round(3)
        first  second  estimate   df      p
    0  letter  report    -0.317  5.0  0.006
    """
    parsed, units = parse_formula(formula), require_unit(unit)
    names = [*parsed.columns, *units, *listed(per or ())]
    selection = Selection(results, names, where=where, bins=bins)
    observations = observe(selection, parsed, units, per)
    if selection.nulls:
        selection.note(f"The model counts {selection.describe()}.")
    fitted = fit_model(parsed, observations)
    warn_if_length_is_ignored(parsed, selection)
    warn_of_weak_tests([fitted.tests, fitted.pairs, fitted.means, fitted.coefficients])
    return fitted


def fit_model(formula: Formula, observations: Observations) -> FittedModel:
    response, name = observations.response(formula), formula.response_name
    if is_constant(response):
        raise ConfigError(
            f"{name} is constant: it is {response[0]:g} in all {len(response):,} rows, so there is "
            "nothing to explain. Choose another measure, or more rows."
        )
    design = Design(formula, observations)
    require_replication(design)
    centre = float(response.mean())
    stacks = compress(design, response - centre)
    products = CrossProducts(stacks, design.width)
    unweighted = products.at(0)
    require_full_rank(design, unweighted)
    if (fit := fit_reml(products)) is None:
        unit = ",".join(observations.unit_names)
        raise ConfigError(
            f"Beyond what the terms explain, {name} does not vary within a unit ({unit}). Give "
            f"each unit one row, with --per {unit}."
        )
    try:
        inference = Inference(design, robust_covariance(stacks, fit), centre)
    except IndispensableUnit as error:
        raise ConfigError(
            f"A coefficient rests on the {observations.describe_unit(error.args[0])} alone, so its "
            "error cannot be estimated. Use fewer terms or wider groups, or leave that unit out "
            "with --where."
        ) from None

    rows, sums = len(response), unweighted[:-1, :-1] @ fit.coefficients
    explained = max(0, fit.coefficients @ sums - sums[0] ** 2 / rows) / (rows - 1)
    return FittedModel(
        coefficients=inference.coefficients(),
        tests=inference.tests(),
        means=inference.means(),
        pairs=inference.pairs(),
        rows=rows,
        units=observations.unit_count,
        residual_sd=math.sqrt(fit.residual_variance),
        unit_sd=math.sqrt(fit.residual_variance * fit.ratio),
        icc=float(fit.ratio / (1 + fit.ratio)),
        r2_marginal=float(explained / (explained + fit.residual_variance * (1 + fit.ratio))),
    )


def warn_if_length_is_ignored(formula: Formula, selection: Selection) -> None:
    is_affected = any(_GROWS_WITH_LENGTH.fullmatch(name) for name in formula.response)
    if not is_affected or "n_words" in formula.columns:
        return
    if selection.has("n_words"):
        length = selection.key("n_words")
        if len(set(selection.totals(f"min({length})", f"max({length})"))) == 1:
            return
    warn_user(
        f"{formula.response_name} changes with sentence length, and the formula lacks n_words. So "
        "an effect may be one of length alone. To compare at equal length, add + curve(n_words)."
    )


def are_too_few(df: Any) -> Any:
    """Whether degrees of freedom are below `FEWEST_DF` by more than rounding."""
    return df < FEWEST_DF - 1e-6


def warn_of_weak_tests(tables: Iterable[pd.DataFrame]) -> None:
    """Of rows in the tables of a `FittedModel` that have few degrees of freedom, or no error."""
    few, exact, untested = [], [], []
    for table in tables:
        if not len(table):
            continue
        if "first" in table:
            names = table["first"] + " against " + table["second"]
        else:
            names = table["term"] if "term" in table else "the mean of " + table["level"]
        if "df2" in table:
            untested += list(names[table["F"].isna()])
            few += list(names[are_too_few(table["df2"]) & table["F"].notna()])
        else:
            few += list(names[are_too_few(table["df"])])
            exact += list(names[table["se"].isna()])
    if untested:
        warn_user(
            f"There is no overall test of {_some(untested)}: the units are too few, or too alike, "
            "for so many degrees of freedom. See the pairs, or merge some groups."
        )
    if few:
        warn_user(
            f"There are fewer than {FEWEST_DF} degrees of freedom for {_some(few)}. These rest on "
            "very few units, so their p-values and intervals are unreliable. More units or wider "
            "groups would help, and more sentences of the same units would not."
        )
    if exact:
        warn_user(
            f"There is no standard error for {_some(exact)}: the units agree exactly, as where a "
            "measure is constant in a group."
        )


def _some(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(names[:3]) + (f" and {len(names) - 3:,} more" if len(names) > 3 else "")
