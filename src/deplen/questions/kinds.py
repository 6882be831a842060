"""The questions. A field is a command's flag, and a key of an entry in `[[outputs]]`."""

from typing import ClassVar

import msgspec

_TABLE_FORMATS = ("docx", "tex", "xlsx", "csv")


class Question(msgspec.Struct, frozen=True, kw_only=True, tag_field="make", omit_defaults=True):
    """What all kinds share. `file` is where the answer is written, if anywhere."""

    formats: ClassVar[tuple[str, ...]] = _TABLE_FORMATS  # The first is the usual one.
    argument: ClassVar[str] = ""  # The field that the command takes without a flag.

    file: str = ""
    where: tuple[str, ...] = ()
    bin: tuple[str, ...] = ()

    @property
    def make(self) -> str:
        return str(self.__struct_config__.tag)


class SummaryQuestion(Question, frozen=True, tag="summary"):
    by: tuple[str, ...] = ()
    unit: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    relations: bool = False


class ModelQuestion(Question, frozen=True, tag="model"):
    argument = "formula"

    formula: str = ""
    measure: str = ""
    by: tuple[str, ...] = ()
    over: str = ""
    unit: tuple[str, ...] = ()
    per: tuple[str, ...] = ()


class PlotQuestion(Question, frozen=True, tag="plot"):
    formats = ("pdf", "svg", "png", "csv")
    argument = "y"

    y: tuple[str, ...] = ()
    x: str = ""
    colour: str = ""
    panel: str = ""
    unit: tuple[str, ...] = ()
    per: tuple[str, ...] = ()
    kind: str = "means"


class FindQuestion(Question, frozen=True, tag="find"):
    sort: str = ""
    limit: int = 20


class ExportQuestion(Question, frozen=True, tag="export"):
    formats = ("csv", "xlsx")

    table: str = ""
    columns: tuple[str, ...] = ()


class ReportQuestion(Question, frozen=True, tag="report"):
    formats = ("html", "htm")

    by: tuple[str, ...] = ()
    unit: tuple[str, ...] = ()


KINDS: dict[str, type[Question]] = {
    str(kind.__struct_config__.tag): kind for kind in Question.__subclasses__()
}
