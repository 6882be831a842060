"""One rule for IDs that start at 0 or 1, in each sentence or only in each document.

A sentence's IDs and heads are all shifted so that its first word is 1. The scanner then finds any
gap, and any head outside the sentence.
"""

from typing import Any

import numpy as np

from deplen.errors import InputError
from deplen.native.compiled import Array, bare_kernel
from deplen.read.tables.ids import EMPTY, MINUS_ONE, NEGATIVE, RANGE

# The state that is carried from word to word, and so from one block to the next.
NUMBERING = np.dtype(
    [
        ("shift", np.int64),  # What is taken off the IDs and heads of the current sentence.
        ("last_id", np.int64),  # Of the latest word, as it was written.
        ("sentences", np.int64),
        ("counts_from_0", np.bool_),  # Whether any sentence so far began with ID 0.
        ("runs_on", np.bool_),  # Whether any went on counting from the one before.
        # In the current sentence: its roots, and those of them of two kinds.
        ("roots", np.int64),
        ("own_heads", np.int64),
        ("zero_heads", np.int64),
        # The sentences that begin with ID 0, and those of them whose heads cannot count from 0.
        ("from_0", np.int64),
        ("doubtful", np.int64),
    ]
)
_BEYOND_ANY_SENTENCE = 200  # A table that begins with a higher ID is an extract from a document.


@bare_kernel
def begin_sentence(state: Any, first_id: int, next_id: int) -> None:
    """Choose the shift. A sentence that only lacks its first words keeps its gap."""
    if state.shift == -1 and state.sentences:
        state.from_0 += 1
        state.doubtful += state.roots == 0 or (state.own_heads > 0 and state.zero_heads > 0)
    state.counts_from_0 |= first_id == 0 and next_id == 1
    # Without a root, the rows above may be the start of this same sentence.
    goes_on = first_id > state.last_id and (state.roots > 0 or state.runs_on)
    is_extract = first_id > _BEYOND_ANY_SENTENCE and (state.runs_on or not state.sentences)
    if (first_id > 0 and state.sentences and goes_on) or is_extract:
        state.shift = first_id - 1
        state.runs_on |= first_id > 1
    else:
        state.shift = -1 if first_id == 0 or state.counts_from_0 else 0
    state.sentences += 1
    state.roots = state.own_heads = state.zero_heads = 0


@bare_kernel
def renumber(state: Any, word_id: Any, head: Any, is_called_root: bool, has_relation: bool) -> None:
    """Shift one row's ID and head, and give a root head 0."""
    if word_id.value == RANGE:
        word_id.first = max(word_id.first - state.shift, 0)
        word_id.last = max(word_id.last - state.shift, 0)
        return
    written = word_id.value
    if written >= 0:
        state.last_id, word_id.value = written, max(written - state.shift, 0)
    if head.value in (EMPTY, MINUS_ONE):  # The scanner tells such a root from a fault.
        state.roots += 1
    elif head.value == 0 and written != 0 and (state.shift != -1 or is_called_root):
        state.roots += 1
        state.zero_heads += 1
    elif head.value >= 0:
        is_own = head.value == written
        state.own_heads += is_own
        # Where a root has head 0, a word that is its own head is more likely a slip.
        is_usual = (state.counts_from_0 or state.runs_on) and not state.roots
        if is_own and (is_called_root or is_usual or not has_relation):
            head.value, state.roots = 0, state.roots + 1
        else:
            head.value = head.value - state.shift if head.value > state.shift else NEGATIVE


def refuse_if_ambiguous(states: Array) -> None:
    """Call this after the last row, with the array that holds the NUMBERING."""
    state = states[0]
    begin_sentence(state, 1, 0)
    if state["counts_from_0"] and 5 * state["doubtful"] > state["from_0"]:
        raise InputError(
            f"The IDs start at 0, but in {state['doubtful']:,} of {state['from_0']:,} sentences "
            "the heads do not fit that: HEAD 0 may be the first word or the root. Number the words "
            "from 1 and give the root HEAD 0, or count the heads from 0 too and give the root -1."
        )
