"""What a reader should know first about counting cells: who confirms whom, and who was fastest."""

from collections import Counter

from harness._adapters.base import COUNTED_FAMILIES
from harness._base.numbers import whole
from harness._report.grid import Column, Entry, Grid
from harness._results.agreement import COUNTING, MOST_CHECKED
from harness._results.races import clear_winner, time_caveats
from harness._results.result import Result, Results
from miners._base.errors import some
from miners._base.text import plural

_AGREEMENT = {
    "patterns": "same patterns and supports",
    "counts": "same count",
    "definitions": "each pattern meets the definitions",
    "alone": "no second miner finished",
    "differs": "MISMATCH",
}


def summary_lines(results: Results) -> list[str]:
    lines = []
    extents = Counter(cell.agreement for cell in results.cells)
    if agreed := extents["patterns"] + extents["counts"]:
        sets = f", and for {extents['patterns']:,} of them every pattern and its support" if extents["patterns"] else ""
        lines.append(f"Another miner confirms the count of {plural(agreed, 'cell')}{sets}.")
    subsets = [cell for cell in results.cells if cell.subset and cell.status == "ok"]
    if sound := sum(cell.agreement in ("definitions", "patterns") for cell in subsets):
        lines.append(f"In {plural(sound, 'cell')} of subset miners, each listed pattern meets the definitions.")
    if unchecked := [cell for cell in subsets if cell.agreement not in ("definitions", "patterns")]:
        lines.append(
            f"The patterns of {some(dict.fromkeys(cell.label for cell in unchecked))} are not all checked, in "
            f"{plural(len(unchecked), 'cell')}. That takes a miner that lists them within its limits, and for over "
            f"{MOST_CHECKED:,} a higher agreement.max_patterns."
        )
    if checked := [cell for cell in results.cells if cell.status == "ok" and cell.published is not None]:
        equal = sum(cell.count == cell.published for cell in checked)
        misprinted = f", and {len(checked) - equal} differ only by a known misprint" if equal < len(checked) else ""
        lines.append(f"{equal} of {len(checked)} counts equal the published ones{misprinted}.")
    for family in dict.fromkeys(COUNTED_FAMILIES.values()):
        races = [
            [c for c in group.values() if c.family == family and c.status == "ok" and not c.subset]
            for group in results.groups(COUNTING).values()
        ]
        contested = sum(len(race) > 1 for race in races)
        winners = Counter(winner.title for race in races if (winner := clear_winner(results, race)))
        for miner, wins in winners.most_common(1):
            caveats = time_caveats(cell for race in races if len(race) > 1 for cell in race)
            share = f"{wins} of {plural(contested, 'comparison')}"
            lines.append(f"{miner} was clearly the fastest for {family} in {share}{caveats}.")
    return lines


def causes_of_mismatches(results: Results) -> list[str]:
    causes = []
    for group in results.groups(COUNTING).values():
        for cell in (cell for cell in group.values() if cell.status == "mismatch" and cell.count is not None):
            counts = (other.count for other in group.values() if other.family == cell.family and not other.subset)
            gaps = {abs(count - (cell.count or 0)) for count in counts if count is not None} - {0}
            if gaps == {1}:
                causes.append("the pattern of all rows is left out, or an empty itemset that is not closed is counted")
            elif gaps:
                causes.append("the support is taken as a share, or as a number that has to be exceeded")
                causes.append("the header is read as a row, or a row as the header (see the key input)")
            if gaps and cell.max_width.strip("0123456789."):
                causes.insert(0, "{max_width} is here a list with a width for each column, and only its first is read")
    return [f"Where counts differ, check whether {'; or '.join(dict.fromkeys(causes))}."] if causes else []


def agreement_tables(results: Results) -> list[Grid]:
    rows = []
    for group in results.groups(COUNTING).values():
        answers: dict[tuple[str, str, int | None], list[Result]] = {}
        for cell in group.values():
            if cell.agreement:
                family = f"{cell.family}, {cell.subset}" if cell.subset else cell.family
                answers.setdefault((family, cell.agreement, cell.count), []).append(cell)
        for (family, extent, count), cells in answers.items():
            keys = [Entry(cells[0].dataset_label), Entry(cells[0].setting, cells[0].min_support)]
            words = [
                Entry(family),
                Entry(", ".join(cell.title for cell in cells)),
                Entry(_AGREEMENT[extent], bold=extent == "differs"),
            ]
            rows.append([*keys, *words, Entry(whole(count), count)])
    most = results.plan["config"]["agreement"]["max_patterns"]
    notes = [f"Whole sets are compared in an untimed pass, up to {most:,} patterns. Beyond that, counts are."]
    titles = ("Dataset", "minSupp", "Family", "Miners", "Outcome", "Count")
    columns = [Column(title, numeric=title in ("minSupp", "Count")) for title in titles]
    return [Grid("agreement", "Agreement", columns, rows, notes)] if results.groups(COUNTING) else []
