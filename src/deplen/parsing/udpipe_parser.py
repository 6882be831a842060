"""Parsing with UDPipe 1."""

import importlib.metadata
from collections.abc import Iterator, Sequence
from pathlib import Path

from deplen.errors import ConfigError, DeplenError
from deplen.inputs.hashing import hash_file
from deplen.inputs.names import printable

SUFFIX = ".udpipe"
# deplen numbers documents, paragraphs and sentences itself.
_OWN_COMMENTS = ("# newdoc", "# newpar", "# sent_id")


class UDPipeParser:
    uses_all_cores = False

    def __init__(self, path: Path, lines: bool) -> None:
        from ufal import udpipe

        if not path.is_file():
            raise ConfigError(f"There is no UDPipe model at {path}. Check the path.")
        # The pipeline holds no reference to its model, which would be freed.
        self._model = udpipe.Model.load(str(path))
        if self._model is None:
            raise ConfigError(f"{path} is not a model of UDPipe 1, or is cut short. Get it again.")
        tokenizer = "tokenizer=normalized_spaces" + (";presegmented" if lines else "")
        default = udpipe.Pipeline.DEFAULT
        self._pipeline = udpipe.Pipeline(self._model, tokenizer, default, default, "conllu")
        self.name = f"UDPipe {importlib.metadata.version('ufal.udpipe')}, {printable(path.stem)}"
        self.checksum = hash_file(str(path))
        try:
            self._sentences("A trial.")
        except DeplenError as error:
            raise ConfigError(
                f"The model {path} must have a tokenizer, a tagger and a parser. {error}"
            ) from None

    def parse(self, passages: Sequence[str]) -> Iterator[list[str]]:
        return map(self._sentences, passages)

    def _sentences(self, passage: str) -> list[str]:
        from ufal import udpipe

        error = udpipe.ProcessingError()
        conllu = self._pipeline.process(passage, error)
        if error.occurred():
            raise DeplenError(f"UDPipe says: {error.message}")
        kept = "\n".join(line for line in conllu.split("\n") if not line.startswith(_OWN_COMMENTS))
        return [f"{sentence}\n\n" for sentence in kept.split("\n\n") if sentence]


def installed(paths: Sequence[Path]) -> list[str]:
    """Those of the `paths` that are named as UDPipe's models are."""
    return [str(path) for path in paths if path.suffix.lower() == SUFFIX and path.is_file()]
