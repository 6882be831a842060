"""What `--model` may name, and which models are installed. deplen downloads none."""

import importlib.util
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Protocol

from deplen.errors import ConfigError
from deplen.files import user_path
from deplen.parsing import spacy_parser, stanza_parser, udpipe_parser

_EXTRAS = {"spacy": "parse", "ufal.udpipe": "udpipe", "stanza": "stanza"}


class Parser(Protocol):
    """A loaded model. It was told on loading whether each passage is exactly one sentence."""

    name: str  # The library and the model, with their versions.
    checksum: str  # Of the model's files.
    uses_all_cores: bool

    def parse(self, passages: Sequence[str]) -> Iterator[list[str]]:
        """The sentences of each passage, as CoNLL-U from `# text` to the blank line."""


def load_parser(model: str, lines: bool) -> Parser:
    """`model` is a spaCy model's name or folder, `FILE.udpipe` or `stanza:LANGUAGE`."""
    if model.startswith(stanza_parser.PREFIX):
        _require("stanza", "Stanza")
        return stanza_parser.StanzaParser(model.removeprefix(stanza_parser.PREFIX), lines)
    path = user_path(model)
    if path.suffix.lower() == udpipe_parser.SUFFIX and not path.is_dir():
        _require("ufal.udpipe", "UDPipe")
        return udpipe_parser.UDPipeParser(path, lines)
    _require("spacy", "spaCy")
    return spacy_parser.SpacyParser(model, lines)


def installed_models(paths: Sequence[Path] = ()) -> list[str]:
    """The values for `--model` that are ready to use. No model is loaded.

    UDPipe's files and spaCy's model folders are sought among the `paths`.
    """
    models = []
    if _is_installed("spacy"):
        models += spacy_parser.installed(paths)
    if _is_installed("ufal.udpipe"):
        models += udpipe_parser.installed(paths)
    if _is_installed("stanza"):
        models += stanza_parser.installed()
    return models


def _is_installed(module: str) -> bool:
    try:
        return importlib.util.find_spec(module) is not None
    except ModuleNotFoundError:  # The package above it is missing.
        return False


def _require(module: str, library: str) -> None:
    if not _is_installed(module):
        raise ConfigError(
            f"This model needs {library}. In deplen's folder, run: "
            f'pip install ".[{_EXTRAS[module]}]"'
        )
