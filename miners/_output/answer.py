"""All that `discover` shows, as one object."""

from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING

import pandas as pd

from miners import _output
from miners._base.atomic import write_text
from miners._base.notices import printable
from miners._base.paths import user_path
from miners._discovery.findings import Discovery
from miners._output.findings.exports import curve_frame, findings_frame, shown_frame, write_findings
from miners._output.findings.narration import discovery_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH = 100


class Answer:
    """What `explain` returns. It prints as the command does, and shows as a page in a notebook.

    `table` has just the lines that are shown, with `rung` from 2 for the narrower patterns, their `unseen` mean, and
    a 95% interval from `mean_low` to `mean_high`. That interval does not allow for the search. `findings` is what
    `discover` returns. `plot()` returns a Matplotlib figure of all patterns, `plot(1)` one of the first alone, and
    `plot(1, rung=2)` one of the next narrower. `save(path, dialect="sqlite")` writes what `-o` does: .csv, .tsv,
    .parquet, .html or .sql. `covers`, `to_sql` and `evaluate` take an answer as they would its `table`.

    Args:
        discovery: The outcome of a search. It is private, so get an answer from `explain`.
    """

    def __init__(self, discovery: Discovery) -> None:
        self._discovery = discovery

    def __repr__(self) -> str:
        return printable(discovery_text(self._discovery, _WIDTH))

    def _repr_html_(self) -> str:
        return _output.answer_html(self._discovery)

    @cached_property
    def table(self) -> pd.DataFrame:
        return shown_frame(self._discovery)

    @cached_property
    def findings(self) -> pd.DataFrame:
        return (curve_frame if self._discovery.is_curve else findings_frame)(self._discovery)

    def plot(self, rank: int | None = None, *, rung: int = 1, target: str | None = None) -> "Figure":
        """Draw all patterns, or the one with this number. With several targets, `target` says whose."""
        if self._discovery.is_curve:
            return _output.draw_curves(self._discovery)
        return _output.draw_findings(self._discovery, None if rank is None else (target, rank, rung))

    def save(self, path: "str | PathLike[str]", dialect: str = "sqlite") -> None:
        """Write the findings as a table, as SQL in this dialect, or with their plot as a page."""
        file = user_path(path)
        _output.check_suffix(file, also=(".html", ".sql"))
        if file.suffix.lower() == ".html":
            write_text(file, _output.answer_html(self._discovery, _output.png_of(self.plot())))
        elif file.suffix.lower() == ".sql":
            write_text(file, _output.sql_file(self.findings, dialect, self._discovery.table.source))
        else:
            write_findings(self.findings, file)
