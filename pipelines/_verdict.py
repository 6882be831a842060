"""Our figures beside the published ones, and what follows from that."""

from typing import NamedTuple

import pandas as pd

FEWEST_SHOWN, MOST_SHOWN = 5, 24
_ROUNDING = 1e-12  # 0.53 - 0.52 is a little more than 0.01.


class Comparison(NamedTuple):
    what: str
    rows: pd.DataFrame
    digits: int

    @property
    def is_short(self) -> bool:
        return len(self.rows) <= MOST_SHOWN

    def excerpt(self) -> tuple[str, pd.DataFrame]:
        """A title, and all rows or else those that agree least."""
        rows = self.rows.drop(columns=[] if self.rows["difference"].notna().any() else "difference")
        if self.is_short:
            return self.what, rows
        order = self.rows.assign(size=-self.rows["difference"].abs())
        count = min(max((~rows["matches"]).sum(), FEWEST_SHOWN), MOST_SHOWN)
        worst = order.sort_values(["matches", "size"], kind="stable").index[:count]
        return f"{self.what}: the {count} of {len(rows):,} that agree least", rows.loc[worst]


def compare(published: pd.Series, ours: pd.Series, tolerance: float | pd.Series) -> pd.DataFrame:
    """A row for each published figure. One that we lack does not match."""
    rows = pd.DataFrame({"published": published, "ours": ours.reindex(published.index)})
    if pd.api.types.is_numeric_dtype(published):
        rows["difference"] = rows["ours"].astype(float) - published
        rows["matches"] = (rows["difference"].abs() - tolerance <= _ROUNDING).reindex(rows.index)
    else:
        rows["difference"] = float("nan")
        rows["matches"] = (rows["ours"] == published).fillna(False).astype(bool)
    names = [", ".join(map(str, key)) if isinstance(key, tuple) else key for key in rows.index]
    return rows.set_axis(pd.Index(names, name="figure")).reset_index()


def tally(comparisons: list[Comparison]) -> pd.DataFrame:
    rows = [
        (what, len(compared), compared["matches"].sum(), compared["difference"].abs().max())
        for what, compared, _ in comparisons
    ]
    return pd.DataFrame(rows, columns=["figures", "compared", "matching", "largest_difference"])


def verdict(comparisons: list[Comparison], data: str) -> str:
    if not comparisons:
        return "Not compared: no published figures are at hand for these data."
    counts = tally(comparisons)
    compared, matching = counts["compared"].sum(), counts["matching"].sum()
    if matching == compared:
        return f"Reproduced: {matching:,} of {compared:,} published figures match."
    return (
        f"{'Partly' if matching else 'Not'} reproduced: {matching:,} of {compared:,} published "
        f"figures match. They rest on {data}: check that the data do too."
    )
