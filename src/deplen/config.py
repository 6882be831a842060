"""The settings of a run: their defaults, and how they are read and checked."""

import json
import math
import os
import re
import reprlib
import tomllib
import typing
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

import msgspec

from deplen.errors import ConfigError, unknown, visible
from deplen.files import user_path
from deplen.limits import MAX_WORDS

PathLike: TypeAlias = str | os.PathLike[str]
SAMPLE = Path(__file__).parent / "sample"  # The treebanks that come with deplen.
_SHORT = reprlib.Repr()  # For a value in a message, which may be nested deeper than `repr` can go.
_SHORT.maxstring = _SHORT.maxother = 200
# The characters for which a backslash and a letter stand, each with its letter.
_ESCAPES = dict(zip("\a\b\f\n\r\t\v", "abfnrtv", strict=True))
WordCount = Annotated[int, msgspec.Meta(ge=1, le=MAX_WORDS)]
Order = Literal[
    "random_unconstrained",
    "random_planar",
    "random_projective",
    "random_sides",
    "random_same_sides",
    "random_head_final",
    "random_grammar",
]


class Read(msgspec.Struct, frozen=True):
    columns: str = ""
    encoding: str = ""


class Metadata(msgspec.Struct, frozen=True):
    comments: tuple[str, ...] = ()
    document_comments: tuple[str, ...] = ()
    patterns: dict[str, str] = {}
    table: str | tuple[str, ...] = ""
    numbers: tuple[str, ...] = ()
    levels: dict[str, tuple[str, ...]] = {}

    @property
    def tables(self) -> tuple[str, ...]:
        """The paths in `table`, which may be one or a list."""
        return tuple(filter(None, [self.table])) if isinstance(self.table, str) else self.table


class Prepare(msgspec.Struct, frozen=True):
    remove_punctuation: bool = True
    punctuation: Literal["upos", "upos_or_relation"] = "upos"
    remove_upos: tuple[str, ...] = ()
    several_roots: Literal["skip", "attach"] = "skip"
    collapse: tuple[str, ...] = ()
    function_heads: tuple[str, ...] = ()
    function_head_rule: Literal["single", "every"] = "single"
    remove_subtrees: tuple[str, ...] = ()
    chunk: Literal["off", "leaves", "segments"] = "off"
    min_words: WordCount = 1
    max_words: WordCount = MAX_WORDS
    parallel: Literal["off", "id", "position"] = "off"


class Baselines(msgspec.Struct, frozen=True):
    orders: tuple[Order, ...] = ()
    samples: Annotated[int, msgspec.Meta(ge=1, le=1_000_000)] = 100
    keep_samples: bool = False
    grammar: dict[str, float] = {}  # Given as a table, or as the path of a file that holds one.


class Engine(msgspec.Struct, frozen=True):
    jobs: Annotated[int, msgspec.Meta(ge=0)] = 0
    scheduler: str = ""


class Config(msgspec.Struct, frozen=True):
    inputs: tuple[str, ...] = ()
    output: str = "results"
    columns: tuple[str, ...] = ()
    arcs: bool = False
    arc_columns: tuple[str, ...] = ()
    words: bool = False
    word_columns: tuple[str, ...] = ()
    ignore_arcs: tuple[str, ...] = ()
    seed: int = 0
    treebanks: dict[str, tuple[str, ...]] = {}
    read: Read = Read()
    metadata: Metadata = Metadata()
    prepare: Prepare = Prepare()
    baselines: Baselines = Baselines()
    engine: Engine = Engine()
    outputs: tuple[dict[str, Any], ...] = ()  # Each is checked as a question, in `questions/`.


def resolve(
    source: PathLike | Mapping[str, Any], *changes: Mapping[str, Any], folder: Path | None = None
) -> Config:
    """The checked config of a file or mapping, after `changes`, with absolute paths.

    Paths in a file are relative to that file, and all others to `folder` or the working directory.
    """
    folder = folder or Path.cwd()
    if isinstance(source, Mapping):
        return _checked([_flatten(layer, folder) for layer in (source, *changes)])
    path = user_path(source)
    settings = _read(path, is_run=path.suffix == ".json")
    try:
        of_file = _flatten({"output": Config().output} | settings, path.absolute().parent)
    except ConfigError as error:
        raise ConfigError(f"{path}: {error}") from None
    return _checked([of_file, *(_flatten(change, folder) for change in changes)])


def as_settings(config: Config) -> dict[str, Any]:
    """A config as plain dictionaries and lists, which `resolve` turns back into it."""
    return dict(json.loads(json.dumps(config, default=msgspec.structs.asdict)))


def dotted(settings: Mapping[str, Any]) -> dict[str, Any]:
    """What `as_settings` gave, under keys such as `prepare.min_words`."""
    flat: dict[str, Any] = {}
    for name, value in settings.items():
        is_section = name not in KEYS and isinstance(value, Mapping)
        flat |= (
            {f"{name}.{key}": entry for key, entry in value.items()}
            if is_section
            else {name: value}
        )
    return flat


def shorthands(
    *,
    inputs: Sequence[str] = (),
    out: PathLike | None = None,
    columns: str | Sequence[str] | None = None,
    arcs: bool = False,
    arc_columns: Sequence[str] = (),
    words: bool = False,
    word_columns: Sequence[str] = (),
    keep_punctuation: bool = False,
    jobs: int | None = None,
) -> dict[str, Any]:
    """The config keys behind the arguments and flags that were given."""
    keys = {
        "inputs": list(inputs) or None,
        "output": out,
        "columns": columns if isinstance(columns, str | None) else list(columns) or None,
        "arcs": arcs or None,
        "arc_columns": list(arc_columns) or None,
        "words": words or None,
        "word_columns": list(word_columns) or None,
        "prepare.remove_punctuation": False if keep_punctuation else None,
        "engine.jobs": jobs,
    }
    return {key: value for key, value in keys.items() if value is not None}


def parse_setting(setting: str) -> dict[str, Any]:
    """`KEY=VALUE`, where the value is TOML or else a string.

    >>> parse_setting("arcs=True") | parse_setting("seed=2019") | parse_setting("output=2019")
    {'arcs': True, 'seed': 2019, 'output': '2019'}
    """
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not equals:
        raise ConfigError(f"A setting is KEY=VALUE, such as prepare.min_words=3. Got {setting!r}.")
    table, entry = _entry_of(key)
    kind = typing.get_args(KEYS[table])[1] if entry else KEYS.get(key)
    try:
        value = tomllib.loads(f"value = {text.lower() if kind is bool else text}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        value = text
    # A name or a template may look like a number, a date or a table.
    is_text = kind is str or typing.get_origin(kind) is tuple or key == "metadata.table"
    return {key: text if is_text and not isinstance(value, str | list) else value}


def split_names(names: str) -> list[str]:
    """The names in `a, b`. One with a comma in it stands in backticks, as in a formula."""
    found = re.findall(r"\s*`([^`]+)`\s*(?:,|$)|([^,]+)", names)
    return [quoted or plain.strip() for quoted, plain in found if quoted or plain.strip()]


def read_grammar(path: PathLike) -> dict[str, float]:
    """The `[weights]` table of a grammar file."""
    try:
        return msgspec.convert(_read(Path(path)).get("weights"), dict[str, float])
    except msgspec.ValidationError:
        raise ConfigError(
            f"{path}: a grammar is a [weights] table of numbers. `deplen fit` writes one."
        ) from None


def read_config_text(path: Path) -> str:
    """A config as any editor saves it, with plain line feeds."""
    try:
        data = path.read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}. Check the path.") from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise ConfigError(f"{path}, line {line}: this is not UTF-8. Save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _read(path: Path, is_run: bool = False) -> dict[str, Any]:
    """A TOML file, or the config in a stored run.json, which repeats its run."""
    text = read_config_text(path)
    try:
        return dict(json.loads(text)["config"]) if is_run else tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(
            f"{path}: this is not valid TOML: {error}. Text needs straight quotes, and paths "
            "forward slashes. Pasted text may hold no-break spaces: type them again. To measure a "
            "treebank without a config, use `deplen measure`."
        ) from None
    except RecursionError:
        raise ConfigError(f"{path}: its lists or tables are nested too deeply to read.") from None
    except (ValueError, KeyError, TypeError):
        raise ConfigError(f"{path}: this is not a run.json. Write configs in TOML.") from None


def _keys(section: type, prefix: str = "") -> dict[str, Any]:
    """Every dotted key, with its type."""
    keys: dict[str, Any] = {}
    for field in msgspec.structs.fields(section):
        is_section = isinstance(field.default, msgspec.Struct)
        name = prefix + field.name
        keys |= _keys(field.type, f"{name}.") if is_section else {name: field.type}
    return keys


KEYS = _keys(Config)


def _entry_of(key: str) -> tuple[str, str]:
    """A key such as `treebanks.Early` is one entry of a table whose names are the user's."""
    for table, kind in KEYS.items():
        if typing.get_origin(kind) is dict and key.startswith(f"{table}."):
            return table, key.removeprefix(f"{table}.").strip("\"'")
    return key, ""


def _flatten(settings: Mapping[str, Any], folder: Path, prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in settings.items():
        key = f"{prefix}{name}"
        table, entry = _entry_of(key)
        if key in KEYS:
            flat[key] = _value(key, value, folder)
        elif entry:
            flat[f"{table}.{entry}"] = _value(table, {entry: value}, folder)
        elif isinstance(value, Mapping) and (value or hasattr(Config, key)) and not prefix:
            flat |= _flatten(value, folder, f"{key}.")
        elif keys := [known for known in KEYS if known.startswith(f"{key}.")]:
            raise ConfigError(f"{key} is a section. Set one of its keys: {', '.join(keys)}.")
        else:
            misplaced = [known for known in KEYS if known.split(".")[-1] == key.split(".")[-1]]
            raise unknown("key", key, misplaced or KEYS)
    return flat


def _value(key: str, value: Any, folder: Path) -> Any:
    def absolute(path: Any) -> Any:
        return _absolute(key, path, folder) if isinstance(path, str | os.PathLike) else path

    def all_absolute(paths: Any) -> list[Any]:
        return list(map(absolute, paths if isinstance(paths, list | tuple) else [paths]))

    kind = KEYS[key]
    if key == "inputs":
        value = all_absolute(value)
    elif key == "treebanks" and isinstance(value, Mapping):
        value = {name: all_absolute(paths) for name, paths in value.items()}
    elif key == "metadata.table" and value:
        value = all_absolute(value) if isinstance(value, list | tuple) else absolute(value)
    elif key == "metadata.levels" and isinstance(value, Mapping):
        value = {column: _levels(column, levels) for column, levels in value.items()}
    elif key == "output":
        value = absolute(str(value) if type(value) is int else value)
    elif key == "baselines.grammar" and isinstance(value, str | os.PathLike):
        value = read_grammar(absolute(value)) if value else {}
    elif key == "read.columns" and isinstance(value, list | tuple):
        value = " ".join(map(str, value))
    elif key == "prepare.remove_upos" and isinstance(value, str):
        value = _split_tags(value)
    elif isinstance(value, str) and typing.get_origin(kind) is tuple:
        value = split_names(value)
    elif isinstance(value, Mapping):
        value = dict(value)

    choices = typing.get_args(Order if key == "baselines.orders" else kind)
    if key == "baselines.orders" or typing.get_origin(kind) is Literal:
        for item in value if isinstance(value, list | tuple) else [value]:
            if item not in choices:
                wrong = _SHORT.repr(item)
                raise ConfigError(f"{key} cannot be {wrong}. Choose from {', '.join(choices)}.")
    try:
        return msgspec.convert(value, kind)
    except msgspec.ValidationError as error:
        raise ConfigError(f"{key} cannot be {_SHORT.repr(value)}. {error}.") from None


def _levels(column: str, levels: Any) -> Any:
    """A column's values as text, so that the grades 7 and 10 need no quotation marks."""
    levels = split_names(levels) if isinstance(levels, str) else levels
    if not isinstance(levels, list | tuple):
        return levels
    texts = [str(level) if type(level) in (int, float) else level for level in levels]
    if repeated := [text for text in texts if texts.count(text) > 1]:
        raise ConfigError(f"metadata.levels.{column} holds {repeated[0]!r} twice. Give it once.")
    return texts


def _absolute(key: str, path: PathLike, folder: Path) -> str:
    if not os.fspath(path):
        raise ConfigError(f'{key} holds an empty path. Write "." for the folder itself.')
    try:
        os.fsencode(path)
    except UnicodeError:
        raise ConfigError(
            f"{key} holds the path {path!a}, whose letters this system's locale lacks. Set the "
            "environment variable PYTHONUTF8=1."
        ) from None
    absolute = os.path.normpath(folder / user_path(path))
    # A name that is on disk is meant as it stands, however odd.
    steps = (Path(absolute), *Path(absolute).parents)
    if any(_ESCAPES.keys() & set(step.name) and not os.path.lexists(step) for step in steps):
        refuse_escapes(key, os.fspath(path))
    return absolute


def refuse_escapes(key: str, path: str) -> None:
    r"""In TOML and in Python, the Windows path "texts\new" holds a line break."""
    slashes = {"\\": "/"} | {sign: f"/{letter}" for sign, letter in _ESCAPES.items()}
    meant = "".join(slashes.get(character, character) for character in path)
    found = next((character for character in path if character in _ESCAPES), None)
    if found and visible(meant) == meant:  # No backslash explains other control characters.
        meaning = {"\n": "a line break", "\r": "a line break", "\t": "a tab"}
        raise ConfigError(
            f"{key} holds {meaning.get(found, 'a control character')}, since that is what "
            f"\\{_ESCAPES[found]} stands for in quotes. Write forward slashes, also on Windows: "
            f'"{meant}".'
        )


def _split_tags(tags: str) -> list[str]:
    """In some tag sets the comma is itself a tag.

    >>> _split_tags(",,."), _split_tags(":, ,"), _split_tags("ADP, AUX,")
    ([',', '.'], [':', ','], ['ADP', 'AUX'])
    """
    found = list(re.finditer(r"\s*(,|[^,\s][^,]*?)\s*(?:,|$)", tags))
    if "".join(tag[0] for tag in found).strip() != tags.strip():
        raise ConfigError(
            f"In prepare.remove_upos={tags} it is unclear which commas belong to a tag. Write a "
            """list, as in --set "prepare.remove_upos=['$,', '$.']"."""
        )
    return [tag[1] for tag in found]


def _check_columns(columns: str) -> None:
    """A mistyped name would leave its column unread, and nobody the wiser."""
    known = "ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC SENTENCE DOCUMENT _"
    names = columns.upper().replace("POSTAG", "POS").split()
    for name in names:
        if name not in known.split():
            raise ConfigError(
                f"read.columns cannot hold {name!r}. Choose from {known}, with spaces between. "
                "Any tag can be UPOS, and _ is a column to ignore."
            )
        if name != "_" and names.count(name) > 1:
            raise ConfigError(f"read.columns holds {name} twice. Write _ for the one to ignore.")


def _checked(layers: list[dict[str, Any]]) -> Config:
    nested: dict[str, Any] = {"output": str(Path(Config().output).absolute())}
    for layer in layers:
        for key, value in layer.items():
            table, entry = _entry_of(key)
            section, _, name = table.rpartition(".")
            keys = nested.setdefault(section, {}) if section else nested
            keys[name] = keys.get(name, {}) | value if entry else value
    if nested.get("arc_columns"):
        nested["arcs"] = True
    if nested.get("word_columns"):
        nested["words"] = True
    config = msgspec.convert(nested, Config)
    for name, paths in config.treebanks.items():
        if not name.strip() or not paths:
            raise ConfigError(f"Each of [treebanks] needs a name and a path. Mend {name!r}.")
    _check_columns(config.read.columns)
    try:
        "".encode(config.read.encoding or "utf-8")
    except (LookupError, ValueError):
        raise ConfigError(
            f"read.encoding cannot be {config.read.encoding!r}. Name a code page, such as cp1252 "
            "(Western), cp1251 (Cyrillic), gbk, big5 or shift_jis."
        ) from None
    if config.prepare.min_words > config.prepare.max_words:
        raise ConfigError("prepare.min_words is above prepare.max_words. Change one of them.")
    if config.baselines.keep_samples and not config.baselines.orders:
        raise ConfigError("baselines.keep_samples needs some baselines.orders to sample.")
    if not all(map(math.isfinite, config.baselines.grammar.values())):
        raise ConfigError("The weights of baselines.grammar must be finite numbers.")
    return config
