"""Parsing with Stanza's default models for a language."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from deplen.errors import ConfigError
from deplen.inputs.hashing import hash_file
from deplen.read.parsed import as_conllu, comment

PREFIX = "stanza:"
_PROCESSORS = "tokenize,pos,lemma,depparse"  # Stanza adds `mwt` for the languages that need it.


class StanzaParser:
    uses_all_cores = True  # Through PyTorch.

    def __init__(self, language: str, lines: bool) -> None:
        import stanza

        try:
            self._pipeline = stanza.Pipeline(
                language,
                processors=_PROCESSORS,
                tokenize_no_ssplit=lines,
                download_method=None,
                verbose=False,
            )
        except Exception as error:  # Stanza and PyTorch raise many kinds, with no common base.
            example = language if re.fullmatch(r"[A-Za-z_-]+", language) else "fr"
            raise ConfigError(
                f"Cannot load Stanza's models for {language!r}. Download them first, as in "
                f"""`python -c "import stanza; stanza.download('{example}')"`. """
                f"Stanza says: {error}"
            ) from None
        config = self._pipeline.config
        parser = Path(config["depparse_model_path"])  # It ends in LANGUAGE/depparse/PACKAGE.pt.
        self.name = f"Stanza {stanza.__version__}, {parser.parents[1].name} {parser.stem}"
        files = (Path(config[key]) for key in sorted(config) if key.endswith("_path"))
        self.checksum = " ".join(hash_file(str(file)) for file in files if file.is_file())

    def parse(self, passages: Sequence[str]) -> Iterator[list[str]]:
        for document in self._pipeline.bulk_process(list(passages)):
            yield [
                comment("text", sentence.text) + as_conllu(sentence.to_dict())
                for sentence in document.sentences
            ]


def installed() -> list[str]:
    """The languages for which a parser has been downloaded."""
    from stanza.resources.common import DEFAULT_MODEL_DIR

    parsers = Path(DEFAULT_MODEL_DIR).glob("*/depparse/*.pt")
    return sorted({PREFIX + parser.parents[1].name for parser in parsers})
