"""The rows that a model is fitted to: selected, without nulls, and perhaps averaged."""

import dataclasses
from collections.abc import Callable, Sequence

import numpy as np
import numpy.typing as npt
import pandas as pd

from deplen.analysis.frames import Names, listed
from deplen.analysis.mixed_model.formula import Formula, Predictor
from deplen.analysis.query.columns import WHOLE
from deplen.analysis.query.groups import Groups, Ints, ranks_of, value_name
from deplen.analysis.query.selection import Selection
from deplen.analysis.query.units import Units, need_their_file
from deplen.errors import ConfigError
from deplen.measures.scores import Floats


@dataclasses.dataclass
class Observations:
    """Flat arrays with a value for each row. Cells, levels and units are numbered from 0.

    A cell is a combination of the levels of all factors.
    """

    selection: Selection
    numbers: dict[str, Floats]
    levels: dict[str, list[str]]  # Of each factor's column, in order.
    cell_levels: dict[str, Ints]  # For each factor's column, its level in each cell.
    cell: Ints
    unit: Ints
    unit_names: list[str]
    describe_unit: Callable[[int], str]
    per_names: Sequence[str] = ()
    counts: Ints | None = None  # With `per`, how many of the table's rows each row is the mean of.

    @property
    def unit_count(self) -> int:
        return int(self.unit.max()) + 1

    def level(self, column: str) -> Ints:
        """The level of a factor in each row."""
        return self.cell_levels[column][self.cell]

    def response(self, formula: Formula) -> Floats:
        first, *subtracted = (self.numbers[column] for column in formula.response)
        return first - subtracted[0] if subtracted else first


def is_factor(selection: Selection, predictor: Predictor) -> bool:
    """Text, flags and bands are factors, unless a function asks for their numbers."""
    if predictor.function:
        return predictor.function == "factor"
    is_numeric = selection.column(predictor.column).kind in ("whole", "real")
    return predictor.column in selection.bins or not is_numeric


def require_unit(unit: Names | None) -> list[str]:
    if not (names := listed(unit or ())):
        raise ConfigError(
            "A model needs a unit: what is independent in these data, as in --unit document, "
            "--unit source (the file) or a column of yours, such as the speaker. Sentences of one "
            "text resemble each other, and a test that ignores this finds differences that are not "
            "there. If they really are independent, write --unit sentence."
        )
    return names


def observe(selection: Selection, formula: Formula, unit: Names, per: Names | None) -> Observations:
    """Read the columns of a formula. Its rows also serve any formula with some of its terms."""
    selection.require_rows()
    factors = listed([p.column for p in formula.predictors if is_factor(selection, p)])
    numeric = [p.column for p in formula.predictors if not is_factor(selection, p)]
    if unused := [name for name in selection.bins if name not in factors]:
        raise ConfigError(
            f"{unused[0]} has bands, but is no group in {formula.text!r}. Add it as a term of its "
            "own, without a function, or drop its bands."
        )
    units = _complete_units(selection, unit, "unit")
    groups = Groups(selection, factors or WHOLE, with_bands=False)
    frame, cell, unit_codes = groups.load([*formula.response, *numeric], units)
    numbers = {name: frame[name].to_numpy() for name in frame}

    is_null = {name: np.isnan(values) for name, values in numbers.items()}
    is_null |= {name: groups.keys[name].isna().to_numpy()[cell] for name in factors}
    is_kept, selection.nulls = _without_nulls(is_null, selection)
    if selection.nulls:
        numbers = {name: values[is_kept] for name, values in numbers.items()}
    for name, values in numbers.items():
        if np.isinf(values).any():
            raise ConfigError(f"{name} is infinite in some rows. Leave them out with --where.")
    cell, cells = pd.factorize(cell[is_kept], sort=True)
    unit_codes = pd.factorize(unit_codes[is_kept])[0]

    levels, cell_levels = {}, {}
    for name in factors:
        values = groups.keys[name].iloc[cells]
        ranks = ranks_of(values, selection.order_of(name))
        _, first, cell_levels[name] = np.unique(ranks, return_index=True, return_inverse=True)
        levels[name] = [value_name(value) for value in values.iloc[first]]

    def describe_unit(number: int) -> str:
        return _describe_row(units, np.flatnonzero(is_kept)[np.argmax(unit_codes == number)])

    observations = Observations(
        selection, numbers, levels, cell_levels, cell, unit_codes, units.names, describe_unit
    )
    if not per:
        return observations
    return _averaged(observations, _complete_units(selection, per, "per"), is_kept)


def _complete_units(selection: Selection, names: Names, setting: str) -> Units:
    units = Units(selection, names)
    if units.lone_rows:
        raise ConfigError(
            f"{units.lone_rows:,} of {selection.size:,} {selection.table} have no "
            f"{' and no '.join(units.names)}, which --{setting} needs in every row. Leave them out "
            f'with --where "{units.names[0]}!=", or choose another column, such as source (the '
            "file)."
        )
    return units


def _without_nulls(
    is_null: dict[str, npt.NDArray[np.bool_]], selection: Selection
) -> tuple[npt.NDArray[np.bool_], dict[str, int]]:
    """Which rows are complete. Each other row is counted under the first column that it lacks."""
    is_kept, nulls = np.ones(selection.size, bool), {}
    for name, lacks_it in is_null.items():
        if dropped := np.count_nonzero(is_kept & lacks_it):
            nulls[name] = int(dropped)
            is_kept &= ~lacks_it
    if not is_kept.any():
        raise ConfigError(
            f"There is nothing to model: each of the {selection.size:,} {selection.table} lacks "
            f"{' or '.join(nulls)}. Choose other columns or rows."
        )
    return is_kept, nulls


def _averaged(rows: Observations, per: Units, is_kept: npt.NDArray[np.bool_]) -> Observations:
    """A row for each value of `per`, with the means of the numbers."""
    if per.names == rows.unit_names:
        codes = rows.unit
    else:
        everything = Groups(rows.selection, WHOLE, with_bands=False)
        codes = pd.factorize(everything.load([], per).unit[is_kept])[0]
    _, first, counts = np.unique(codes, return_index=True, return_counts=True)

    def first_that_varies(values: Ints) -> str | None:
        differing = np.flatnonzero(is_kept)[values != values[first][codes]]
        return _describe_row(per, differing[0]) if len(differing) else None

    if spanning := first_that_varies(rows.unit):
        raise ConfigError(
            f"The {spanning} lies in more than one unit ({' and '.join(rows.unit_names)}), so its "
            "mean belongs to none. --per must name the unit or a part of it: try --per "
            f"{','.join(listed([*rows.unit_names, *per.names]))}."
        )
    for name in rows.levels:
        if mixed := first_that_varies(rows.level(name)):
            raise ConfigError(
                f"{name} is not constant within the {mixed}, and groups cannot be averaged. Take "
                f"a mean for each group with --per {','.join([*per.names, name])}, or drop --per."
            )
    return dataclasses.replace(
        rows,
        numbers={
            name: np.bincount(codes, values) / counts for name, values in rows.numbers.items()
        },
        cell=rows.cell[first],
        unit=rows.unit[first],
        per_names=per.names,
        counts=counts,
    )


def _describe_row(units: Units, row: int) -> str:
    """The unit of a selected row, as in "document 'a', source 'b'". It reads all rows again."""
    needs_file = need_their_file(units.selection, units.names)
    names = [*units.names, "source"] if needs_file else units.names
    groups = Groups(units.selection, names, with_bands=False)
    group = groups.load([], units).group[row]
    keys = groups.keys.iloc[[group]]
    return ", ".join(f"{name} {value_name(keys[name].tolist()[0])!r}" for name in keys)
