"""`metadata.patterns`: columns that a template cuts out of another column."""

import re
import string
import unicodedata

import pyarrow as pa
import pyarrow.compute as pc

from deplen.config import refuse_escapes
from deplen.errors import ConfigError
from deplen.metadata.distinct_values import DistinctValues
from deplen.sheets.cells import scalar


class Template:
    """Matches whole values. `{name}` takes as little as it can, and `{}` is ignored."""

    def __init__(self, column: str, template: str) -> None:
        self.column, self._template = column, template
        if column == "source":
            refuse_escapes("metadata.patterns.source", template)
        try:
            self._pattern, self.names = _translate(template, is_path=column == "source")
        except ValueError as error:
            raise ConfigError(
                f"metadata.patterns: {template!r} is no template for {column}: {error}. Write one "
                'like "{level}/{student}.conllu", with {} for a part to ignore and {{ for a brace.'
            ) from None
        self._unmatched, self._too_deep = DistinctValues(), DistinctValues()

    def columns_for(self, values: pa.Array) -> list[pa.Array]:
        parts = pc.extract_regex(values, self._pattern)
        self._unmatched.add(values.filter(parts.is_null()))
        if self.column == "source" and re.search(r"[/\\]", self._template):
            for part in parts.flatten():
                self._too_deep.add(values.filter(pc.match_substring(part, "/")))
        nothing = pa.nulls(1, pa.string())[0]
        return [pc.if_else(pc.equal(part, scalar("")), nothing, part) for part in parts.flatten()]

    def warnings(self) -> list[str]:
        messages = []
        if self._unmatched:
            messages.append(
                f"{len(self._unmatched):,} value(s) of {self.column} do not match the template "
                f"{self._template!r}, and give nulls: {self._unmatched.examples()}. A template "
                "must match the whole value; {} stands for any part to ignore."
            )
        if self._too_deep:
            messages.append(
                f"{len(self._too_deep):,} value(s) of source have more folders than the template "
                f"{self._template!r}, so its columns may hold the wrong parts: "
                f"{self._too_deep.examples()}. Write {{}}/ for each folder to ignore."
            )
        return messages


def _translate(template: str, is_path: bool) -> tuple[str, list[str]]:
    """A template as a pattern for RE2, and the names of its groups."""
    pattern = ""
    names: list[str] = []
    for literal, name, specification, conversion in string.Formatter().parse(template):
        if specification or conversion:
            raise ValueError("a name cannot hold : or !")
        if name is not None and pattern.endswith(".*?)") and not literal:
            raise ValueError("nothing stands between two parts to tell where the first ends")
        # macOS keeps the accents of file names apart from their letters.
        spellings = {literal, *(unicodedata.normalize(form, literal) for form in ("NFC", "NFD"))}
        if is_path:  # Folders in `source` end in /, where a user of Windows writes a backslash.
            spellings |= {spelling.replace("\\", "/") for spelling in spellings}
        pattern += f"(?:{'|'.join(map(_escaped, sorted(spellings)))})"
        if name is not None:
            pattern += f"(?P<part{len(names)}>.*?)" if name.strip() else "(?:.*?)"
            names += [name.strip()] if name.strip() else []
    if not names:
        raise ValueError("it names no column")
    return rf"(?s)\A{pattern}\z", names


def _escaped(text: str) -> str:
    return re.sub(r"[^\w]", lambda found: f"\\x{{{ord(found[0]):x}}}", text)
