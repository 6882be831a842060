"""Arc diagrams as a LaTeX document, for the package tikz-dependency."""

import re
from collections import Counter
from collections.abc import Sequence

from fontTools import unicodedata

from deplen.draw import fonts
from deplen.draw.diagram import Diagram, display_width, gaps_for_labels

_COMMANDS = {character: f"\\{character}" for character in "#$%_{}"} | {
    "&": r"\symbol{38}",  # Within deptext, \& is what separates the words.
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    '"': r"\textquotedbl{}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
}
_JOINED = re.compile(r"([-,'`<>])(?=\1)|[!?](?=`)")  # TeX sets these pairs as one sign.
# What pdfLaTeX can set: the letters of Latin-1, Latin-2 and Latin-5, and common punctuation.
_LATIN = {
    *(c for n in (1, 2, 9) for c in bytes(range(256)).decode(f"iso8859_{n}") if c.isalpha()),
    *map(chr, range(128)),
    *"Œœ¡¿«»§°£€–—‘’‚“”„…",
}
_LETTER, _LABEL_LETTER, _GAP, _STEP = 4.6, 3.7, 6, 13  # Estimates, in points.


def latex(diagrams: Sequence[Diagram]) -> str:
    """A whole document, with a `dependency` environment for each diagram to copy out of it."""
    return "\n".join(
        [
            *_preamble("".join(diagram.text for diagram in diagrams)),
            r"\begin{document}",
            *(line for diagram in diagrams for line in _environment(diagram.from_the_left())),
            "\\end{document}\n",
        ]
    )


def escaped(text: str) -> str:
    r"""The LaTeX that prints this text.

    >>> print(escaped(r"50% \x--y"))
    50\% \textbackslash{}x-\mbox{-}y
    """
    commands = [_COMMANDS.get(character, character) for character in text]
    for pair in _JOINED.finditer(text):
        commands[pair.start() + 1] = rf"\mbox{{{commands[pair.start() + 1]}}}"
    return "".join(commands)


def _preamble(text: str) -> list[str]:
    common = [
        r"\documentclass[border=4pt, varwidth=\maxdimen]{standalone}",
        r"\usepackage{tikz-dependency}",
        r"\tracinglostchars=3 % A letter that the font lacks is an error, not a blank.",
    ]
    if _LATIN.issuperset(text):
        for_pdflatex = r"\ifPDFTeX \usepackage[T1]{fontenc} \usepackage{lmodern} \fi"
        return [*common, r"\usepackage{iftex}", for_pdflatex]
    further, missing = fonts.further_fonts(text)
    fonts.warn_of_missing(missing)
    shaping = f"mode=harf;script={_script_of(text)};"
    names = ", ".join(f'"{name}:{shaping}"' for name in further)
    return [
        "% !TeX program = lualatex",
        *common,
        r"\usepackage[bidi=basic]{babel}",
        r"\usepackage{fontspec}",
        f'% Fonts for letters that the main one lacks, each as "Name:{shaping}".',
        rf'\directlua{{luaotfload.add_fallback("further", {{{names}}})}}',
        rf"\setmainfont{{{fonts.BASE_FONT}}}[RawFeature={{{shaping}fallback=further}}]",
    ]


def _script_of(text: str) -> str:
    """OpenType's tag for the main script beside Latin. Without it, letters would not be joined."""
    scripts = Counter(unicodedata.script(c) for c in text if c.isalpha())
    del scripts["Latn"]
    main = scripts.most_common(1)[0][0] if scripts else "Latn"
    return str(unicodedata.ot_tags_from_script(main)[0]).strip()


def _environment(diagram: Diagram) -> list[str]:
    widths = [_LETTER * display_width(word) + _GAP for word in diagram.words]
    gaps = gaps_for_labels(diagram, widths, lambda label: _LABEL_LETTER * len(label) + 4 * _GAP)
    ends = [r"\&" + (f"[{gap:.0f}pt]" if gap >= 1 else "") for gap in gaps[:-1]] + [r"\\"]
    # In braces, a word that starts with a bracket is not taken for an option.
    words = [f"{{{escaped(word)}}}" for word in diagram.words]
    words[diagram.root] = rf"\textbf{words[diagram.root]}"
    lines = [
        rf"\noindent\textbf{{{escaped(diagram.title)}}}\par\smallskip\noindent",
        r"\begin{dependency}[edge slant=2pt, label style={draw=none}]",
        r"  \begin{deptext}",
        *(f"    {word} {end}" for word, end in zip(words, ends, strict=True)),
        r"  \end{deptext}",
    ]
    for arc in diagram.arcs:
        options = [f"edge height={_STEP * arc.height}pt"]
        options += ["edge style={red}"] if arc.is_crossed else []
        options += [] if arc.label else ["hide label"]
        ends_and_label = f"{{{arc.head + 1}}}{{{arc.dependent + 1}}}{{{escaped(arc.label)}}}"
        lines.append(rf"  \depedge[{', '.join(options)}]{ends_and_label}")
    return [*lines, r"\end{dependency}\par\bigskip"]
