"""The part of a stream that has not been made into rows yet."""

import contextlib
import tempfile
from collections.abc import Iterator
from typing import IO

from deplen.errors import InputError
from deplen.sheets.splitting import Dialect, SplitRows

MAX_ROW_BYTES = 32 << 20


def write_temporary(file: IO[bytes], content: bytes) -> None:
    """Add to a temporary copy of an input, for which a full disk is not to blame."""
    try:
        file.write(content)
        file.flush()
    except OSError as error:
        raise InputError(
            f"It needs a temporary copy in {tempfile.gettempdir()}: {error.strerror}. Free some "
            "space there, or name another folder in the environment variable TMPDIR."
        ) from None


class UnreadText:
    """Splits the next rows in any dialect, and lets go of them only when told to."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.next_row = 1  # Its number, as a spreadsheet shows it.
        self._streams = [stream]  # Read one after the other.
        self._text = b""
        self._copy: IO[bytes] | None = None  # Of all that is read while looking ahead.
        self._files = contextlib.ExitStack()

    def drop_prefix(self, prefix: bytes) -> None:
        """Pass over these bytes, if the text starts with them."""
        self._fill(len(prefix))
        self._text = self._text.removeprefix(prefix)

    def peek(self, dialect: Dialect, size: int, least: int, most: int) -> SplitRows:
        """From `least` to `most` rows: those in about `size` bytes. Fewer only at the end.

        A quote that is still open after `MAX_ROW_BYTES` counts as never closed.
        """
        while True:
            self._fill(size := min(size, MAX_ROW_BYTES))
            rows = SplitRows(self._text, dialect, not self._streams, most)
            if len(rows) >= least or not self._streams:
                return rows
            if len(self._text) >= MAX_ROW_BYTES:
                break
            size = 2 * max(size, len(self._text))
        rows = SplitRows(self._text, dialect, True, len(rows) + 1)
        if rows.starts[-1] < len(self._text):
            return rows
        if len(rows) == 1:
            raise InputError(
                f"Row {self.next_row} is longer than {MAX_ROW_BYTES >> 20} MiB. Check that the "
                "file is a table, with a line break after each row."
            )
        return SplitRows(self._text, dialect, False, most)

    def drop(self, rows: SplitRows, count: int) -> None:
        """Let go of the first `count` of the rows that `peek` last gave."""
        self._text = self._text[rows.starts[count] :]
        self.next_row += count

    @contextlib.contextmanager
    def looking_ahead(self) -> Iterator[None]:
        """Afterwards, all that was dropped meanwhile is there again. Much of it goes to disk."""
        text, next_row = self._text, self.next_row
        copy = tempfile.SpooledTemporaryFile(MAX_ROW_BYTES)  # noqa: SIM115
        self._copy = self._files.enter_context(copy)
        yield
        copy.seek(0)
        self._streams.insert(0, copy)
        self._text, self.next_row, self._copy = text, next_row, None

    def close(self) -> None:
        """Delete what `looking_ahead` has put on disk."""
        self._files.close()

    def _fill(self, size: int) -> None:
        while self._streams and len(self._text) < size:
            if not (fresh := self._streams[0].read(size - len(self._text))):
                del self._streams[0]
            if self._copy:
                write_temporary(self._copy, fresh)
            self._text += fresh
