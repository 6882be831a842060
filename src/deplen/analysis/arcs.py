"""Tables from the arcs: relations, the distribution of lengths, and word order."""

import numpy as np
import pandas as pd

from deplen.analysis.docstrings import with_shared_parameters
from deplen.analysis.frames import Names, group_keys, listed
from deplen.analysis.query.columns import BASE_RELATION, DISTANCE, HEAD_FIRST, LENGTH, RELATION
from deplen.analysis.query.conditions import Bins, Where
from deplen.analysis.query.groups import Groups, free_name, select_groups
from deplen.analysis.query.selection import Selection
from deplen.analysis.query.sources import Results
from deplen.analysis.query.units import Units
from deplen.analysis.statistics.ratios import Estimates, mean_of, standard_deviation
from deplen.read.ud_labels import base_relation


@with_shared_parameters
def relations(
    results: Results,
    *,
    by: Names = "treebank",
    subtypes: bool = True,
    unit: Names | None = None,
    where: Where = None,
    bins: Bins = None,
) -> pd.DataFrame:
    """The mean length and the direction of each relation, in each group.

    Parameters
    ----------
    {results}
    {by}
    subtypes : bool
        If false, `obl:tmod` counts as `obl`.
    {unit}
    {selecting}

    Returns
    -------
    DataFrame
        A row for each group and `relation`, with its `arcs` and their `share` of the group's.
        `mean_length` is its mean dependency distance (MDD), and `sd_length` the standard
        deviation. `head_first` is the share of its arcs whose head comes first. Those two means
        have 95% intervals in `_low` and `_high`. `mean_distance` is not the MDD: it is signed,
        so arcs to the left and to the right cancel out.

    Examples
    --------
    >>> arcs = pd.DataFrame({"treebank": "A", "relation": "obj", "distance": [3, -1]})
    >>> relations(arcs).iloc[:, :6]
      treebank relation  arcs  head_first  mean_length  mean_distance
    0        A      obj     2         0.5          2.0            1.0
    """
    selection = Selection(results, group_keys(by), where=where, bins=bins, table="arcs")
    units = Units(selection, unit)
    names = listed([*group_keys(by), *selection.bins])
    table = relations_of(selection, names, units, subtypes=subtypes)
    units.warn_if_too_narrow(names)
    return table


def relations_of(
    selection: Selection, names: list[str], units: Units | None, *, subtypes: bool = True
) -> pd.DataFrame:
    """What `relations` gives for the groups of these columns. Without `units`, no intervals."""
    label = RELATION if subtypes else BASE_RELATION
    groups = Groups(selection, [*names, label], with_bands=False)
    ratios = {
        "head_first": mean_of(selection, HEAD_FIRST),
        "mean_length": mean_of(selection, LENGTH),
    }
    signed = selection.number(DISTANCE)
    totals = {"arcs": "1", "signed": signed, "squares": f"{signed} * {signed}"}
    estimates = Estimates(groups, units, ratios, totals)
    arcs, sums = estimates.sums["arcs"], estimates.sums
    of_group = [groups.keys[name] for name in names]
    table = {
        "relation": groups.keys[label],
        "arcs": arcs.astype(int),
        **{name: estimates.value(name) for name in ratios},
        "mean_distance": sums["signed"] / arcs,
        "share": arcs / arcs.groupby(of_group, dropna=False, observed=True).transform("sum"),
        "sd_length": standard_deviation(arcs, estimates.value("mean_length"), sums["squares"]),
        **estimates.interval("mean_length"),
        **estimates.interval("head_first"),
    }
    if units and units.is_chosen:
        table["units"] = sums["units"].astype(int)
    values = pd.DataFrame(table).rename(columns=lambda name: free_name(name, names))
    return pd.concat([groups.keys[names], values], axis=1)


@with_shared_parameters
def distances(
    results: Results, *, by: Names = "treebank", where: Where = None, bins: Bins = None
) -> pd.DataFrame:
    """The distribution of dependency lengths in each group.

    Parameters
    ----------
    {results}
    {by}
    {selecting}

    Returns
    -------
    DataFrame
        A row for each group and `length` that occurs, with its `arcs` and their `share`.

    Examples
    --------
    >>> distances(pd.DataFrame({"treebank": "A", "distance": [1, -1, 1, 3]}))
      treebank  length  arcs  share
    0        A       1     3   0.75
    1        A       3     1   0.25
    """
    groups = select_groups(results, by, where, bins, table="arcs")
    return shares_of(groups, count_lengths(groups, with_random=False))


def count_lengths(groups: Groups, *, with_random: bool) -> pd.DataFrame:
    """The `arcs` of each `group` and `length`. `random` is their log-likelihood by chance."""
    length, terms = groups.selection.number(LENGTH), {"arcs": "1"}
    if with_random:
        n = groups.selection.number("n_words")
        terms["random"] = f"ln(nullif(greatest(2 * ({n} - {length}) / ({n} * ({n} - 1)), 0), 0))"
    counts = groups.sums(terms, apart={"length": length})
    return counts.astype({"length": int, "arcs": int})


def shares_of(groups: Groups, counts: pd.DataFrame) -> pd.DataFrame:
    """What `distances` gives, from `count_lengths`."""
    table = counts[["group", "length", "arcs"]]
    return groups.label(
        table.assign(share=table["arcs"] / table.groupby("group").arcs.transform("sum"))
    )


@with_shared_parameters
def word_order(
    results: Results, *, by: Names = "treebank", where: Where = None, bins: Bins = None
) -> pd.DataFrame:
    """How freely heads and dependents change sides, and whether subjects side with objects.

    Parameters
    ----------
    {results}
    {by}
    {selecting}

    Returns
    -------
    DataFrame
        A row for each group, with its `arcs`. `entropy` is that of an arc's direction in nats,
        given its relation and the UPOS of both words, and `entropy_by_relation` given only the
        relation without its subtype (Hahn, Degen and Futrell 2021). `congruence` is the chance
        that a subject and an object lie on the same side of their heads (Hahn and Xu 2022).

    Examples
    --------
    >>> arcs = pd.DataFrame({"relation": ["nsubj", "obj", "obj"], "distance": [-1, -1, 2]})
    >>> word_order(arcs.assign(treebank="A", head_upos="VERB", dependent_upos="NOUN")).round(2)
      treebank  arcs  entropy  entropy_by_relation  congruence
    0        A     3     0.46                 0.46         0.5
    """
    groups = select_groups(results, by, where, bins, table="arcs")
    selection = groups.selection
    classes = {name: selection.key(f"arcs.{name}") for name in ("head_upos", "dependent_upos")}
    classes["relation"] = selection.key(RELATION)
    cells = groups.sums({"arcs": "1", "head_first": selection.number(HEAD_FIRST)}, apart=classes)
    relation = cells["relation"].astype(object).fillna("")
    cells["base"] = relation.map(base_relation)
    counts = ["arcs", "head_first"]

    def entropy(keys: list[str]) -> pd.Series:
        sums = cells.groupby(["group", *keys], dropna=False)[counts].sum()
        sides = (sums["head_first"], sums["arcs"] - sums["head_first"])
        first, last = (side * np.log(sums["arcs"] / side.clip(lower=1)) for side in sides)
        return (first + last).groupby("group").sum() / arcs

    def head_first(label: str) -> pd.Series:
        has_label = np.array([name.startswith(label) for name in relation], bool)
        sums = cells[has_label].groupby("group")[counts].sum()
        return (sums["head_first"] / sums["arcs"]).reindex(arcs.index)

    arcs = cells.groupby("group")["arcs"].sum().astype(int)
    subjects, objects = head_first("nsubj"), head_first("obj")
    has_labels = (relation != "").groupby(cells["group"]).any()
    table = {
        "arcs": arcs,
        "entropy": entropy(list(classes)).where(has_labels),
        "entropy_by_relation": entropy(["base"]).where(has_labels),
        "congruence": subjects * objects + (1 - subjects) * (1 - objects),
    }
    return groups.label(pd.DataFrame(table).reset_index(names="group"))
