"""A table as LaTeX floats that each fit a page, with no editing.

A table that is too wide goes on in further floats with its other columns, and one that is too long with its other rows.
Sizes are estimated here, in points. LaTeX itself then shrinks a float that is still a little too wide.
"""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterator
from dataclasses import replace

from harness._report.grid import Column, Entry, Grid
from miners._base.notices import printable

# A letter of the type that tables are set in, the space between two columns, a line, and a rule between groups of rows.
_LETTER, _GAP, _LINE, _RULE = 4.6, 8, 11, 5.5
# One column of a two-column page; the most that is left to shrinking on its whole width; and the height for a float.
_COLUMN, _PAGE, _HEIGHT = 240, 520, 480
# Text that is longer than this is broken into lines.
_MAX_LETTERS = 40
_LETTERS_IN_A_NOTE = 55
_MIN_WIDE_NOTES = 340
# LaTeX can hold only so many floats that wait for their page.
_MAX_WAITING = 8


def _superscript(mark: str) -> str:
    return f"\\textsuperscript{{{latex_text(mark)}}}" if mark else ""


def _heading_lines(column: Column, room: int) -> list[str]:
    """Break a heading into lines, so that it is not much wider than its column's entries."""
    parts = re.split(r"(?<=^MinInt)(?=ChangeG)|(?<=^pyfim-)| (?=published$)| (?=\(\w+=|\(re-impl)", column.title)
    lines = [line for part in parts for line in textwrap.wrap(part, max(13, room), break_long_words=len(part) > 30)]
    return [*(lines or [""]), *([f"({column.unit})"] if column.unit else [])]


def _room(grid: Grid, index: int) -> int:
    entries = (row[index] for row in grid.rows + grid.footer)
    return min(_MAX_LETTERS, max((len(entry.text) + len(entry.mark) for entry in entries), default=0))


def _width(grid: Grid, index: int) -> float:
    room = _room(grid, index)
    return _GAP + _LETTER * max(room, *map(len, _heading_lines(grid.columns[index], room)))


def _heading(column: Column, room: int) -> str:
    lines = [column.latex] if column.latex else list(map(latex_text, _heading_lines(column, room)))
    lines[-2 if column.unit else -1] += _superscript(column.mark)
    side = "r" if column.numeric else "l"
    return (
        f"\\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}" + r"\\".join(lines) + r"\end{tabular}" if lines[1:] else lines[0]
    )


def _lines_of(entry: Entry) -> list[str]:
    return textwrap.wrap(entry.text, _MAX_LETTERS) if len(entry.text) > _MAX_LETTERS else [entry.text]


def _entry(entry: Entry) -> str:
    lines = list(map(latex_text, _lines_of(entry))) or [""]
    text = r"\begin{tabular}[t]{@{}l@{}}" + r"\\".join(lines) + r"\end{tabular}" if lines[1:] else lines[0]
    if isinstance(entry.value, float) and (power := re.fullmatch(r"([\d.]+)e\+?(-?\d+)", entry.text)):
        text = f"${power[1]} \\cdot 10^{{{power[2]}}}$"
    return (f"\\textbf{{{text}}}" if entry.bold else text) + _superscript(entry.mark)


def _narrow_enough(panel: Grid) -> list[Grid]:
    """Divide the columns: between the parts of the panel, and evenly within a part that is still too wide."""
    widths = [_width(panel, index) for index in range(len(panel.columns))]
    if sum(widths) <= _PAGE:
        return [panel]
    room = max(_PAGE / 3, _PAGE - sum(widths[: panel.keys]))
    blocks = []
    for part in dict.fromkeys(column.part for column in panel.columns[panel.keys :]):
        indices = [index for index in range(panel.keys, len(widths)) if panel.columns[index].part == part]
        each = math.ceil(len(indices) / math.ceil(sum(widths[index] for index in indices) / room))
        blocks += [indices[start : start + each] for start in range(0, len(indices), each)]
    return [panel.only(block, panel.title) for block in blocks]


def _short_enough(block: Grid, notes: list[str]) -> Iterator[Grid]:
    """Divide the rows. A float has room for some, however long its notes are."""
    heading = max(len(_heading_lines(column, _room(block, index))) for index, column in enumerate(block.columns))
    across = _LETTERS_IN_A_NOTE * (1 if _fits_a_column(block) else 1.5)
    taken = _LINE * (heading + len(block.footer) + sum(math.ceil(len(note) / across) for note in notes))
    rows: list[list[Entry]] = []
    height = 0.0
    for row in block.rows:
        row_height = _LINE * max(len(_lines_of(entry)) for entry in row) + _RULE * (not rows or row[0] != rows[-1][0])
        if rows and height + row_height > max(_HEIGHT - taken, _HEIGHT / 4):
            yield replace(block, rows=rows, footer=[])
            rows, height = [], 0.0
        rows.append(row)
        height += row_height
    yield replace(block, rows=rows)


def _whole_width(grid: Grid) -> float:
    return sum(_width(grid, index) for index in range(len(grid.columns)))


def _fits_a_column(grid: Grid) -> bool:
    return _whole_width(grid) <= _COLUMN


def _body(grid: Grid) -> Iterator[str]:
    """Yield the rows. Where several start alike they are a group, which says that only once."""
    has_groups = len({row[0] for row in grid.rows}) < len(grid.rows)
    previous = None
    for first, *rest in grid.rows:
        if previous is None or (has_groups and first != previous):
            yield r"\midrule"
        yield " & ".join(map(_entry, [first if first != previous else Entry(""), *rest])) + r" \\"
        previous = first
    for row in grid.footer:
        yield r"\midrule"
        yield " & ".join(map(_entry, row)) + r" \\"


def _float(grid: Grid, caption: str, label: str, notes: list[str], is_narrow: bool) -> list[str]:
    environment = "table" if is_narrow else "table*"
    headings = (_heading(column, _room(grid, index)) for index, column in enumerate(grid.columns))
    # The notes stand below the table, and are not much wider.
    most = f"{max(_MIN_WIDE_NOTES, _whole_width(grid)):.0f}pt"
    width = r"\linewidth" if is_narrow else rf"\ifdim{most}<\linewidth{most}\else\linewidth\fi"
    below = [rf"\par\smallskip\begin{{minipage}}{{{width}}}\footnotesize\raggedright"]
    below += [*(latex_text(note) + r"\par" for note in notes), r"\end{minipage}"]
    return [
        f"\\begin{{{environment}}}[tp]" + r"\centering\setlength{\tabcolsep}{4pt}",
        f"\\caption{{{latex_text(caption)}.}}\\label{{tab:{label}}}\\smallskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{\small",
        "\\begin{tabular}{" + "".join("r" if column.numeric else "l" for column in grid.columns) + "}",
        r"\toprule",
        " & ".join(headings) + r" \\",
        *_body(grid),
        r"\bottomrule",
        r"\end{tabular}}",
        *(below if notes else []),
        f"\\end{{{environment}}}",
    ]


def as_latex(grid: Grid) -> str:
    floats = []
    for index, panel in enumerate(grid.panels()):
        caption = re.sub(r"^Table \d\. ", "", grid.title)
        caption = caption.partition(".")[0] + ":" + panel.title.partition(":")[2] if index else caption
        label = grid.name + ("" if not index else "-memory" if "memory" in panel.title else f"-{index + 1}")
        blocks = _narrow_enough(panel)
        is_narrow = all(map(_fits_a_column, blocks))
        parts = [part for block in blocks for part in _short_enough(block, grid.notes_for(block))]
        for number, part in enumerate(parts):
            more = (f"{caption}, continued", f"{label}-part{number + 1}") if number else (caption, label)
            floats.append(_float(part, *more, grid.notes_for(part), is_narrow))
    lines = [r"% Needs \usepackage{booktabs,graphicx}."]
    for number, one_float in enumerate(floats, 1):
        lines += one_float + (([r"\clearpage"]) if number % _MAX_WAITING == 0 else [])
    return "\n".join([*lines, ""])


# Any text as LaTeX that compiles with no further package.

_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau"
_GREEK += " upsilon phi chi psi omega"
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_MATHEMATICS = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", f"{_GREEK} {_CAPITALS}".split(), strict=True))
_MATHEMATICS |= {"†": "dagger", "‡": "ddagger", "×": "times", "±": "pm", "≤": "leq", "≥": "geq", "≠": "neq", "µ": "mu"}
_MATHEMATICS |= {
    "≈": "approx",
    "∞": "infty",
    "→": "rightarrow",
    "·": "cdot",
    "∆": "Delta",
    "~": "sim",
    "§": "mathsection",
    "¶": "mathparagraph",
}
_LATEX = {sign: "\\" + sign for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "<": r"\ensuremath{<}",
    ">": r"\ensuremath{>}",
    "|": r"\ensuremath{|}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "-": "-{}",
    '"': "''",
    "`": r"\`{}",
    "\n": " ",
    "–": "--",
    "−": r"\ensuremath{-}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "ł": r"\l{}",
    "°": r"\ensuremath{^\circ}",
}
_LATEX |= {"—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "…": r"\dots{}", "\xa0": "~", "\t": " "}
_LATEX |= {sign: f"\\ensuremath{{\\{name}}}" for sign, name in _MATHEMATICS.items()}
_LATEX |= {sign: f"\\textsuperscript{{{digit}}}" for digit, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def latex_text(text: str) -> str:
    r"""Write plain ASCII that any LaTeX compiles. A letter that it has no command for appears as its code point.

    >>> print(latex_text("a_$b é 土"))
    a\_\$b \'{e} {[}U+571F{]}
    """

    def character(sign: str) -> str:
        base, *accents = list(unicodedata.normalize("NFD", sign))
        if sign in _LATEX or sign.isascii():
            return _LATEX.get(sign, sign)
        if base.isascii() and len(accents) == 1 and accents[0] in _ACCENTS:
            return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
        return f"{{[}}U+{ord(sign):04X}{{]}}"

    return re.sub(r"-\{\}(?!-)", "-", "".join(map(character, printable(text))))
