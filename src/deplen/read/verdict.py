"""What to make of a file once all its pieces are in: refuse it, warn, or say nothing."""

import re
from collections.abc import Mapping, Sequence

from deplen.read.findings import NOTES, Note, Remarks, Tally

_NOT_WORDS = (Note.STRAY_TEXT, Note.HEADER_ROW, Note.XML_LINE, Note.SENTENCE_NUMBER)
_SHOWN_CHARACTERS = 120
_PARSE_IT = "Run a dependency parser on it first: `deplen parse` does that for raw text."
# What a line with so many columns most often is, with an ID first or without one.
_WITH_ID = {
    3: "ID FORM HEAD",
    4: "ID FORM HEAD DEPREL",
    5: "ID FORM UPOS HEAD DEPREL",
    6: "ID FORM LEMMA UPOS HEAD DEPREL",
    7: "ID FORM LEMMA UPOS _ HEAD DEPREL",  # CoreNLP.
}
_WITHOUT_ID = {2: "FORM HEAD", 3: "FORM HEAD DEPREL", 4: "FORM UPOS HEAD DEPREL"}  # Malt-TAB.
# Where a wider line has its first number after the ID: CoNLL-X, or CoNLL 2009, gold or predicted.
_BY_HEAD = {
    6: "ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL _",
    8: "ID FORM LEMMA _ UPOS _ FEATS _ HEAD _ DEPREL _",
    9: "ID FORM _ LEMMA _ UPOS _ FEATS _ HEAD _ DEPREL _",
}
# For the reasons to skip a sentence that the user did not choose.
_REMEDIES = {
    "wrong_columns": (
        "If the file has other columns, name them in read.columns. Put # before any line that is "
        "no word."
    ),
    "bad_id": "Number the words of each sentence from 1, and change the heads to match.",
    "missing_head": "Parse these sentences, or say in read.columns which column is HEAD.",
    "head_out_of_range": (
        "A HEAD is an ID of the same sentence, or 0 for the root. Change the heads to that, or say "
        "in read.columns which column is HEAD."
    ),
    "cycle": (
        "A root needs HEAD 0, or else the relation root if it is its own head. If another column "
        "is HEAD, say so in read.columns. Heads that count from 0 need IDs that do so too."
    ),
    "several_roots": (
        "If every word has HEAD 0, the file was never parsed. Otherwise, to hang later roots under "
        'the first, set prepare.several_roots = "attach".'
    ),
    "too_many_words": "Split the text into sentences, with a blank line after each.",
    "too_large": "Put each word on a line of its own, and a blank line after each sentence.",
    "empty": "Check the file's tags, and what [prepare] removes.",
}
_TABLE_REMEDIES = {
    "bad_id": (
        "Keep the rows in the order of the text, with those of punctuation, and number the words "
        "without gaps."
    ),
    "head_out_of_range": (
        _REMEDIES["head_out_of_range"] + " If rows were deleted, such as those of punctuation, "
        "put them back: without IDs, the sentences that were measured may have wrong heads too."
    ),
    "wrong_columns": "Put quotes around cells that hold the separator, and name every column.",
    "too_many_words": "Call the column that tells sentences apart sent_id.",
    "several_roots": (
        "If the IDs run through the text, add a column sent_id that tells sentences apart. "
        + _REMEDIES["several_roots"]
    ),
}


def add_up(tallies: Sequence[Tally]) -> Tally:
    """The tally of a file from those of its pieces, in order."""
    if len(tallies) == 1:
        return tallies[0]
    notes: dict[Note, int] = {}
    relations: dict[str, int] = {}
    total = Tally()
    total.notes, total.other_relations = notes, relations
    for piece in tallies:
        total.unit = piece.unit
        for note, line in piece.notes.items():
            notes.setdefault(note, total.lines + line)
        if piece.first_fault and not total.first_fault:
            total.first_fault = (total.lines + piece.first_fault[0], piece.first_fault[1])
        if piece.sample and not total.sample:
            total.sample = (total.lines + piece.sample[0], piece.sample[1])
        if piece.other_header and not total.other_header:
            total.other_header = total.lines + piece.other_header
        total.lines += piece.lines
        total.sentences += piece.sentences
        total.word_lines += piece.word_lines
        total.numeric_heads += piece.numeric_heads
        total.labelled += piece.labelled
        total.parsed += piece.parsed
        total.words += piece.words
        total.faulty_words += piece.faulty_words
        total.ud_relations += piece.ud_relations
        for relation, count in piece.other_relations.items():
            relations[relation] = relations.get(relation, 0) + count
        if piece.other_format:
            total.other_format = min(total.other_format or piece.other_format, piece.other_format)
        if piece.remarks:
            total.remarks = total.remarks or Remarks(piece.remarks.columns)
            total.remarks.utterances_without_tree += piece.remarks.utterances_without_tree
    return total


def refusal(file: Tally) -> str:
    """Why none of the file can be trusted, or ""."""
    if file.numeric_heads and not file.notes and not file.other_header:
        return ""
    unit = file.unit.capitalize()
    if file.other_header:
        return (
            f"{unit} {file.other_header}: global.columns changes the columns in mid-file. "
            "Keep files with different columns apart."
        )
    if not file.numeric_heads:
        return _without_heads(file)
    if Note.IDS_FROM_ZERO in file.notes:
        return (
            f"{unit} {file.notes[Note.IDS_FROM_ZERO]}: the IDs start at 0, so HEAD 0 may be a word "
            "or the root. Number the words from 1, change the heads to match, and give the root "
            f"HEAD 0. If this {file.unit} only stands for the root, delete it in each sentence."
        )
    if Note.PLACEHOLDERS in file.notes and not file.parsed:
        return (
            f"{unit} {file.notes[Note.PLACEHOLDERS]}: the file was never parsed. It has no "
            "relations, and its heads are placeholders: 0, the word before or the word itself. "
            f"{_PARSE_IT} Stanza needs the processor depparse."
        )
    return ""


def _without_heads(file: Tally) -> str:
    """What a file is in which no HEAD is a number. It may be just empty."""
    others = [file.notes[note] for note in _NOT_WORDS if note in file.notes]
    if Note.HEADLESS in file.notes:
        others = [file.notes[Note.HEADLESS]]
    if not file.first_fault and not others:
        return ""
    if file.other_format:
        return file.other_format[1]
    line, text = file.sample or (file.first_fault[0] if file.first_fault else min(others), "")
    where = f"{file.unit.capitalize()} {line}"
    shown = repr(text[:_SHOWN_CHARACTERS]) + ("..." if len(text) > _SHOWN_CHARACTERS else "")
    cells = text.rstrip().split("\t" if "\t" in text.rstrip() else None)
    is_prose = "\t" not in text.rstrip() and sum(map(str.isdigit, cells)) < 2 and "_" not in cells
    if file.word_lines and not (text and is_prose):
        return (
            f"{where}{f' is {shown}, and' if text else ':'} no HEAD in the file is a number, so it "
            f"was never parsed or has other columns. {_PARSE_IT} Other columns can be named in "
            "read.columns."
        )
    if file.unit == "row" and file.first_fault:
        return (
            f"{where}: {file.first_fault[1]} No row is a word. Put quotes around cells that hold "
            "the separator, or name every column in read.columns."
        )
    if not text or re.match(r"[(<{]|\[[\[{]", text):
        return (
            f"{where}: this is neither a comment nor a word in columns, and no sentence follows. "
            "Export the trees as CoNLL-U, or as a table with a row per word."
        )
    if is_prose:
        return (
            f"{where} is {shown}, which is neither a comment nor a word in columns, and no parsed "
            "sentence follows. If it is raw text, parse it first with `deplen parse`. If it has a "
            "word a line, name the columns in read.columns."
        )
    return (
        f"{where} is {shown}, with {len(cells)} columns, and no line is a word with the expected "
        f'columns. Name them in read.columns, with _ for those to ignore, as in "{_likely(cells)}".'
    )


def _likely(cells: list[str]) -> str:
    """Columns to offer as an example. Only the user can tell whether they are right."""
    if not cells[0].isdigit():
        return _WITHOUT_ID.get(len(cells), "FORM UPOS HEAD DEPREL _")
    head = next((i for i in _BY_HEAD if "".join(cells[i : i + 1]).isdigit()), 6)
    return _WITH_ID.get(len(cells), _BY_HEAD[head])


def warning(file: Tally, skipped: Mapping[str, int]) -> str:
    """All that is odd about a file that was read, in one message, or ""."""
    if file.sentences and not (file.notes or skipped):
        return ""
    oddities = sorted((line, note) for note, line in file.notes.items() if note in NOTES)
    listed = "; ".join(f"{NOTES[note]} ({file.unit} {line})" for line, note in oddities)
    messages = [f"Read, though off the specification: {listed}."] if listed else []
    if not file.sentences:
        messages.append("It holds no sentence.")
    if Note.PLACEHOLDERS in file.notes and file.labelled:
        messages.append(
            "Some sentences seem never to have been parsed: they have no relations, and their "
            f"heads look like placeholders ({file.unit} {file.notes[Note.PLACEHOLDERS]}). They "
            "were taken as they stand. Parse or delete them."
        )
    remedies = _REMEDIES | _TABLE_REMEDIES if file.unit == "row" else _REMEDIES
    for reason, count in skipped.items():
        if 2 * count > file.sentences and reason in remedies:
            messages.append(
                f"Most of it was skipped as {reason}: {count:,} of {file.sentences:,} sentences. "
                + remedies[reason]
            )
    return " ".join(messages)
