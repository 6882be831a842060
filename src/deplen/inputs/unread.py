"""The files in a folder or archive that are no treebanks by name: which of them may be data."""

import collections
import re
from collections.abc import Iterable, Sequence

from deplen.inputs.names import OTHER_KINDS, ending_of, stem_of, ud_folder

_PAPERWORK = re.compile(
    r"(readme|licen[cs]e|copying|contributing|changelog|citation|authors)(\b|_).*"
    r"|stats\.xml|makefile|thumbs\.db|desktop\.ini|~\$.*|ud-(tools|documentation)-.*"
    r"|.*\.(md|rst|pdf|html?|tex|bib|png|jpe?g|svg|log|toml|ya?ml|py|pyc|ipynb|r|rmd|pl|sh)"
)
_NAMED = 3


def may_be_data(folder: str, others: Sequence[str], treebanks: Iterable[str]) -> list[str]:
    """Of the `others` in one folder, those that are neither paperwork nor a treebank's text."""
    stems = set(map(stem_of, treebanks)) if others else set()

    def is_text_copy(name: str) -> bool:
        is_in_ud = ud_folder(folder) and "ud-" in name
        return ending_of(name) == ".txt" and bool(is_in_ud or stem_of(name) in stems)

    return [
        name for name in others if not (_PAPERWORK.fullmatch(name.lower()) or is_text_copy(name))
    ]


def describe(paths: Sequence[str]) -> str:
    """What was passed over, and how to have it read."""
    endings = collections.Counter(map(ending_of, paths))
    listed = ", ".join(paths[:_NAMED])
    if len(paths) > _NAMED:
        counts = (
            f"{count:,} {ending or 'without ending'}" for ending, count in endings.most_common(5)
        )
        listed = f"{', '.join(counts)}{', ...' * (len(endings) > 5)}, such as {listed}"
    example = next((ending for ending in endings if ending in OTHER_KINDS), next(iter(endings)))
    message = (
        f"Passed over {len(paths):,} file(s) that may be data: {listed}. To measure one, name it "
        f"as an input, or many by a pattern such as FOLDER/*{example}. An archive can be named "
        "too, but a file within one must be unpacked first."
    )
    return f"{message} For raw text, use `deplen parse`." if ".txt" in endings else message
