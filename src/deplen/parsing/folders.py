"""`deplen parse`: folders of raw text become the same folders of CoNLL-U, by a spaCy model."""

import dataclasses
import os
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import xxhash

from deplen.engine.progress import progress
from deplen.errors import ConfigError, InputError
from deplen.files import writing_whole
from deplen.inputs.hashing import hash_file
from deplen.inputs.names import printable
from deplen.inputs.streams import explain
from deplen.parsing.texts import decode, find_texts, paragraphs
from deplen.read.parsed import comment, spacy_sentence

# A file opens with two checksums: of the text and the model, which tells whether it is up to date,
# and of all that follows, which tells whether someone has corrected it since.
_CHECKSUMS = re.compile(rb"# checksums = (\w+) (\w+)")


@dataclasses.dataclass
class Parsed:
    parser: str
    passed_over: list[Path]
    parsed: int = 0
    sentences: int = 0
    already_done: int = 0
    empty: list[Path] = dataclasses.field(default_factory=list)
    failed: dict[Path, str] = dataclasses.field(default_factory=dict)


def parse(paths: Sequence[str], model: str, out: Path, encoding: str = "") -> Parsed:
    """Parse each text that is not yet done. One that cannot be read does not stop the others."""
    try:
        "".encode(encoding or "utf-8")  # Unlike `codecs.lookup`, this refuses such codecs as hex.
    except LookupError:
        raise ConfigError(f"Unknown encoding {encoding!r}. Try cp1252, cp1251 or gbk.") from None
    texts, others = find_texts(paths)
    targets = _targets(texts, out)
    parser = _Parser(model)
    outcome = Parsed(parser.name, [path for path in others if path.suffix != ".conllu"])
    with progress(sum(path.stat().st_size for path in texts if path.exists())) as advance:
        for path, target in targets.items():
            try:
                content = path.read_bytes()
                text = decode(content, encoding)
                origin = xxhash.xxh3_64_hexdigest(f"{parser.checksum} {text}".encode())
                is_done = _is_done(target, origin)
            except (InputError, OSError) as error:
                outcome.failed[path] = explain(error)
                continue
            if is_done:
                outcome.already_done += 1
                advance(len(content))
                continue
            sentences = parser.sentences(text, texts[path].with_suffix(""), advance)
            count = _write(target, origin, parser.name, sentences)
            outcome.parsed += 1
            outcome.sentences += count
            outcome.empty += [] if count else [path]
    return outcome


class _Parser:
    def __init__(self, model: str) -> None:
        try:
            import spacy
        except ImportError:
            raise ConfigError(
                'Parsing needs spaCy. In deplen\'s folder, run: pip install ".[parse]"'
            ) from None
        try:
            self._nlp = nlp = spacy.load(os.path.expanduser(model))  # noqa: PTH111
        except (OSError, ValueError, ImportError, AttributeError) as error:
            raise ConfigError(
                f"Cannot load the spaCy model {model!r}. Name a model's folder, or install one, as "
                f"in `python -m spacy download fr_core_news_sm`. spaCy says: {error}"
            ) from None
        if not any("token.dep" in nlp.get_pipe_meta(name).assigns for name in nlp.pipe_names):
            raise ConfigError(f"The model {model!r} has no dependency parser. Choose another.")
        if nlp.pipe_names[-1] == "ner":  # Nothing follows that could use the entities.
            nlp.disable_pipe("ner")
        name = f"{nlp.meta['lang']}_{nlp.meta['name']} {nlp.meta['version']}"
        if nlp.meta["name"] == "pipeline":  # What spaCy calls every model that nobody has named.
            name = f"{printable(Path(model).resolve().name)} ({name})"
        self.name = f"spaCy {spacy.__version__}, {name}"
        files = sorted(nlp.path.rglob("*")) if nlp.path else []
        self.checksum = " ".join(hash_file(file) for file in files if file.is_file())

    def sentences(self, text: str, name: Path, advance: Callable[[int], None]) -> Iterator[str]:
        """Each sentence as CoNLL-U. No sentence crosses a blank line."""
        prefix = re.sub(r"[\s/]", "_", printable(name.as_posix()))
        opening, number = comment("newdoc id", printable(name.name)), 0
        docs: Any = self._nlp.pipe(paragraphs(text), batch_size=16)
        for doc in docs:
            opening += "# newpar\n"
            for sentence in doc.sents:
                number += 1
                yield opening + comment("sent_id", f"{prefix}-{number}") + spacy_sentence(sentence)
                opening = ""
            advance(len(doc.text.encode()))


def _targets(texts: dict[Path, Path], out: Path) -> dict[Path, Path]:
    targets = {path: out / name.with_suffix(".conllu") for path, name in texts.items()}
    taken: dict[str, Path] = {}
    for path, target in targets.items():
        if path.suffix.lower() == ".conllu":
            raise ConfigError(f"{path} is parsed already. Give it to `deplen measure`.")
        # Windows and macOS take names that differ only in letter case for the same.
        if (other := taken.setdefault(str(target).casefold(), path)) != path:
            raise ConfigError(f"{other} and {path} would both become {target}. Rename one.")
    return targets


def _is_done(target: Path, origin: str) -> bool:
    """Raises if the file is out of date, but is someone's work."""
    if not target.exists():
        return False
    with target.open("rb") as file:
        checksums = _CHECKSUMS.search(file.readline(200))
        if checksums and checksums[1] == origin.encode():
            return True
        if checksums and checksums[2] == xxhash.xxh3_64_hexdigest(file.read()).encode():
            return False
    history = "was edited, and is of another text or model" if checksums else "is someone else's"
    raise InputError(f"{target} {history}, so it is kept. Move it, or choose another --out.")


def _write(target: Path, origin: str, parser: str, sentences: Iterator[str]) -> int:
    """Write the file whole or not at all, and return the number of sentences."""
    target.parent.mkdir(parents=True, exist_ok=True)
    opening = comment("parser", parser).encode()
    checksum, count = xxhash.xxh3_64(opening), 0
    with writing_whole(target) as file:
        file.write(comment("checksums", f"{origin} {checksum.hexdigest()}").encode() + opening)
        for sentence in map(str.encode, sentences):
            file.write(sentence)
            checksum.update(sentence)
            count += 1
        file.seek(0)
        file.write(comment("checksums", f"{origin} {checksum.hexdigest()}").encode())
    return count
