"""The paper's Tables 3 and 4, and tables of the same layout for any other experiment."""

from collections.abc import Callable

from harness._base.numbers import cut_percent, rounded, share, whole
from harness._cells.grid import Column, Entry, Grid
from harness._cells.races import BOLD_TIMES, clear_winner
from harness._cells.result import Result, Results
from harness._data.paper import misprint
from harness._kinds.counting.agreement import COUNTING, agreed_count
from miners._base import size

Group = dict[str, Result]

_PAPER_NAMES = {
    "grgrowth": "GrGrowth",
    "minintchange": "MinIntChange",
    "minintchangeg-h": "MinIntChangeG-h",
    "minintchangeg-t": "MinIntChangeG-t",
    "lcm": "LCMv2",
}
_ABBREVIATIONS = {"bolts": "BL", "basketball": "BK", "airport": "AP"}
_MEANINGS = {
    "FCIP": "frequent closed interval patterns",
    "FIPG": "frequent interval pattern generators",
    "FISG": "frequent itemset generators after interordinal scaling",
}
_NOTES = {
    "*": "Not from the paper.",
    "†": "Whole-process time: the program reports nothing finer.",
    "!": "A mismatch: the answer differs from another miner's, or from the paper's.",
}


def result_tables(results: Results) -> list[Grid]:
    groups, paper = results.available_groups(COUNTING), results.plan["paper"]
    layouts = [
        ("3", "closed", "Closed interval patterns", ["FCIP"], ["FCIP"]),
        ("4", "generators", "Generators and global redundancy", ["FIPG", "FISG"], ["FIPG", "FISG", "FCIP"]),
    ]
    tables = []
    for number, name, title, timed, counted in layouts:
        keys = [key for key, group in groups.items() if any(cell.family in timed for cell in group.values())]
        if paper:
            printed = {(row["dataset"], str(row["support"])) for row in paper["tables"][number]}
            keys = [key for key in keys if key in printed or key not in _all_printed(paper)]
            name, title = f"table{number}", f"Table {number}. {title}"
        if keys:
            tables.append(_Builder(results, [groups[key] for key in keys]).build(name, title, timed, counted))
    return tables


def _all_printed(paper: dict[str, dict[str, list[dict[str, object]]]]) -> set[tuple[object, str]]:
    return {(row["dataset"], str(row["support"])) for rows in paper["tables"].values() for row in rows}


def _first(group: Group) -> Result:
    return next(iter(group.values()))


class _Builder:
    def __init__(self, results: Results, groups: list[Group]) -> None:
        self._plan, self._paper, self._groups = results.plan, results.plan["paper"], groups
        self._results = results
        self._columns: list[Column] = []
        self._rows: list[list[Entry]] = [[] for _ in groups]
        self._misprints: dict[str, str] = {}

    def _add(self, column: Column, entry: Callable[..., Entry], *arguments: object) -> None:
        self._columns.append(column)
        for row, group in zip(self._rows, self._groups, strict=True):
            row.append(entry(group, *arguments))

    def build(self, name: str, title: str, timed: list[str], counted: list[str]) -> Grid:
        present = {miner: cell.family for group in self._groups for miner, cell in group.items()}
        miners = [miner for miner in self._plan["miners"] if present.get(miner) in timed]
        families = [family for family in counted if family in present.values()]
        self._add(Column("Dataset", numeric=False), self._dataset)
        self._add(Column("minSupp"), lambda group: Entry(_first(group).support))
        for miner in miners:
            self._add(self._miner_column(miner, "ms", 0), self._time, miner, miners)
        # With two families, times and counts together are too wide for a terminal or a web page.
        part = "counts" if len(families) > 1 else ""
        for family in families:
            self._add(Column(f"|{family}|", latex=f"$|\\mathit{{{family}}}|$", part=part), self._count, family)
            if self._paper:
                self._add(Column(f"{family} published", part=part), self._published, family)
            if family != "FIPG" and "FIPG" in families:
                fraction = f"$\\frac{{|\\mathit{{FIPG}}|}}{{|\\mathit{{{family}}}|}}$"
                self._add(Column(f"FIPG/{family}", latex=fraction, part=part), self._ratio, family)
        for miner in miners:
            self._add(self._miner_column(miner, "MB", 1), self._memory, miner)
        for family in families:
            self._add(
                Column(f"{family} share", panel=1, part=part and "each count's share of the search space"),
                self._share,
                family,
            )
        second = f"{title.partition('.')[0]}, continued: peak memory, and each count's share of the search space"
        return Grid(name, title, self._columns, self._rows, self._notes(miners, families), panel_titles=(second,))

    def _miner_name(self, miner: str) -> str:
        return _PAPER_NAMES.get(miner, miner) if self._paper else miner

    def _miner_column(self, miner: str, unit: str, panel: int) -> Column:
        mark = "*" if self._paper and miner not in _PAPER_NAMES else ""
        return Column(self._miner_name(miner), unit=unit, mark=mark, panel=panel)

    def _dataset(self, group: Group) -> Entry:
        name = _first(group).dataset
        return Entry(_ABBREVIATIONS.get(name, name) if self._paper else name)

    def _time(self, group: Group, miner: str, miners: list[str]) -> Entry:
        if (cell := group.get(miner)) is None or cell.mine_s is None:
            return self._status(cell)
        fastest = cell is clear_winner(self._results, (group[other] for other in miners if other in group))
        marks = "†" * (cell.timing == "process") + "!" * (cell.status != "ok")
        return Entry(rounded(1000 * cell.mine_s), round(1000 * cell.mine_s, 4), fastest, marks)

    def _status(self, cell: Result | None) -> Entry:
        return Entry("" if cell is None else cell.status.replace("_", " "))

    def _memory(self, group: Group, miner: str) -> Entry:
        if (cell := group.get(miner)) is None or cell.count is None or cell.peak_rss_mb is None:
            return self._status(cell)
        above = "" if cell.above_idle_mb is None else f" (+{cell.above_idle_mb:,.0f})"
        return Entry(f"{cell.peak_rss_mb:,.0f}{above}", round(cell.peak_rss_mb, 1))

    def _count(self, group: Group, family: str) -> Entry:
        count = agreed_count(group, family)
        wrong = [cell for cell in group.values() if cell.family == family and cell.status == "mismatch"]
        return Entry(whole(count) or ("mismatch" if wrong else "–"), count, mark="!" * bool(wrong))

    def _published(self, group: Group, family: str) -> Entry:
        printed = next((cell.published for cell in group.values() if cell.family == family), None)
        known = printed and misprint(self._paper, _first(group).dataset, _first(group).support, family)
        mark = self._misprints.setdefault(known["reason"], "ab"[len(self._misprints) % 2]) if known else ""
        return Entry(whole(printed) or "NA", printed, mark=mark)

    def _ratio(self, group: Group, family: str) -> Entry:
        generators, other = agreed_count(group, "FIPG"), agreed_count(group, family)
        if generators is None or not other:
            return Entry("–")
        return Entry(
            cut_percent(generators, other) if family == "FISG" else f"{generators / other:.2f}", generators / other
        )

    def _share(self, group: Group, family: str) -> Entry:
        if (count := agreed_count(group, family)) is None:
            return Entry("–")
        part = share(count, self._plan["datasets"][_first(group).dataset]["search_space"])
        return Entry(f"{part:.1e}" if count else "0", float(part))

    def _notes(self, miners: list[str], families: list[str]) -> list[str]:
        config = self._plan["config"]
        cells = [group[miner] for group in self._groups for miner in miners if miner in group]
        engines: dict[str, list[str]] = {}
        for miner in miners:
            engines.setdefault(self._plan["miners"][miner]["engine"], []).append(self._miner_name(miner))
        most, threads = max(cell.repeats for cell in cells), max(cell.threads for cell in cells)
        runs = (
            f"the median of {'up to ' * any(0 < c.repeats < most for c in cells)}{most} runs"
            if most > 1
            else "one run each"
        )
        cores = "one thread" if threads == 1 else f"{threads} threads where a miner can use them"
        notes = [
            "What ran: " + "; ".join(f"{', '.join(names)}: {engine}" for engine, names in engines.items()) + ".",
            f"Mining times, {runs}, on {cores}. "
            f"{BOLD_TIMES}. Limits: {config['limits']['time']:g} s and "
            f"{size(config['limits']['memory']) / 1e9:g} GB. In brackets: memory above the idle worker.",
            "; ".join(f"{family}: {_MEANINGS[family]}" for family in families) + ".",
        ]
        if self._paper:
            names = dict.fromkeys(cell.dataset for cell in cells if cell.dataset in _ABBREVIATIONS)
            notes[-1] += " " + ", ".join(f"{_ABBREVIATIONS[name]}: {name.title()}" for name in names) + "."
        used = "".join([*(column.mark for column in self._columns), *(e.mark for row in self._rows for e in row)])
        notes += [f"{mark} {text}" for mark, text in _NOTES.items() if mark in used]
        return notes + [f"({mark}) {reason}" for reason, mark in self._misprints.items()]
