"""Word fields and comments are there when they are asked for, and only then."""

import numpy as np
import pytest

from deplen.batch import Wanted
from deplen.native.strings import labels_at
from deplen.read.conllu.scanner import Scanner
from deplen.read.reader import Piece

NAMES = "ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC"
TEXT = (
    "# genre = news\n"
    "1\tIce\tice\tnoun\tNN\tNumber=Sing\t2\tnsubj\t2:nsubj\t_\n"
    "2\tmelts\tmelt\tVERB\tVBZ\t_\t0\troot\t0:root\tSpaceAfter=No\n\n"
)


def scanned(wanted):
    scanner = Scanner(wanted)
    scanner.scan([Piece(TEXT.encode(), NAMES)])
    return scanner.batch()


@pytest.mark.parametrize(("column", "name"), list(enumerate(NAMES.split()))[1:])
def test_any_field_can_be_asked_for(column, name):
    expected = [line.split("\t")[column] for line in TEXT.splitlines()[1:3]]
    assert scanned(Wanted((name,))).field(name).to_pylist() == expected


def test_what_is_not_asked_for_is_not_kept():
    assert scanned(Wanted(comments=("genre",))).comment("genre").to_pylist() == ["news"]
    batch = scanned(Wanted())
    assert batch.written is None
    for get, name in [(batch.field, "FORM"), (batch.tags, "UPOS"), (batch.comment, "genre")]:
        with pytest.raises(LookupError, match=f"{name} was not read.*Wanted"):
            get(name)


@pytest.mark.parametrize("distinct", [3, 2047, 2048, 5000])
@pytest.mark.parametrize("stem", ["", "seven b", "fifteen letters", "x" * 30])
def test_labels_however_many_and_long_they_are(stem, distinct):
    labels = [f"{stem}{i % distinct}" if i % 7 else "" for i in range(7 * distinct + 7)]
    ends = np.cumsum([len(label) for label in labels], dtype=np.int32)
    places = np.stack([np.append(np.int32(0), ends[:-1]), ends], axis=1)
    text = np.frombuffer(bytearray("".join(labels).encode() + b"?" * 16), np.uint8)
    codes, names = labels_at(text, places)
    assert len(names) == len(set(labels))
    assert [names[code] or "" for code in codes] == labels
