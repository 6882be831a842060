"""The parts of the files' paths, which the user names. Their names make a template for `source`."""

import collections
import re
from collections.abc import Sequence
from typing import NamedTuple

from deplen.inputs.names import stem_of

_JOINT = re.compile(r"([_\-. ]+)")


class NamePart(NamedTuple):
    label: str
    examples: list[str]


class PathShape:
    """The commonest shape among some sources. `is_cut` divides file names at _ - . and spaces."""

    def __init__(self, sources: Sequence[str], is_cut: bool) -> None:
        shapes = collections.defaultdict[tuple[str, ...], list[list[str]]](list)
        endings = set()
        for source in sources:
            *folders, name = source.split("/")
            pieces = _JOINT.split(stem_of(name)) if is_cut else [stem_of(name)]
            shapes[(*"/" * len(folders), *pieces[1::2])].append([*folders, *pieces[::2]])
            endings.add(name.removeprefix(stem_of(name)))
        joints, paths = max(shapes.items(), key=lambda shape: len(shape[1]))
        self._folders = joints.count("/")
        self._after = [*joints, _escaped(endings.pop()) if len(endings) == 1 else ".{}"]
        self.parts = [
            NamePart(self._label(number), list(dict.fromkeys(values)))
            for number, values in enumerate(zip(*paths, strict=True))
        ]

    def template(self, names: Sequence[str]) -> str:
        """Parts without a name are ignored, and the template ends after the last with one.

        >>> shape = PathShape(["A2/ann_1.conllu", "B1/bo_2.conllu"], is_cut=True)
        >>> shape.template(["level", "", ""]), shape.template(["", "", "task"])
        ('{level}/{}', '{}/{}_{task}.conllu')
        """
        names = [name.strip() for name in names[: len(self.parts)]]
        while names and not names[-1]:
            names.pop()
        named = "".join(
            f"{{{name}}}{after}" for name, after in zip(names, self._after, strict=False)
        )
        return named + "{}" if 0 < len(names) < len(self.parts) else named

    def names_in(self, template: str) -> list[str] | None:
        """The names that give this template, if any do."""
        names = re.findall(r"\{([^{}]*)\}", template)[: len(self.parts)]
        names += [""] * (len(self.parts) - len(names))
        return names if self.template(names) == template else None

    def _label(self, number: int) -> str:
        if number < self._folders:
            return f"Folder {number + 1}" if self._folders > 1 else "Folder"
        is_whole = len(self._after) == self._folders + 1
        return "File name" if is_whole else f"File name, part {number - self._folders + 1}"


def _escaped(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")
