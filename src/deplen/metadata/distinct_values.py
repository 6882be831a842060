"""Counting distinct texts for a warning, without a Python object for each."""

import pyarrow as pa
import pyarrow.compute as pc

_EXAMPLES = 3


class DistinctValues:
    """A growing set of texts, held in Arrow arrays."""

    def __init__(self) -> None:
        self._parts = [pa.nulls(0, pa.string())]

    def add(self, texts: pa.Array) -> None:
        self._parts.append(texts)
        # Merging only once the size has doubled keeps the work linear.
        if sum(map(len, self._parts)) > 2 * len(self._parts[0]):
            self.texts()

    def __len__(self) -> int:
        return len(self.texts())

    def examples(self) -> str:
        """The first few in sorted order, which does not depend on the order of adding."""
        texts = self.texts()
        first = texts.take(pc.sort_indices(texts)[:_EXAMPLES]).to_pylist()
        shown = ", ".join(repr(text[:80]) for text in first)
        return f"{shown} and others" if len(texts) > _EXAMPLES else shown

    def texts(self) -> pa.Array:
        self._parts = [pa.concat_arrays(self._parts).unique()]
        return self._parts[0]
