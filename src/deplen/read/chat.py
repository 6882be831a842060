"""The reader for CHAT transcripts, as in CHILDES and the other TalkBank corpora.

The trees are on the tier %gra, whose items line up with the chunks of %mor. They do not line up
with the spoken words, among which are retracings and fillers, so those give only the `text`.
"""

import functools
import io
import re
from collections.abc import Collection, Iterable, Iterator

from deplen.errors import InputError
from deplen.inputs.opening import OpenFile
from deplen.read.conllu.lines import MAX_LINE_BYTES
from deplen.read.converted import pieces_from
from deplen.read.findings import Remarks
from deplen.read.parsed import comment, word_line
from deplen.read.reader import Piece, Reader, Reading
from deplen.read.ud_labels import UD_RELATIONS

_OPENING = re.compile(rb"(?:\xef\xbb\xbf|\s)*+@(?:UTF8|Begin)[ \t]*+[\r\n]")
_NAME = re.compile(r"\.(?i:cha)(?:\.\w+)?$")
_UTTERANCE = re.compile(rb"(?m)^\*[^\s:]+:")
_TIME_MARK = re.compile("\x15[^\x15]*\x15")
_AGE = re.compile(r"(\d{1,3})(?:;(\d{1,2})?(?:\.\d*)?)?")
_ID_FIELDS = {"corpus": 1, "code": 2, "age": 3, "sex": 4, "group": 5, "role": 7}
_GRA_ITEM = re.compile(r"([0-9]{1,9})\|([^|]*)\|(.*)")
_CLITIC = re.compile(r"[~$](?=[^|~$]+\|)")
_COMPOUND_TAG = re.compile(r"\+[^|+]*\|")
_AFFIXES = re.compile(r"(?<=.)[-&=].*")
_ROOTS = ("root", "incroot", "proot")
# These marks have letters for a lemma, as in cm|cm, so their forms would not show what they are.
_MARK_RELATIONS = ("punct", "lp", "begp", "endp")
_MARKS = {"cm": ",", "beg": "‡", "end": "„", "bq": "“", "eq": "”"}

_Speaker = dict[str, str]  # By the names that `metadata.comments` may use.


def _claims(file: OpenFile, reading: Reading) -> bool:
    if _OPENING.match(file.opening):
        return True
    return bool(_NAME.search(file.name) and _UTTERANCE.search(file.opening))


def _read(file: OpenFile, reading: Reading) -> Iterator[Piece]:
    text = io.TextIOWrapper(file.stream(), "utf-8", errors="surrogateescape")
    transcript = _Transcript(reading.wanted.comments)
    for piece in pieces_from(transcript.sentences(_tiers(text)), reading.piece_bytes):
        piece.remarks = Remarks(utterances_without_tree=transcript.without_gra)
        transcript.without_gra = 0
        yield piece


def _tiers(text: io.TextIOWrapper) -> Iterator[tuple[int, str, str]]:
    """Each header, utterance and tier with its continuations: first line, name and content."""
    first, tier = 0, ""
    for number, line in enumerate(iter(functools.partial(text.readline, MAX_LINE_BYTES), ""), 1):
        line = line.removeprefix("\ufeff")
        if line.startswith(("@", "*", "%")):
            name, _, content = tier.partition(":")
            yield first, name.strip(), content.strip()
            first, tier = number, ""
        tier += line.replace("\t", " ").replace("\n", " ")
        if len(tier) >= MAX_LINE_BYTES - 1:
            raise InputError(f"Line {first or 1}: the tier is over 1 MiB long. Divide it.")
    name, _, content = tier.partition(":")
    yield first, name.strip(), content.strip()
    yield 0, "@End", ""


class _Transcript:
    """Gathers the tiers of each utterance, and what the headers say of the speakers."""

    def __init__(self, comments: Collection[str]) -> None:
        self.without_gra = 0
        self._comments, self._speakers = comments, dict[str, _Speaker]()

    def sentences(self, tiers: Iterable[tuple[int, str, str]]) -> Iterator[tuple[int, str]]:
        """The utterances that have a tree, each with the line of its %gra."""
        code = words = mor = ""
        trees: list[tuple[int, str]] = []  # Several, if the line of an utterance was lost.
        has_trees = has_utterances = False
        for line, name, content in tiers:
            if name in ("%gra", "%xgra"):
                trees += [(line, content)] if content else []
            elif name in ("%mor", "%xmor"):
                mor = content
            elif name.startswith(("*", "@")):
                for gra_line, gra in trees:
                    yield gra_line, self._comments_on(code, words) + _tree(gra, mor)
                self.without_gra += bool(code) and not trees
                has_trees, has_utterances = has_trees or bool(trees), has_utterances or bool(code)
                code = name[1:] if name.startswith("*") else ""
                words, mor, trees = content, "", []
                self._read_header(name, content)
        if has_utterances and not has_trees:
            raise InputError(
                "No utterance has a %gra tier, so the transcript was never parsed. Add the tiers "
                "with Batchalign's morphotag, or with CLAN's MOR and MEGRASP."
            )

    def _read_header(self, name: str, content: str) -> None:
        if name == "@Participants":  # It comes before the IDs, also in transcripts joined together.
            entries = (entry.split() for entry in content.split(","))
            self._speakers = {entry[0]: {"role": entry[-1]} for entry in entries if entry[1:]}
        elif name == "@ID":
            fields = content.split("|") + [""] * 8
            given = {key: fields[i].strip() for key, i in _ID_FIELDS.items() if fields[i].strip()}
            self._speakers.setdefault(given.pop("code", ""), {}).update(given)
        elif name.startswith(("@Age of ", "@Sex of ")):  # As in older transcripts.
            self._speakers.setdefault(name.split()[-1], {})[name[1:4].lower()] = content

    def _comments_on(self, code: str, words: str) -> str:
        known = {"speaker": code, **self._speakers.get(code, {})}
        if "age_months" in self._comments and (age := _AGE.fullmatch(known.get("age", ""))):
            known["age_months"] = str(12 * int(age[1]) + int(age[2] or 0))
        if "text" in self._comments:
            known["text"] = " ".join(_TIME_MARK.sub("", words).split())
        return "".join(comment(key, known[key]) for key in self._comments if known.get(key))


def _tree(gra: str, mor: str) -> str:
    """%gra alone gives the tree, so a %mor that does not line up costs only lemmas and tags."""
    items = list(filter(None, gra.split(" ")))
    chunks = [chunk for item in mor.split(" ") if item for chunk in _CLITIC.split(item)]
    if len(chunks) != len(items):
        chunks = [""] * len(items)
    return "".join(map(_word, items, chunks)) + "\n"


def _word(item: str, chunk: str) -> str:
    (start, head, relation), (lemma, tag) = _link(item), _lemma_and_tag(chunk)
    is_mark = relation in _MARK_RELATIONS or tag in _MARKS or (chunk and not tag)
    upos = "PUNCT" if is_mark else tag.upper()
    return word_line([start, lemma, lemma, upos, tag, None, head, relation, None, None])


@functools.lru_cache(1 << 14)
def _link(item: str) -> tuple[str, str, str]:
    """The ID, head and relation of an item of %gra.

    >>> _link("3|14|ROOT"), _link("1|2|NMOD-POSS")
    (('3', '0', 'root'), ('1', '2', 'nmod:poss'))
    """
    if not (found := _GRA_ITEM.fullmatch(item)):
        return "0?", "?", ""  # The scanner skips its sentence.
    relation = found[3].lower()
    if relation.partition("-")[0] in UD_RELATIONS:
        relation = relation.replace("-", ":")
    # Some releases of Batchalign give the root the last word for its head.
    return found[1], "0" if relation in _ROOTS else found[2] or "?", relation


@functools.lru_cache(1 << 14)
def _lemma_and_tag(chunk: str) -> tuple[str, str]:
    """Of a chunk of %mor. A terminator has no tag.

    >>> [_lemma_and_tag(chunk) for chunk in ("un#v|tie-PAST", "n|+n|ice+n|cream-PL", "+...")]
    [('untie', 'v'), ('ice+cream', 'n'), ('+...', '')]
    """
    tag, bar, stem = chunk.partition("|")
    if not bar:
        return chunk, ""
    *prefixes, tag = tag.split("#")
    stem = "+".join(_AFFIXES.sub("", part) for part in _COMPOUND_TAG.split(stem) if part)
    return _MARKS.get(tag) or "".join(prefixes) + stem, tag


READER = Reader(_claims, _read)
