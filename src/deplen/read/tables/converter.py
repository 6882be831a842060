"""From the rows of a table to lines for the scanner, with the row behind each line."""

import contextlib
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deplen.batch import Wanted
from deplen.errors import InputError
from deplen.native import arrow
from deplen.read.conllu.columns import CONLLU_COLUMNS
from deplen.read.findings import Remarks
from deplen.read.reader import Piece
from deplen.read.tables.grid import COLUMNS, FORM, HEAD, ID, SENTENCE, Grid, bytes_of
from deplen.read.tables.headers import is_open
from deplen.read.tables.ids import EMPTY, NUMBER, read_numbers
from deplen.read.tables.numbering import NUMBERING, refuse_if_ambiguous
from deplen.read.tables.opening import WordTable
from deplen.read.tables.order import OrderCheck
from deplen.read.tables.row_kinds import (
    FIRST_WORD,
    ROW_KIND,
    ROWS_ABOVE,
    WORD,
    Links,
    classify_rows,
)
from deplen.read.tables.writing import LINE_BYTES, PROGRESS, TEXTS, ConlluText, write_rows
from deplen.sheets.cells import Block, block_of, flags, texts

_ON_REQUEST = ("LEMMA", "FEATS", "DEPS", "MISC")  # The others give the tree and its punctuation.


def pieces_of(words: WordTable, wanted: Wanted) -> Iterator[Piece]:
    """The first piece tells which column was taken for what."""
    names = words.table.header.names
    taken = sorted((i, role) for role, i in words.roles.items())
    pieces = _converted(words, wanted)
    first = next(pieces)
    first.remarks = Remarks({role: names[i] or f"column {i + 1}" for i, role in taken})
    yield first
    yield from pieces


def _converted(words: WordTable, wanted: Wanted) -> Iterator[Piece]:
    table, names, roles = words.table, words.table.header.names, words.roles | {"FIRST": 0}
    comments = _comment_columns(names, roles, wanted.comments)
    for name in _ON_REQUEST:
        if name not in wanted.fields:
            roles.pop(name, None)
    columns = [*map(roles.get, COLUMNS), *comments.values()]
    read = sorted({i for i in columns if i is not None})
    converter, end = _Converter(words, columns, list(comments)), 1
    with contextlib.closing(table.read(read)) as blocks:
        for rows in blocks:
            end = rows.first + len(rows.too_wide)
            rows.too_wide[:] &= not is_open(table.header.roles)
            if len(rows.too_wide) and (piece := converter.add(rows)).text:
                yield piece
    if (piece := converter.add(block_of(end, [[]], len(names), read))).text:
        yield piece
    refuse_if_ambiguous(converter.numbering)
    converter.order.refuse_if_sorted()
    yield converter.rest()


class _Converter:
    """Turns blocks of rows into pieces.

    A row is judged with the one below it, and a sentence may go on in the next block. So each
    block's last row and last sentence wait for the next.
    """

    def __init__(self, words: WordTable, columns: list[int | None], comments: list[str]) -> None:
        """`columns` are the table's for each of the grid's."""
        self._columns, self._head_name = columns, words.table.header.names[words.roles["HEAD"]]
        self._blank_rows_end_sentences = words.blank_rows_end_sentences
        self._texts = texts([*TEXTS, *(f"# {key} = " for key in comments)])
        self._last_row, self._was_too_wide = [texts([""])] * len(columns), False
        self._keys, self._above = texts(["", ""]), np.zeros(1, ROWS_ABOVE)
        self._unfinished = ConlluText(
            np.zeros(0, np.uint8), np.zeros(0, np.int64), np.zeros(1, PROGRESS)
        )
        self.order, self.numbering = OrderCheck(), np.zeros(1, NUMBERING)

    def add(self, rows: Block) -> Piece:
        """The sentences that these rows complete."""
        cells, height = self._joined_cells(rows), 1 + len(rows.too_wide)
        grid = Grid(*bytes_of(cells), len(self._columns), height)
        ids, forms, heads = (cells.slice(column * height, height) for column in (ID, FORM, HEAD))
        _refuse_swallowed_rows(forms, rows.first - 1)
        has_ids = self._columns[ID] is not None
        links = Links(
            read_numbers(ids, "") if has_ids else np.full(height, EMPTY, NUMBER),
            read_numbers(heads, self._head_name),
            np.append(self._was_too_wide, rows.too_wide),
            has_ids,
            self._columns[SENTENCE] is not None,
            self._blank_rows_end_sentences,
        )
        above, kinds = self._above[0], np.empty(height - 1, ROW_KIND)
        above["sentence"], above["document"] = len(cells) - 2, len(cells) - 1
        written_ids = links.ids["value"][:-1].copy()
        classify_rows(grid, links, self._above, self.numbering, kinds)
        self._keys = arrow.take(cells, np.array([above["sentence"], above["document"]]))
        self._was_too_wide = rows.too_wide[-1]
        is_word, is_first = kinds["kind"] >= WORD, kinds["kind"] == FIRST_WORD
        self.order.add(grid, written_ids, is_word, is_first, rows.first - 1)

        out = self._with_room_for(grid)
        write_rows(grid, links, kinds, rows.first - 1, out)
        return self._whole_sentences(out)

    def rest(self) -> Piece:
        text, rows, _ = self._unfinished
        ended = text.tobytes() + (b"\n" if len(text) else b"")
        return Piece(ended, CONLLU_COLUMNS, np.append(rows, rows[-1:]), "row")

    def _joined_cells(self, rows: Block) -> pa.Array:
        """The grid's cells and texts, and then the latest keys of sentence and document."""
        count = len(rows.too_wide)
        empty = arrow.from_bytes(np.empty(0, np.uint8), np.zeros(count + 1), np.ones(count, bool))
        columns = [empty if i is None else rows.cells[i] for i in self._columns]
        parts = [part for both in zip(self._last_row, columns, strict=True) for part in both]
        self._last_row = [column[-1:] for column in columns]
        return pa.concat_arrays([*parts, self._texts, self._keys])

    def _with_room_for(self, grid: Grid) -> ConlluText:
        """The unfinished text, with room for the grid's lines. Only a key is ever written twice."""
        text, rows, progress = self._unfinished
        per_row = LINE_BYTES + self._texts.nbytes
        out = ConlluText(
            np.empty(len(text) + 2 * len(grid.text) + per_row * grid.height, np.uint8),
            np.empty(len(rows) + (1 + len(self._texts)) * grid.height, np.int64),
            progress,
        )
        out.text[: len(text)], out.rows[: len(rows)] = text, rows
        return out

    def _whole_sentences(self, out: ConlluText) -> Piece:
        size, lines, word_size, word_lines, whole, whole_lines = out.progress[0].item()
        rest = size - whole, lines - whole_lines, word_size - whole, word_lines - whole_lines, 0, 0
        self._unfinished = ConlluText(
            out.text[whole:size].copy(),
            out.rows[whole_lines:lines].copy(),
            np.array([rest], PROGRESS),
        )
        return Piece(out.text[:whole].data, CONLLU_COLUMNS, out.rows[:whole_lines], "row")


def _comment_columns(
    names: list[str], roles: dict[str, int], keys: Iterable[str]
) -> dict[str, int]:
    """The columns that stand in for the comments that are asked for."""
    lowered = [name.lower() for name in names]
    found = {key: lowered.index(key.lower()) for key in keys if key.lower() in lowered}
    found |= {key: names.index(key) for key in found if key in names}
    for reserved in ("sent_id", "text", "newdoc"):
        found.pop(reserved, None)
    return found | ({"text": roles["TEXT"]} if "TEXT" in roles and "text" in keys else {})


def _refuse_swallowed_rows(forms: pa.Array, first_row: int) -> None:
    if bytes_of(forms)[0].min(initial=255) > ord("\r"):
        return
    swallowed = flags(pc.match_substring_regex(forms, r"[\r\n].*\S.*[\t,;|]|\S.*[\r\n].*\d"))
    if swallowed.any():
        raise InputError(
            f"Row {first_row + swallowed.argmax()}: a word holds further rows, since a quotation "
            "mark opens a cell there. Save the table again from R or a spreadsheet."
        )
