"""The kinds of cell, as a report shows them."""

from abc import ABC, abstractmethod
from collections import Counter

from harness._report.best_pattern import best_pattern_plots, best_pattern_tables
from harness._report.counting_plots import plots
from harness._report.counting_tables import (
    agreement_tables,
    causes_of_mismatches,
    result_tables,
    score_tables,
    summary_lines,
)
from harness._report.estimates import estimate_lines, estimate_tables
from harness._report.grid import Grid
from harness._report.plot import Plot
from harness._results.optimum import PROVED, contests
from harness._results.result import Results
from miners._base.text import plural


class ReportKind(ABC):
    """The parts of a report that a kind adds. Each is empty for results with no cell of this kind."""

    @abstractmethod
    def summary(self, results: Results) -> list[str]:
        """Return the sentences that a reader should see first."""

    @abstractmethod
    def tables(self, results: Results) -> list[Grid]:
        """Return the tables for the terminal and for the files."""

    @abstractmethod
    def plots(self, results: Results) -> list[Plot]:
        """Return the plots that no config has to ask for."""

    def advice(self, results: Results) -> list[str]:
        """Return the likely causes of what went wrong."""
        return []

    def details(self, results: Results) -> list[Grid]:
        """Return the tables that only the HTML report has."""
        return []


class CountingReport(ReportKind):
    def summary(self, results: Results) -> list[str]:
        return summary_lines(results) + estimate_lines(results)

    def tables(self, results: Results) -> list[Grid]:
        return result_tables(results) + score_tables(results) + estimate_tables(results)

    def plots(self, results: Results) -> list[Plot]:
        return plots(results)

    def advice(self, results: Results) -> list[str]:
        return causes_of_mismatches(results)

    def details(self, results: Results) -> list[Grid]:
        return agreement_tables(results)


class BestPatternReport(ReportKind):
    def summary(self, results: Results) -> list[str]:
        groups = contests(results)
        if not groups:
            return []
        proved = sum(any(cell.optimum == PROVED for cell in group.values()) for group in groups)
        lines = [f"The optimum is proved for {proved:,} of {plural(len(groups), 'task')}."]
        reached = Counter(cell.title for cell in results.cells if cell.share_of_optimum == 1)
        if reached:
            miners = ", ".join(f"{miner} on {tasks}" for miner, tasks in reached.most_common())
            lines.append(f"The best quality was reached by {miners}.")
        return lines

    def tables(self, results: Results) -> list[Grid]:
        return best_pattern_tables(results)

    def plots(self, results: Results) -> list[Plot]:
        return best_pattern_plots(results)


REPORT_KINDS = (CountingReport(), BestPatternReport())
