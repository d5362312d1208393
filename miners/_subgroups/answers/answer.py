"""The one answer of `discover`, `rules` and the densest patterns. The terminal and every file are made from it."""

from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from miners._base.files import user_path, write_text
from miners._base.notices import notice, one_line, printable
from miners._subgroups.answers.blocks import Block, Notes, answer_html, blocks_text
from miners._subgroups.answers.exports import write_findings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH = 100


class Contents(NamedTuple):
    """What a search declares of its answer. The costly parts are made only when they are asked for."""

    title: str
    source: str
    blocks: Callable[[], list[Block]]
    findings: Callable[[], pd.DataFrame]
    remarks: Sequence[str]  # the sentences of its blocks that its table would not be understood without
    draw: Callable[[Any], "Figure"] | None = None  # takes None for all patterns
    shown: Callable[[], pd.DataFrame] | None = None  # where that differs from the findings
    queried: pd.DataFrame | None = None  # likewise what its SQL is made from
    names: Collection[str] = ()  # of the table's columns, if that has conditions which a person typed


class Answer:
    """What `explain` returns. It prints as the command does, and shows as a page in a notebook.

    `table` has just the lines that are shown, with `rung` from 2 for the narrower patterns, their `unseen` mean, and
    a 95% interval from `mean_low` to `mean_high`. That interval does not allow for the search. `findings` is what
    `discover` returns. `plot()` returns a Matplotlib figure of all patterns, `plot(1)` one of the first alone, and
    `plot(1, rung=2)` one of the next narrower. `save(path, dialect="sqlite")` writes what `-o` does: .csv, .tsv,
    .parquet, .html or .sql. `covers`, `to_sql` and `evaluate` take an answer as they would its `table`.

    Args:
        contents: The outcome of a search. It is private, so get an answer from `explain`.
        notices: What was said while the table was read.
    """

    def __init__(self, contents: Contents, notices: Sequence[str] = ()) -> None:
        self._contents = contents
        self._notices = list(notices)

    def __repr__(self) -> str:
        return printable(self._text(_WIDTH))

    def _text(self, width: int) -> str:
        return blocks_text(self._contents.blocks(), width)

    def _repr_html_(self) -> str:
        return answer_html(self._contents.blocks())

    def _as_table(self) -> pd.DataFrame:
        """Return the findings for a reader who will not see the text, and give its remarks as notices."""
        for remark in dict.fromkeys(filter(None, self._contents.remarks)):
            notice(one_line(remark))
        return self.findings

    @cached_property
    def table(self) -> pd.DataFrame:
        return self._contents.shown() if self._contents.shown else self.findings

    @cached_property
    def findings(self) -> pd.DataFrame:
        return self._contents.findings()

    def plot(self, rank: int | None = None, *, rung: int = 1, target: str | None = None) -> "Figure":
        """Draw all patterns, or the one with this number. With several targets, `target` says whose."""
        assert self._contents.draw
        return self._contents.draw(None if rank is None else (target, rank, rung))

    def save(self, path: "str | PathLike[str]", dialect: str = "sqlite") -> None:
        """Write the findings as a table, as SQL in this dialect, or with their plot as a page."""
        from miners._mining.output.files import check_suffix

        file, contents = user_path(path), self._contents
        check_suffix(file, also=(".html", ".sql"))
        if file.suffix.lower() == ".html":
            from miners._base.plot_style import png_of

            picture = png_of(self.plot()) if contents.draw else None
            write_text(file, answer_html([*contents.blocks(), Notes(self._notices)], contents.title, picture))
        elif file.suffix.lower() == ".sql":
            from miners._subgroups.answers.sql import sql_file

            queried = self.findings if contents.queried is None else contents.queried
            comments = list(dict.fromkeys(filter(None, [*self._notices, *contents.remarks])))
            write_text(file, sql_file(queried, dialect, contents.source, comments, contents.names))
        else:
            write_findings(self.findings, file)
