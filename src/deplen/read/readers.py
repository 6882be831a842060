"""Every reader. The first that claims a file reads it."""

from deplen.inputs.opening import OpenFile
from deplen.read import chat, objects
from deplen.read.conllu import reader as lines
from deplen.read.json_files import reader as json_files
from deplen.read.reader import Reader, Reading
from deplen.read.tables import reader as tables

READERS = {
    "objects": objects.READER,
    "chat": chat.READER,
    "json": json_files.READER,
    "tables": tables.READER,
    "lines": lines.READER,
}


def reader_for(file: OpenFile, reading: Reading) -> Reader:
    for reader in READERS.values():
        if reader.claims(file, reading):
            break
    return reader
