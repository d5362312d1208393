"""A table as Markdown, CSV and LaTeX. Whatever users named stays text in each."""

import re
import unicodedata
from collections.abc import Iterable

from harness._cells.grid import Column, Entry, Grid
from miners._base import csv_cell, printable


def marked(text: str, mark: str) -> str:
    return f"{text} ({mark})" if mark.isalpha() else text + mark


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    def cell(value: object) -> str:
        return "" if value is None else csv_cell(value) if isinstance(value, str) else str(value)

    return "".join(",".join(map(cell, row)) + "\n" for row in rows)


def as_csv(grid: Grid) -> str:
    """Write plain numbers in one wide table. A last column carries what the marks and notes would say."""

    def remarks(row: list[Entry]) -> str:
        marks = {mark for entry in row for mark in entry.mark}
        return " ".join([*grid.notes[:1], *(note for note in grid.notes[1:] if note.lstrip("(")[0] in marks)])

    def value(entry: Entry) -> object:
        return entry.value if entry.value is not None else None if entry.text == "–" else entry.text

    def flags(row: list[Entry]) -> str:
        return ", ".join(marked(column.title, e.mark) for column, e in zip(grid.columns, row, strict=True) if e.mark)

    header = [*(marked(column.heading, column.mark) for column in grid.columns), "marks", "notes"]
    return csv_text([header, *([*map(value, row), flags(row), remarks(row)] for row in grid.rows)])


def _markdown(text: str) -> str:
    text = re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", printable(text).replace("\n", " "))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def as_markdown(grid: Grid) -> str:
    def cell(entry: Entry) -> str:
        text = _markdown(entry.text)
        return marked(f"**{text}**" if entry.bold else text, _markdown(entry.mark))

    lines = []
    for panel in grid.parts():
        rows = [
            [_markdown(marked(column.heading, column.mark)) for column in panel.columns],
            ["--:" if column.numeric else ":--" for column in panel.columns],
            *(map(cell, row) for row in panel.rows),
        ]
        lines += [f"**{_markdown(panel.title)}**", "", *("| " + " | ".join(row) + " |" for row in rows), ""]
    return "\n".join([*lines, *(f"- {_markdown(note)}" for note in grid.notes), ""])


_LATEX = {sign: "\\" + sign for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\ensuremath{\sim}",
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
    "†": r"\ensuremath{\dagger}",
    "×": r"\ensuremath{\times}",
    "≤": r"\ensuremath{\leq}",
    "≥": r"\ensuremath{\geq}",
    "≠": r"\ensuremath{\neq}",
    "−": r"\ensuremath{-}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "ł": r"\l{}",
    "µ": r"\ensuremath{\mu}",
    "°": r"\ensuremath{^\circ}",
}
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


def _superscript(mark: str) -> str:
    return f"\\textsuperscript{{{latex_text(mark)}}}" if mark else ""


def _latex_heading(column: Column) -> str:
    title = (column.latex or latex_text(column.title)) + _superscript(column.mark)
    # Headings break into lines, so that a wide table has to shrink less.
    lines = re.split(r"(?<=^MinInt)(?=ChangeG)|(?<=^pyfim-)| (?=published$)", title)
    lines += [f"({column.unit})"] if column.unit else []
    return r"\begin{tabular}[b]{@{}r@{}}" + r"\\".join(lines) + r"\end{tabular}" if len(lines) > 1 else title


def _latex_entry(entry: Entry) -> str:
    text = latex_text(entry.text)
    if isinstance(entry.value, float) and (power := re.fullmatch(r"([\d.]+)e\+?(-?\d+)", entry.text)):
        text = f"${power[1]} \\cdot 10^{{{power[2]}}}$"
    return (f"\\textbf{{{text}}}" if entry.bold else text) + _superscript(entry.mark)


def as_latex(grid: Grid) -> str:
    lines = [r"% Needs \usepackage{booktabs,graphicx}."]
    for index, panel in enumerate(grid.panels()):
        caption = re.sub(r"^Table \d\. ", "", grid.title)
        caption = caption.partition(".")[0] + ":" + panel.title.partition(":")[2] if index else caption
        suffix = "" if not index else "-memory" if "memory" in panel.title else f"-{index + 1}"
        lines += [
            r"\begin{table*}\centering\setlength{\tabcolsep}{4pt}",
            f"\\caption{{{latex_text(caption)}.}}\\label{{tab:{grid.name}{suffix}}}\\smallskip",
            # Shrunk only if it is wider than the page.
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{\small",
            "\\begin{tabular}{" + "".join("r" if column.numeric else "l" for column in panel.columns) + "}",
            r"\toprule",
            " & ".join(map(_latex_heading, panel.columns)) + r" \\",
        ]
        previous = None
        for first, *rest in panel.rows:
            lines += [r"\midrule"] * (first != previous)
            lines.append(" & ".join(map(_latex_entry, [first if first != previous else Entry(""), *rest])) + r" \\")
            previous = first
        notes = [*grid.notes[:2], *(n for n in grid.notes if n.startswith("* "))] if index else grid.notes
        lines += [
            r"\bottomrule",
            r"\end{tabular}}",
            r"\par\smallskip\begin{minipage}{\linewidth}\footnotesize\raggedright",
        ]
        lines += [*(latex_text(note) + r"\par" for note in notes), r"\end{minipage}", r"\end{table*}"]
    return "\n".join([*lines, ""])
