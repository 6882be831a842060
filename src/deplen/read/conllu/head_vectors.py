"""The scanner for head vectors: one sentence a line, its heads between spaces or tabs."""

from deplen.limits import MAX_WORDS
from deplen.native.compiled import Array, bare_kernel, inlined
from deplen.read.conllu.lines import (
    HASH,
    MAX_LINE_BYTES,
    SPACE,
    has_byte_order_mark,
    line_end,
    next_line,
    skip_blanks,
)
from deplen.read.conllu.workspace import (
    PerPiece,
    Workspace,
    close_piece,
    close_sentence,
    note,
    open_sentence,
    read_head,
    record_fault,
    store_head,
)
from deplen.read.findings import Fault, Note


@bare_kernel
def scan_heads(text: Array, pieces: PerPiece, space: Workspace) -> None:
    totals = space.totals[0]
    for i in range(len(pieces.bounds)):
        at = pieces.bounds[i, 0]
        while at < pieces.bounds[i, 1]:
            totals.lines += 1
            while has_byte_order_mark(text, at):
                note(space.notes, Note.BYTE_ORDER_MARK, totals.lines)
                at += 3
            start, end = skip_blanks(text, at), line_end(text, at)
            if start < end and text[start] != HASH:
                _read_vector(text, start, end, space)
            at = totals.last_cut = next_line(text, end)
        close_piece(pieces, i, space)


@inlined
def _read_vector(text: Array, at: int, end: int, space: Workspace) -> None:
    totals = space.totals[0]
    sentence = open_sentence(space, at)
    line = sentence.line = totals.lines
    if end - at > MAX_LINE_BYTES:
        record_fault(sentence, Fault.TOO_LARGE, line, 0, 0)
    words = 0
    while at < end and sentence.fault == 0:
        start = at
        while text[at] > SPACE:
            at += 1
        words += 1
        head = read_head(text, start, at, words, line, sentence)
        store_head(space, totals.words + words - 1, words, head, line)
        if words > MAX_WORDS:
            record_fault(sentence, Fault.TOO_MANY_WORDS, line, MAX_WORDS, 0)
        at = skip_blanks(text, at)
    totals.word_lines += 1
    totals.numeric_heads += sentence.fault != Fault.HEAD_MISSING.value
    close_sentence(space, words, end)
