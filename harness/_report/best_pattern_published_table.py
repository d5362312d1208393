"""Our optima beside a paper's."""

from harness._base.numbers import rounded
from harness._report.grid import Column, Entry, Grid
from harness._results.optimum import PROVED, contests, optimum_of
from harness._results.result import Results


def published_tables(results: Results) -> list[Grid]:
    if not (paper := results.plan.get("published")):
        return []
    instances = {(each["dataset"], each["target"], each["columns"]): each for each in paper["instances"]}
    rows = []
    for group in contests(results):
        cell, best = group.get("exact") or next(iter(group.values())), optimum_of(group)
        facts, theirs = cell.facts, instances.get((cell.facts["name"], cell.target, cell.facts["attributes"]))
        if not theirs or best is None or cell.max_columns != facts["attributes"] or cell.size_exponent != 1:
            continue
        ours = best / (facts["share"] * (1 - facts["share"]))
        difference = round(ours - theirs["informedness"], 6) + 0.0
        printed = (
            f"{theirs['informedness']:.4f} to {theirs['at_most']:.4f}"
            if "at_most" in theirs
            else f"{theirs['informedness']:.6f}"
        )
        rows.append(
            [
                Entry(facts["name"]),
                Entry(str(cell.max_columns), cell.max_columns),
                Entry(f"{ours:.6f}", ours, mark="" if cell.optimum == PROVED else "?"),
                Entry(printed, theirs["informedness"]),
                Entry(
                    "was open" if "at_most" in theirs else f"{difference:+.6f}" if difference else "same", difference
                ),
                Entry(rounded(cell.mine_s or 0), cell.mine_s),
                Entry(f"{theirs['seconds']:,}", theirs["seconds"]),
            ]
        )
    columns = [Column("Dataset", False), *map(Column, ("Columns", "Optimum", "Published", "Difference"))]
    columns += [Column("Time", unit="s"), Column("Published", unit="s")]
    notes = [
        f"Informedness, which is the quality over p(1 − p). Published: {paper['source']}. {paper['remark']}",
        "Where the published figure is lower, our pattern can be checked on the data; it is in the table of "
        "patterns. The cause of the difference is not known.",
        *(["? Not proved: the best known."] * any(row[2].mark for row in rows)),
    ]
    return [Grid("published", f"Beside {paper['title']}", columns, rows, notes)] if rows else []
