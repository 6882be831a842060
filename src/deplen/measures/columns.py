"""Which columns there are, and which of them a config asks for."""

from typing import Any

from deplen.config import Config
from deplen.errors import ConfigError
from deplen.measures import baselines
from deplen.measures.arcs import ARC_COLUMNS
from deplen.measures.declarations import FLAG, INTEGER, REAL, TEXT
from deplen.measures.orders import needs_of_order
from deplen.measures.sentences import COLUMNS, fitted
from deplen.measures.values import Column
from deplen.measures.words import WORD_COLUMNS, attribute_column

# These say where a sentence comes from. The run fills them in.
PROVENANCE = {
    "treebank": (TEXT, "Such as English-PUD, from UD's folder name; otherwise the file's stem"),
    "language": (TEXT, "Such as English, from UD's folder name; otherwise null"),
    "split": (TEXT, "Such as train, dev or test, from UD's file name; otherwise null"),
    "source": (TEXT, "The file, by a name that is unique within the run"),
    "sentence": (INTEGER, "Ordinal in the file, from 1, counting skipped sentences"),
}
PARALLEL_KEY = ("parallel_key", TEXT, "Equal across the translations of a sentence")
DOCUMENT = ("document", TEXT, "The id of the last # newdoc, or its ordinal; otherwise null")
SENTENCE_KEYS = ("treebank", "source", "sentence")
COLUMNS.reserve(*PROVENANCE, DOCUMENT[0])
ARC_COLUMNS.reserve(*SENTENCE_KEYS)
WORD_COLUMNS.reserve(*SENTENCE_KEYS)

# For a column that is asked of the wrong table.
_IN_OTHER_TABLE = (
    dict.fromkeys(WORD_COLUMNS.by_name, "It belongs to words: give it to --word-columns.")
    | dict.fromkeys(ARC_COLUMNS.by_name, "It belongs to arcs: give it to --arc-columns.")
    | dict.fromkeys(COLUMNS.by_name, "It belongs to sentences: give it to --columns.")
)
_OTHER_NAMES = {
    "mdd": "Mean dependency distance is the column dl_mean.",
    "mhd": "Mean hierarchical distance is the column mean_depth.",
    "center": "It is spelt centre.",
}


def baseline_columns(order: str) -> list[Column]:
    """The two columns of a sampled order."""
    return [
        Column(
            f"dl_{order}_mean",
            REAL,
            "Mean D over the sampled orders",
            lambda v: v.once(baselines.sample, order).mean,
            needs_of_order(order),
        ),
        Column(
            f"dl_{order}_sd",
            REAL,
            "Their sample standard deviation; null for one sample",
            lambda v: v.once(baselines.sample, order).deviation,
            needs_of_order(order),
        ),
    ]


def sentence_columns(config: Config) -> list[Column]:
    """The columns of `sentences` that a config asks for. They follow those of `PROVENANCE`."""
    sampled = {c.name: c for order in config.baselines.orders for c in baseline_columns(order)}
    names = [name for name in config.columns if name not in sampled]
    for name in names:
        if name.startswith("dl_random_"):
            raise ConfigError(f"The column {name!r} comes from baselines.orders. Set that key.")
    if config.baselines.grammar:
        names.append(fitted.name)
    elif fitted.name in names:
        raise ConfigError(f"{fitted.name} needs baselines.grammar, a file from `deplen fit`.")
    return [*COLUMNS.select(names, _IN_OTHER_TABLE | _OTHER_NAMES), *sampled.values()]


def arc_columns(config: Config) -> list[Column]:
    """The columns of `arcs` that a config asks for. They follow the `SENTENCE_KEYS`."""
    return ARC_COLUMNS.select(config.arc_columns, _IN_OTHER_TABLE)


def word_columns(config: Config) -> list[Column]:
    """The columns of `words` that a config asks for. They follow the `SENTENCE_KEYS`."""
    return WORD_COLUMNS.select(config.word_columns, _IN_OTHER_TABLE, attribute_column)


def catalogue() -> dict[str, list[tuple[str, str, str]]]:
    """The name, type and meaning of every column of `sentences`, `arcs` and `words`, by topic."""
    keys = {name: (name, *about) for name, about in PROVENANCE.items()}
    topics: dict[str, list[Any]] = {
        **COLUMNS.topics,
        "For each of baselines.orders": baseline_columns("<order>"),
        "With prepare.parallel": [PARALLEL_KEY],
        **ARC_COLUMNS.topics,
        **WORD_COLUMNS.topics,
    }
    topics["Always"] = [*keys.values(), *COLUMNS.always, DOCUMENT]
    topics["Arcs: always"] = [*map(keys.get, SENTENCE_KEYS), *ARC_COLUMNS.always]
    topics["Words: always"] = [*map(keys.get, SENTENCE_KEYS), *WORD_COLUMNS.always]
    attributes = map(attribute_column, ["feats.<Name>", "misc.<Name>"])
    topics["Words: fields"] = [*topics["Words: fields"], *attributes]
    types = {INTEGER: "integer", REAL: "float", FLAG: "boolean", TEXT: "string"}
    return {
        title: [(name, types.get(kind, "list"), meaning) for name, kind, meaning, *_ in columns]
        for title, columns in topics.items()
    }
