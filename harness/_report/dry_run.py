"""What a run would do, as a table."""

from pathlib import Path

from harness._report.grid import Column, Entry, Grid
from harness._results.journal import Journal
from harness._results.kinds import setting_title
from harness._run.plan import Plan
from harness._run.sequence import Sequence
from harness._run.session import stale_cells
from miners._base.text import plural


def plan_grid(plan: Plan, folder: Path, with_forecast: bool = False) -> Grid:
    journal = Journal(folder)
    journal.forget(stale_cells(plan.cells, journal))
    sequence = Sequence(plan, journal)
    rows, total = [], 0
    for cell in (cell for cell in plan.cells if not cell.unavailable):
        total += (runs := sequence.remaining(cell))
        words = (cell.dataset.name, cell.setting, cell.min_support or "", cell.variant, cell.adapter.engine)
        rows.append([Entry(str(word)) for word in (*words, runs, *([cell.forecast()] if with_forecast else []))])
    titles = (
        "Dataset",
        setting_title(cell.kind for cell in plan.cells),
        "Objects",
        "Miner",
        "What runs",
        "Runs to do",
        *((["Patterns"]) if with_forecast else []),
    )
    limits = plan.experiment.limits
    notes = [
        f"{plural(len(rows), 'cell')}, and {plural(total, 'run')} to do, each limited to {limits.time:g} s and "
        f"{limits.memory / 1e9:g} GB. Results go to {folder}.",
        *_more_rounds(plan),
        *((["A count with ≈ is an estimate, within about 15%."]) if with_forecast else []),
        *dict.fromkeys(cell.unavailable for cell in plan.cells if cell.unavailable),
    ]
    columns = [Column(title, numeric=title in ("minSupp", "Objects", "Runs to do", "Patterns")) for title in titles]
    return Grid("plan", f"Plan of {plan.experiment.name}", columns, rows, notes, keys=4)


def _more_rounds(plan: Plan) -> list[str]:
    precision = plan.experiment.sought_precision
    if precision is None:
        return []
    return [
        f"Repeats are added until each speed-up is known within {precision.within * 100:g}%, "
        f"for about {precision.budget:g} s at most on each dataset and setting."
    ]
