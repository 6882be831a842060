"""A question as an entry of `[[outputs]]`, and as a command."""

import os
import re
import shlex
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import msgspec
import tomli_w

from deplen.config import split_names
from deplen.errors import ConfigError, unknown
from deplen.questions.kinds import KINDS, Question

_REPEATED = ("where", "bin")  # Their values hold commas, so each is a flag of its own.
_OTHER_SPELLINGS = {"bins": "bin", "color": "colour"}


def from_entry(entry: Mapping[str, Any]) -> Question:
    """The question that some keys and values describe.

    >>> from_entry({"make": "summary", "by": "level,task", "bins": {"age": [6, 9]}})
    SummaryQuestion(by=('level', 'task'), unit=(), columns=(), relations=False, file='', where=(), \
bin=('age=6,9',))
    """
    if not isinstance(make := entry.get("make"), str) or make not in KINDS:
        given = f"cannot be {str(make)[:60]!r}" if "make" in entry else "is missing"
        raise ConfigError(f"The key `make` {given}. Choose from {', '.join(KINDS)}.")
    fields = {field.name: field for field in msgspec.structs.fields(KINDS[make])}
    values: dict[str, Any] = {}
    for key, value in entry.items():
        if (name := _OTHER_SPELLINGS.get(key, key)) == "make":
            continue
        if name not in fields:
            raise unknown(f"key of a {make},", key, ["file"] if key == "out" else fields)
        if name in values:
            raise ConfigError(f"The key `{name}` is given under two spellings. Give it once.")
        if name == "bin" and isinstance(value, Mapping):
            value = [f"{column}={_listed(edges)}" for column, edges in value.items()]
        elif isinstance(value, str) and fields[name].default == ():
            value = [value] if name in _REPEATED else split_names(value)
        try:
            values[name] = msgspec.convert(value, fields[name].type)
        except msgspec.ValidationError as error:
            raise ConfigError(f"The key `{key}` has the wrong kind of value. {error}.") from None
    return KINDS[make](**values)


def as_entry(question: Question) -> str:
    """TOML for a config. The file is named without its folder, since outputs have their own.

    >>> print(as_entry(from_entry({"make": "plot", "y": "omega", "x": "level"})), end="")
    [[outputs]]
    make = "plot"
    file = "plot.pdf"
    y = "omega"
    x = "level"
    """
    file = PurePath(question.file).name or f"{question.make}.{question.formats[0]}"
    lines = ["[[outputs]]"]
    for key, value in ({"make": question.make, "file": file} | given_fields(question)).items():
        if not isinstance(value, tuple):
            lines.append(f"{key} = {_as_toml(value)}")
        elif len(value) == 1 and (key in _REPEATED or split_names(value[0]) == [*value]):
            lines.append(f"{key} = {_as_toml(value[0])}")
        else:
            lines.append(f"{key} = [{', '.join(map(_as_toml, value))}]")
    return "\n".join(lines) + "\n"


def as_command(question: Question, folder: str) -> str:
    """The command that asks this of a result, as this system's terminal takes it.

    >>> print(as_command(from_entry({"make": "find", "where": "length>9", "limit": 5}), "results"))
    deplen find results --limit 5 --where "length>9"
    """
    arguments, flags = [folder], []
    for name, value in (given_fields(question) | {"out": question.file}).items():
        if name == question.argument:
            arguments.append(_listed(value))
        elif value is True:
            flags.append(f"--{name}")
        elif value != "":
            for item in value if name in _REPEATED else [_listed(value)]:
                flags += [f"--{name}", item]
    looks_like_a_flag = any(argument.startswith("-") for argument in arguments)
    words = [*flags, "--", *arguments] if looks_like_a_flag else [*arguments, *flags]
    return " ".join(["deplen", question.make, *map(quoted, words)])


def given_fields(question: Question) -> dict[str, Any]:
    """The fields that differ from their defaults, without `file`."""
    values = ((f, getattr(question, f.name)) for f in msgspec.structs.fields(question))
    return {f.name: value for f, value in values if value != f.default and f.name != "file"}


def quoted(word: str) -> str:
    """One argument for a terminal. Double quotation marks work in all, unless they expand it."""
    if re.fullmatch(r"[\w.:/=+-]+", word):
        return word
    if os.name == "nt":
        # This is cmd's way. Outside the quotation marks, its ^ keeps a % from naming a variable.
        escaped = re.sub(r'(\\+)(?="|%|$)', r"\1\1", word).replace('"', '""')
        return '"' + escaped.replace("%", '"^%"') + '"'
    return shlex.quote(word) if re.search(r'["$`\\!]', word) else f'"{word}"'


def _listed(value: Any) -> str:
    if not isinstance(value, list | tuple):
        return str(value)
    return ",".join(f"`{item}`" if "," in str(item) else str(item) for item in value)


def _as_toml(value: Any) -> str:
    return tomli_w.dumps({"value": value}).removeprefix("value = ").rstrip("\n")
