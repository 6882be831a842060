"""What was chosen in Explore: all of it is in the address, and each view of it is one question."""

from typing import Any, Self

import msgspec
from werkzeug.datastructures import MultiDict

from deplen.analysis.query.columns import table_for
from deplen.analysis.query.conditions import parse_conditions
from deplen.app.menus import Menus
from deplen.config import split_names
from deplen.errors import unknown
from deplen.questions.kinds import Question
from deplen.questions.notation import from_entry

VIEWS = {"figure": "Figure", "table": "Table", "model": "Model", "sentences": "Sentences"}
FILE_STEMS = {"plot": "figure", "summary": "table", "find": "sentences", "export": "rows"}
_IN_EVERY_SUMMARY = {"distance", "direction"}
# A pooled ratio is no column. These stand for it where one is needed, in sentences and in arcs.
_COLUMNS_FOR = {"distance": ("dl_mean", "length"), "direction": ("head_initial", "head_first")}


class Choices(msgspec.Struct, frozen=True, omit_defaults=True):
    result: str = ""  # Without one, that of study.toml.
    view: str = "figure"
    measure: str = "distance"
    group: str = ""
    bands: str = ""
    second: str = ""
    unit: str = ""
    per: str = ""
    kind: str = "means"
    against: str = "n_words"  # The second measure, for points.
    where: tuple[str, ...] = ()
    row: tuple[str, ...] = ()  # The conditions of the row that was clicked, for its sentences.
    order: str = "greatest"
    limit: str = "20"

    @classmethod
    def from_address(cls, values: "MultiDict[str, str]") -> Self:
        given: dict[str, Any] = {
            field.name: tuple(dict.fromkeys(values.getlist(field.name)))
            if field.default == ()
            else values[field.name].strip()
            for field in msgspec.structs.fields(cls)
            if values.get(field.name)
        }
        return cls(**given)

    def but(self, **changes: Any) -> Self:
        return msgspec.structs.replace(self, **changes)

    def address(self, **changes: Any) -> dict[str, Any]:
        """The arguments of the address of these choices, with some changed."""
        return dict(msgspec.to_builtins(self.but(**changes)))

    def question(self, menus: Menus) -> Question:
        """The question that the view asks."""
        groups = list(dict.fromkeys(filter(None, [self.group, self.second])))
        has_bands = self.bands and self.group in menus.numbers
        entry: dict[str, Any] = {
            "where": list(self.where),
            "bin": [f"{self.group}={self.bands.replace(' ', '')}"] if has_bands else [],
            "unit": self.unit,
        }
        if self.view == "figure":
            entry |= self._plot(groups)
        elif self.view == "table":
            columns = [name for name in split_names(self.measure) if name not in _IN_EVERY_SUMMARY]
            if self.measure == "direction" and "head_initial" not in menus.measures:
                columns = ["length"]  # The rows are then arcs, whose table has the direction.
            entry |= {"make": "summary", "by": groups, "columns": columns}
        elif self.view == "model":
            trends = [name for name in groups if name in menus.numbers]
            over = next((name for name in trends if not (has_bands and name == self.group)), "")
            entry |= {
                "make": "model",
                "measure": self._column(menus, groups),
                "by": [name for name in groups if name != over],
                "over": over,
                "unit": self.unit or menus.usual_unit_names,
                "per": self.per,
            }
        elif self.view == "sentences":
            entry = {
                "make": "find",
                "where": list(dict.fromkeys([*self.where, *self.row])),
                "sort": self._column(menus, []) if self.order == "greatest" else "",
                "limit": min(int(self.limit[:5]), 1000) if self.limit.isdecimal() else 20,
            }
        else:
            raise unknown("view", self.view, VIEWS)
        return from_entry(entry)

    def _plot(self, groups: list[str]) -> dict[str, Any]:
        entry = {"make": "plot", "y": self.measure, "kind": self.kind, "per": self.per}
        roles = ["x", "panel" if "," in self.measure else "colour"]
        if self.kind in ("points", "distribution"):
            roles = ["colour", "panel"]
            entry |= {"x": self.against} if self.kind == "points" else {"unit": "", "per": ""}
        return entry | dict(zip(roles, groups, strict=False))

    def _column(self, menus: Menus, groups: list[str]) -> str:
        """The one column that stands for the measure."""
        if self.measure not in _COLUMNS_FOR:
            return self.measure.partition(",")[0]
        conditions = parse_conditions([*self.where, *self.row])
        table = table_for(menus.source, [*groups, *(condition.column for condition in conditions)])
        of_sentences, of_arcs = _COLUMNS_FOR[self.measure]
        is_there = of_sentences in menus.measures
        return of_sentences if table != "arcs" and is_there else of_arcs
