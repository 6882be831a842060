"""Tables and paragraphs as LaTeX, for a document to \\input."""

import re
from collections.abc import Sequence

from deplen.draw.latex import escaped
from deplen.errors import visible
from deplen.questions.answers import ShownTable

# Our own signs that pdfLaTeX lacks.
_SIGNS = {"Ω": r"$\Omega$", "Γ": r"$\Gamma$", "Δ": r"$\Delta$", "−": "$-$", "²": "$^2$"}
_SIGNS |= {"–": "--", "·": r"$\cdot$", "×": r"$\times$", "≥": r"$\geq$", "≤": r"$\leq$"}
_LONGEST_LINE, _WIDEST_TABLE = 50, 70  # In letters. A longer cell wraps, and a wider table shrinks.
_ROWS_ON_A_PAGE = 40


def as_latex(blocks: Sequence[str | ShownTable]) -> str:
    parts = [r"% Written by deplen. It needs \usepackage{booktabs, graphicx}."]
    for block in blocks:
        parts += [_as_text(block)] if isinstance(block, str) else _tables(block)
    return "\n\n".join(parts) + "\n"


def needs_unicode_engine(latex: str) -> bool:
    """Whether there are letters beyond those of Western Europe, which pdfLaTeX may lack."""
    return any(sign.isalpha() and sign > "\xff" for sign in latex)


def _tables(table: ShownTable) -> list[str]:
    """A float for each page of rows."""
    rows, are_text = table.cells(), table.are_text
    letters = [max(map(len, column)) for column in zip(table.header, *rows, strict=True)]
    alignment = "".join(
        r"p{0.5\linewidth}" if width > _LONGEST_LINE else "l" if is_text else "r"
        for width, is_text in zip(letters, are_text, strict=True)
    )
    is_wide = sum(min(width, _LONGEST_LINE) + 2 for width in letters) > _WIDEST_TABLE

    def line(cells: Sequence[str], are_text: Sequence[bool]) -> str:
        pairs = zip(cells, are_text, strict=True)
        texts = (_as_text(cell if is_text else cell.replace("-", "−")) for cell, is_text in pairs)
        # After \\ or a rule, a bracket or star would be taken for that command's argument.
        return re.sub(r"^(?=\s*[\[*])", "{}", " & ".join(texts)) + r" \\"

    floats = []
    for first in range(0, max(len(rows), 1), _ROWS_ON_A_PAGE):
        lines = [
            rf"\begin{{tabular}}{{{alignment}}}",
            r"\toprule",
            line(table.header, [True] * len(are_text)),
            r"\midrule",
            *(line(cells, are_text) for cells in rows[first : first + _ROWS_ON_A_PAGE]),
            r"\bottomrule",
            r"\end{tabular}",
        ]
        tabular = "\n".join(lines)
        if is_wide:
            tabular = rf"\resizebox{{\linewidth}}{{!}}{{{tabular}}}"
        title = _as_text(f"{table.title} (continued)" if first else table.title)
        start = [r"\begin{table}[htbp]", r"\centering", rf"\caption{{{title}}}"]
        floats.append("\n".join([*start, tabular, r"\end{table}"]))
    return floats


def _as_text(text: str) -> str:
    # The font encoding that LaTeX starts with has no straight double quotation mark.
    written = escaped(visible(text)).replace(r"\textquotedbl{}", r"\texttt{\symbol{34}}")
    return "".join(_SIGNS.get(character, character) for character in written)
