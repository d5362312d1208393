"""What a reader should know first about counting cells: who confirms whom, and who was fastest."""

from collections import Counter

from harness._base.numbers import whole
from harness._cells.grid import Column, Entry, Grid
from harness._cells.races import clear_winner
from harness._cells.result import Results
from harness._kinds.counting.agreement import COUNTING
from miners._base import plural

_AGREEMENT = {
    "patterns": "same patterns and supports",
    "counts": "same count",
    "alone": "no second miner finished",
    "differs": "MISMATCH",
}


def summary_lines(results: Results) -> list[str]:
    lines = []
    extents = Counter(cell.agreement for cell in results.cells)
    if agreed := extents["patterns"] + extents["counts"]:
        sets = f", and for {extents['patterns']:,} of them every pattern and its support" if extents["patterns"] else ""
        lines.append(f"Another miner confirms the count of {plural(agreed, 'cell')}{sets}.")
    if checked := [cell for cell in results.cells if cell.status == "ok" and cell.published is not None]:
        equal = sum(cell.count == cell.published for cell in checked)
        misprinted = f", and {len(checked) - equal} differ only by a known misprint" if equal < len(checked) else ""
        lines.append(f"{equal} of {len(checked)} counts equal the published ones{misprinted}.")
    for family in ("FCIP", "FIPG", "FISG"):
        races = [
            [c for c in group.values() if c.family == family and c.status == "ok"]
            for group in results.groups(COUNTING).values()
        ]
        contested = sum(len(race) > 1 for race in races)
        winners = Counter(winner.miner for race in races if (winner := clear_winner(results, race)))
        for miner, wins in winners.most_common(1):
            lines.append(
                f"{miner} was clearly the fastest for {family} in {wins} of {plural(contested, 'comparison')}."
            )
    return lines


def agreement_tables(results: Results) -> list[Grid]:
    rows = []
    for (dataset, support), group in results.groups(COUNTING).items():
        answers: dict[tuple[str, str, int | None], list[str]] = {}
        for cell in group.values():
            if cell.agreement:
                answers.setdefault((cell.family, cell.agreement, cell.count), []).append(cell.miner)
        for (family, extent, count), miners in answers.items():
            keys = [Entry(dataset), Entry(support, group[miners[0]].min_support)]
            words = [Entry(family), Entry(", ".join(miners)), Entry(_AGREEMENT[extent], bold=extent == "differs")]
            rows.append([*keys, *words, Entry(whole(count), count)])
    most = results.plan["config"]["agreement"]["max_patterns"]
    notes = [f"Whole sets are compared in an untimed pass, up to {most:,} patterns. Beyond that, counts are."]
    titles = ("Dataset", "minSupp", "Family", "Miners", "Outcome", "Count")
    columns = [Column(title, numeric=title in ("minSupp", "Count")) for title in titles]
    return [Grid("agreement", "Agreement", columns, rows, notes)] if results.groups(COUNTING) else []
