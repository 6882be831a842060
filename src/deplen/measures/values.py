"""The values of one batch, each computed when it is first asked for."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import pyarrow as pa

from deplen.batch import Batch, Wanted
from deplen.config import Config
from deplen.native import arrow
from deplen.native.compiled import Array

Result = TypeVar("Result")


class Origin(NamedTuple):
    """Where a piece's sentences come from. The seeds of random orders depend on this."""

    treebank: str
    split: str | None
    sentences_before: int


class Values:
    """A prepared batch, and the results that several columns share."""

    def __init__(self, batch: Batch, config: Config, origins: list[Origin]) -> None:
        self.batch, self.config, self.origins = batch, config, origins
        self.n = batch.n_words
        self._known: dict[Any, Any] = {}

    def once(self, compute: Callable[..., Result], *arguments: Any) -> Result:
        """`compute(self, *arguments)`, remembered."""
        key = (compute, *arguments)
        if key not in self._known:
            self._known[key] = compute(self, *arguments)
        return self._known[key]  # type: ignore[no-any-return]

    def by_tree(self, words: pa.Array) -> pa.Array:
        """A list for each tree, from a value for each word."""
        return pa.ListArray.from_arrays(arrow.from_numpy(self.batch.offsets, pa.int32()), words)


def shared(compute: Callable[[Values], Result]) -> Callable[[Values], Result]:
    """Decorate a function that several columns call, so that it runs once for each batch."""
    return lambda values: values.once(compute)


class Column(NamedTuple):
    """A column of a table. In a NumPy result, NaN stands for undefined and becomes null."""

    name: str
    type: pa.DataType
    meaning: str
    compute: Callable[[Values], Array | pa.Array]
    needs: Wanted = Wanted()  # The word fields and comments that `compute` reads.
    in_all: bool = True
    if_null: str = ""  # The warning to give if it has nulls, with {count} in it.

    def __call__(self, values: Values) -> Any:
        return values.once(self.compute)
