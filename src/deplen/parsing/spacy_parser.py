"""Parsing with spaCy."""

import importlib.metadata
import importlib.util
import json
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from deplen.errors import ConfigError
from deplen.inputs.hashing import hash_file
from deplen.inputs.names import printable
from deplen.read.parsed import spacy_sentence

_ONE_SENTENCE = "deplen_one_sentence"


class SpacyParser:
    uses_all_cores = False

    def __init__(self, model: str, lines: bool) -> None:
        import spacy

        try:
            nlp = spacy.load(os.path.expanduser(model))  # noqa: PTH111
        except (OSError, ValueError, ImportError, AttributeError) as error:
            raise ConfigError(
                f"Cannot load the spaCy model {model!r}. Name a model's folder, or install one, as "
                "in `python -m spacy download fr_core_news_sm`. Other parsers' models are named "
                f"FILE.udpipe or stanza:LANGUAGE. spaCy says: {error}"
            ) from None
        parsers = [
            pipe for pipe in nlp.pipe_names if "token.dep" in nlp.get_pipe_meta(pipe).assigns
        ]
        if not parsers:
            raise ConfigError(f"The model {model!r} has no dependency parser. Choose another.")
        if nlp.pipe_names[-1] == "ner":  # No later component could use the entities.
            nlp.disable_pipe("ner")
        if lines:  # Directly before the parser, so that no component splits the line again.
            spacy.Language.component(_ONE_SENTENCE, func=_as_one_sentence)
            nlp.add_pipe(_ONE_SENTENCE, before=parsers[0])
        name = f"{nlp.meta['lang']}_{nlp.meta['name']} {nlp.meta['version']}"
        if nlp.meta["name"] == "pipeline":  # What spaCy calls every model that nobody has named.
            name = f"{printable(Path(model).resolve().name)} ({name})"
        self._nlp, self._lines = nlp, lines
        self.name = f"spaCy {spacy.__version__}, {name}"
        files = sorted(nlp.path.rglob("*")) if nlp.path else []
        self.checksum = " ".join(hash_file(str(file)) for file in files if file.is_file())

    def parse(self, passages: Sequence[str]) -> Iterator[list[str]]:
        for doc in self._nlp.pipe(passages, batch_size=128 if self._lines else 16):
            yield [
                spacy_sentence(sentence) for sentence in ([doc[:]] if self._lines else doc.sents)
            ]


def installed(paths: Sequence[Path]) -> list[str]:
    """The installed packages and those of the `paths` that are models with a parser."""
    folders = {}
    for package in sorted(importlib.metadata.entry_points(group="spacy_models").names):
        if (spec := importlib.util.find_spec(package)) and spec.origin:
            folders[package] = Path(spec.origin).parent
    folders |= {str(path): path for path in paths}
    return [model for model, folder in folders.items() if _has_parser(folder)]


def _has_parser(folder: Path) -> bool:
    try:
        return "parser" in json.loads((folder / "meta.json").read_bytes())["pipeline"]
    except (OSError, ValueError, LookupError, TypeError):
        return False


def _as_one_sentence(doc: Any) -> Any:
    """The parser keeps to the sentence boundaries that it is given."""
    for token in doc:
        token.is_sent_start = token.i == 0
    return doc
