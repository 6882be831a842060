"""Tables from the arcs, read a block at a time: relations, and the distribution of lengths."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from deplen.analysis.frames import Names, add_up, listed
from deplen.analysis.query.groups import Groups, Ints, Numbering, distinct_rows
from deplen.analysis.query.sentences import Results, Sentences, stream_arrow
from deplen.errors import ConfigError, InputError
from deplen.read.ud_labels import base_relation
from deplen.results.load import open_table

RELATION, DISTANCE, COUNT = "arcs.relation", "arcs.distance", "arcs.count"
_COUNTS_AT_ONCE = 1 << 17


class Arcs(Sentences):
    """The table `arcs`, in which each row also has the columns of its sentence.

    Where both have a name, it means the sentence's column, and `arcs.<name>` the arc's. A row may
    stand for several arcs that are alike in the columns asked for: `COUNT` says how many.
    """

    def __init__(self, results: Results) -> None:
        if isinstance(results, pd.DataFrame):
            if not {"relation", "distance"} & set(results.columns):
                raise ConfigError(
                    "This table does not hold arcs. Pass the folder of a run with arcs = true, "
                    "or its table `arcs`."
                )
            own = results.filter(["relation", "distance"]).assign(count=1).add_prefix("arcs.")
            super().__init__(results.assign(**own))
            return
        super().__init__(results)
        assert self.manifest is not None
        self._arcs = open_table(results, "arcs", self.manifest)
        names = self._arcs.schema.names
        self._own = {name: name for name in names if name not in self.stored}
        self._own |= {f"arcs.{name}": name for name in names}
        self.stored = [*self.stored, *self._own, COUNT]

    def _read(self, columns: list[str]) -> Iterator[pd.DataFrame]:
        return self._counted(columns) if self.manifest else super()._read(columns)

    def _counted(self, columns: list[str]) -> Iterator[pd.DataFrame]:
        """Arcs are counted first, so that no text is copied or compared for each of them."""
        own = {name: self._own[name] for name in columns if name in self._own}
        shared = [name for name in columns if name not in own and name != COUNT]
        arcs = _ArcsInStep(self._arcs, listed(list(own.values())))
        for sentences in super()._read(listed(["sentence", "n_words", *shared])):
            numbers, distinct = distinct_rows(sentences[shared])
            for counts in arcs.count(sentences, numbers):
                rows = distinct.take(counts["number"]).reset_index(drop=True)
                yield rows.assign(
                    **{name: counts[stored] for name, stored in own.items()},
                    **{COUNT: counts["count_all"]},
                )


class _ArcsInStep:
    """Both tables are in input order, and n words have n - 1 arcs, so a join needs no search."""

    def __init__(self, dataset: Any, columns: list[str]) -> None:
        self._columns = columns
        self._blocks = stream_arrow(dataset, listed(["sentence", *columns]), coded=True)
        self._waiting = next(self._blocks)
        fields = [dataset.schema.field(name) for name in columns]
        self._plain = pa.schema([*fields, ("number", pa.int64()), ("count_all", pa.int64())])

    def count(self, sentences: pd.DataFrame, numbers: Ints) -> Iterator[pd.DataFrame]:
        """The arcs of the next sentences, counted by their columns and their sentence's number."""
        held: list[pa.Table] = []
        for arcs, owner in self._of(sentences):
            if sum(map(len, held)) >= _COUNTS_AT_ONCE:
                yield pa.concat_tables(held).to_pandas()
                held = []
            keys = pa.table(arcs.select(self._columns)).append_column("number", [numbers[owner]])
            counts = keys.group_by(keys.column_names, use_threads=False).aggregate(
                [([], "count_all")]
            )
            held.append(counts.select(self._plain.names).cast(self._plain))
        yield pa.concat_tables(held).to_pandas()

    def _of(self, sentences: pd.DataFrame) -> Iterator[tuple[Any, Ints]]:
        """Their arcs in one block or more, with the row of each arc's sentence."""
        ordinals, ends = (
            sentences["sentence"].to_numpy(),
            np.cumsum(sentences["n_words"].to_numpy() - 1),
        )
        done, total = 0, ends.max(initial=0)
        while True:
            arcs, self._waiting = self._waiting[: total - done], self._waiting[total - done :]
            owner = np.searchsorted(ends, np.arange(done, done := done + len(arcs)), "right")
            if not np.array_equal(ordinals[owner], arcs["sentence"]):
                raise _out_of_step()
            yield arcs, owner
            if done == total:
                return
            self._waiting = next(self._blocks, None)
            if self._waiting is None:
                raise _out_of_step()


def _out_of_step() -> InputError:
    return InputError("The tables `arcs` and `sentences` do not match. Run into a new folder.")


class ArcSums:
    """One pass over the arcs, from which the relations, the distances and their models follow.

    `columns` are those that are read beside the distance: relations need `RELATION`, and the
    model `random` needs `n_words`.
    """

    def __init__(
        self, results: Results, by: Names, columns: Sequence[str] = (RELATION, "n_words")
    ) -> None:
        self.groups, self._labels = Groups(Arcs(results), by), Numbering([RELATION])
        self._by_relation: pd.DataFrame = None
        self.by_length: pd.DataFrame = None  # `random` is the log-likelihood in a random order.
        for rows, group, _ in self.groups.blocks([DISTANCE, COUNT, *columns]):
            arcs, distance = rows[COUNT], rows[DISTANCE]
            length, n = (
                distance.abs().astype(int),
                rows["n_words"] if "n_words" in columns else np.nan,
            )
            terms = pd.DataFrame({"group": group, "arcs": arcs})
            random = arcs * np.log(2 * (n - length) / (n * (n - 1.0)))
            self.by_length = _added(
                self.by_length, terms.assign(length=length, random=random), "length"
            )
            if RELATION in columns:
                terms = terms.assign(
                    relation=self._labels(rows),
                    head_first=arcs * (distance > 0),
                    mean_length=arcs * length,
                    mean_distance=arcs * distance,
                )
                self._by_relation = _added(self._by_relation, terms, "relation")

    def relations(self, *, subtypes: bool) -> pd.DataFrame:
        sums, names = self._by_relation, self._labels.values[RELATION]
        if not subtypes:
            names = names.map(base_relation, na_action="ignore")
        table = _added(None, sums.assign(relation=names.array[sums["relation"]]), "relation")
        for mean in ("head_first", "mean_length", "mean_distance"):
            table[mean] = table[mean] / table["arcs"]
        return self.groups.label(table)

    def distances(self) -> pd.DataFrame:
        table = self.by_length.drop(columns="random")
        table["share"] = table["arcs"] / table.groupby("group")["arcs"].transform("sum")
        return self.groups.label(table)


def _added(sums: pd.DataFrame | None, terms: pd.DataFrame, key: str) -> pd.DataFrame:
    return add_up([pd.concat([sums, terms])], ["group", key])


def relations(results: Results, *, by: Names = "treebank", subtypes: bool = True) -> pd.DataFrame:
    """For each group and relation: its arcs, how often the head is first, and their mean length.

    `mean_distance` is signed: positive where the head comes first. Without `subtypes`, `obl:tmod`
    counts as `obl`.

    >>> relations(pd.DataFrame({"treebank": "A", "relation": "obj", "distance": [3, -1]}))
      treebank relation  arcs  head_first  mean_length  mean_distance
    0        A      obj     2         0.5          2.0            1.0
    """
    return ArcSums(results, by, [RELATION]).relations(subtypes=subtypes)


def distances(results: Results, *, by: Names = "treebank") -> pd.DataFrame:
    """For each group and each length that occurs: its arcs, and their share of the group's.

    >>> distances(pd.DataFrame({"treebank": "A", "distance": [1, -1, 1, 3]}))
      treebank  length  arcs  share
    0        A       1     3   0.75
    1        A       3     1   0.25
    """
    return ArcSums(results, by, []).distances()
