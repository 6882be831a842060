"""The axes of the report's charts, which the browser draws so that names in any script show."""

import math
from typing import Any, NamedTuple, Self

import numpy as np


class Scale(NamedTuple):
    """A range with round ticks at both ends.

    >>> Scale.covering(0, 43).ticks
    [0, 10, 20, 30, 40, 50]
    """

    ticks: list[float]
    is_logarithmic: bool = False

    @classmethod
    def covering(cls, low: float, high: float, *, least_step: float = 1) -> Self:
        rough = max((high - low) / 5, least_step)
        unit = 10 ** math.floor(math.log10(rough))
        step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough)
        first = math.floor(low / step)
        last = max(math.ceil(high / step), first + 1)
        return cls([round(step * number, 6) for number in range(first, last + 1)])

    @classmethod
    def of_powers(cls, low: float, high: float, *, base: int) -> Self:
        """A logarithmic scale. A long one has a tick at every second power.

        >>> Scale.of_powers(1, 11, base=2).ticks
        [1, 2, 4, 8, 16]
        """
        first = math.floor(round(math.log(low, base), 9))
        last = max(math.ceil(round(math.log(high, base), 9)), first + 1)
        step = 1 if last - first <= 8 else 2
        return cls([base**power for power in range(first, last + step, step)], is_logarithmic=True)

    def share(self, value: Any) -> Any:
        """How far along the axis a value lies, from 0 to 1."""
        first, last = self.ticks[0], self.ticks[-1]
        if self.is_logarithmic:
            return np.log(value / first) / math.log(last / first)
        return (value - first) / (last - first)
