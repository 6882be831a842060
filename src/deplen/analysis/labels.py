"""What columns are called in plots and pages."""

import pandas as pd

from deplen.analysis.query.groups import value_name

_ORDERS = {
    "actual": "attested",
    "fitted_grammar": "fitted grammar",
    "random_unconstrained": "random order",
    "random_sides": "random sides",
    "random_same_sides": "random, same sides",
    "random_head_final": "random, head final",
}
_EXTREMES = {"min": "minimum", "max": "maximum", "expected": "expectation"}
_NAMES = {
    "n_words": "sentence length (words)",
    "dl_mean": "dependency distance",
    "dl_longest": "longest dependency (words)",
    "dl_variance": "variance of total length",
    "omega": "optimality Ω",
    "omega_projective": "projective optimality Ω",
    "gamma": "Γ",
    "delta": "Δ",
    "ndd": "normalised dependency distance",
    "length": "dependency length (words)",
    "arcs": "dependencies",
    "head_first": "share with the head first",
    "mean_head_initial": "share with the head first",
    "mean_adjacent": "share of adjacent dependencies",
    "mean_depth": "mean depth",
    "mean_mean_depth": "mean depth",
    "mean_distance": "signed mean, not the MDD (words)",
    "head_first_pooled": "share with the head first, pooled",
    "mean_head_first": "share with the head first",
    "mean_distance_pooled": "mean distance, pooled (words)",
    "mean_distance_by_sentence": "mean distance, by sentence (words)",
    "mean_dl_mean": "mean distance, by sentence (words)",
    "(whole)": "",
    "mean_length": "mean dependency distance (words)",
    "rate": "growth rate",
}


def series_label(column: str) -> str:
    """For a legend, where a total length is known by its order.

    >>> series_label("mean_dl_min_planar"), series_label("mean_dl_random_projective_mean")
    ('Planar minimum', 'Random projective')
    """
    return _capitalised(_order_in(column) or _words(column))


def axis_label(*columns: str) -> str:
    """What these columns measure, or nothing if they differ in that.

    >>> axis_label("mean_omega"), axis_label("mean_dl_actual", "mean_dl_min_planar")
    ('Mean optimality Ω', 'Mean total dependency length (words)')
    """
    if all(map(_order_in, columns)):
        mean = "mean " if columns[0].startswith("mean_") else ""
        order = f", {_order_in(columns[0])}" if len(columns) == 1 else ""
        return _capitalised(f"{mean}total dependency length{order} (words)")
    return _capitalised(_words(columns[0])) if len(columns) == 1 else ""


def model_name(model: str) -> str:
    """A model of `fit_distances`.

    >>> model_name("truncated_zeta_geometric")
    'Truncated zeta-geometric'
    """
    joined = model.replace("_", "-").replace("truncated-", "truncated ")
    return _capitalised(joined.replace("alekseev", "Alekseev"))


def group_name(key: object) -> str:
    """Whole numbers come as floats where some are missing.

    >>> group_name(20.0), group_name(0.5), group_name(None)
    ('20', '0.5', '(none)')
    """
    if pd.isna(key):
        return "(none)"
    return value_name(key)


def row_names(keys: pd.DataFrame) -> list[str]:
    """A name for each row, from its values in these columns."""
    parts = (map(group_name, keys.iloc[:, number].tolist()) for number in range(keys.shape[1]))
    return [" · ".join(part) for part in zip(*parts, strict=True)]


def _order_in(column: str) -> str | None:
    """The order of which the column holds total lengths, if it does."""
    match column.removeprefix("mean_").removesuffix("_mean").split("_"):
        case ["dl", extreme, constraint] if extreme in _EXTREMES:
            return f"{constraint} {_EXTREMES[extreme]}"
        case ["dl", "actual" | "fitted" | "random" as first, *rest] if "sd" not in rest:
            return _ORDERS.get("_".join([first, *rest]), " ".join([first, *rest]))
    return None


def _words(column: str) -> str:
    column = column.replace("arcs.", "")
    if column in _NAMES:
        return _NAMES[column]
    if column.startswith("mean_is_"):
        return f"share of {_words(column.removeprefix('mean_is_'))} sentences"
    if column.startswith("mean_"):
        return f"mean {_words(column.removeprefix('mean_'))}"
    return column.replace("_", " ").strip()


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
