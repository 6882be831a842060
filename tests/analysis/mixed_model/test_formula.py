import pytest

from deplen import ConfigError
from deplen.analysis.mixed_model.formula import parse_formula, quoted, term_name


@pytest.mark.parametrize(
    ("right", "terms"),
    [  # As R's `terms` gives them.
        ("a*b*c", "a b c a:b a:c b:c a:b:c"),
        ("b:a + a + b + a", "a b b:a"),
        ("(a + b) * log(c)", "a b log(c) a:log(c) b:log(c)"),
        ("a * b:c", "a b:c a:b:c"),
        ("1 + x^2 + a:a", "x^2 a"),
        ("1", ""),
        ("feats.Number+log +število", "feats.Number log število"),
    ],
)
def test_terms(right, terms):
    assert " ".join(map(term_name, parse_formula(f"y~{right}").terms)) == terms


@pytest.mark.parametrize("name", ["meta::date", "a b", "1", "a`b", "x | y ~", "'; DROP", "log(x)"])
def test_any_name_can_be_quoted(name):
    formula = parse_formula(f"{quoted(name)} - z ~ number({quoted(name)})")
    assert (formula.response, formula.columns) == ((name, "z"), [name, "z"])


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y ~ a + (1 | student)", "give its column as the unit"),
        ("y ~ a + (a || student)", "Random slopes"),
        ("level", "needs one ~"),
        ("y ~ a ~ b", "needs one ~"),
        ("~ a", "where a column should stand"),
        ("log(y) ~ a", "one column, or the difference of two"),
        ("y ~", "ends where a column"),
        ("y ~ a b", "'b' where"),
        ("y ~ a - b", "'-' where"),
        ("y ~ a - 1", "always an intercept"),
        ("y ~ 0 + a", "always an intercept"),
        ("y ~ (a + b", r"ends where \)"),
        ("y ~ `a", "backticks"),
        ("y ~ meta::date", "backticks"),
        ("y ~ x^3", "only power"),
        ("y ~ log(x)^2", "only power"),
        ("y ~ log(x + 1)", "takes one column"),
        ("y ~ __import__('os')", "no function __import__"),
        ("y ~ " + "(" * 2000, "too many parentheses"),
        ("y ~ " + "*".join("abcdefghijklmnopqrstuvwxyz"), "more than 200 terms"),
        (None, "must be text"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals(formula, message):
    with pytest.raises(ConfigError, match=message):
        parse_formula(formula)
