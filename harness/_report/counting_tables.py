"""The paper's Tables 3 and 4, and tables of the same layout for any other experiment."""

from collections import Counter
from collections.abc import Callable

from harness._adapters.base import ANY_PATTERNS, COUNTED_FAMILIES, CURVE_FAMILIES, NARROW_FAMILY
from harness._base.numbers import cut_percent, honest_name, rounded, share, variant_text, whole
from harness._report.grid import TIME_NOTES, Column, Entry, Grid, Note, bold_times
from harness._report.speed_ups import solved_entry
from harness._results.agreement import COUNTING, MAX_CHECKED, agreed_count, counted_by, curves_of
from harness._results.published import misprint
from harness._results.races import clear_winner, time_caveats, time_marks, what_ran
from harness._results.result import SCORE, SCORE_COLUMNS, Result, Results
from miners._base.errors import some
from miners._base.text import plural, size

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
    NARROW_FAMILY: "frequent narrow interval patterns",
}
_MARKED = [
    Note("Not from the paper.", "*"),
    *TIME_NOTES,
    Note("A mismatch: the answer differs from another miner's, from the definitions or from the paper's.", "!"),
]
_SHARES = "each count's share of the search space"
_BRACKETS = "In brackets: memory above the idle worker."


def result_tables(results: Results) -> list[Grid]:
    groups, paper = results.available_groups(COUNTING), results.plan["paper"]
    layouts = [
        ("3", "closed", "Closed interval patterns", ["FCIP"], ["FCIP"]),
        ("4", "generators", "Generators and global redundancy", ["FIPG", "FISG"], ["FIPG", "FISG", "FCIP"]),
        ("", "narrow", "Narrow patterns", [NARROW_FAMILY], [NARROW_FAMILY]),
    ]
    tables = []
    for number, name, title, timed, counted in layouts:
        keys = [key for key, group in groups.items() if any(cell.family in timed for cell in group.values())]
        if paper and number:
            printed = {(row["dataset"], str(row["support"])) for row in paper["tables"][number]}
            keys = [key for key in keys if key in printed or key not in _all_printed(paper)]
            name, title = f"table{number}", f"Table {number}. {title}"
        if keys:
            tables.append(_Builder(results, [groups[key] for key in keys]).build(name, title, timed, counted))
    return tables


def score_tables(results: Results) -> list[Grid]:
    """Return the table of the sets that were scored, with a row for each cell."""
    cells = [cell for cell in results.cells if cell.scores or cell.family == ANY_PATTERNS]
    rows = []
    for cell in cells:
        time = Entry(cell.status.replace("_", " "))
        if cell.mine_s is not None:
            time = Entry(rounded(1000 * cell.mine_s), round(1000 * cell.mine_s, 4), mark=time_marks(cell))
        scores = [Entry("–" if score is None else f"{score:.3g}", score) for score in map(cell.value, SCORE_COLUMNS)]
        keys = Entry(cell.dataset_label), Entry(cell.setting), Entry(cell.title)
        rows.append([*keys, Entry(whole(cell.count) or "–", cell.count), time, *scores])
    columns = [Column("Dataset", numeric=False), Column("minSupp"), Column("Miner", numeric=False)]
    columns += [Column("Patterns", group="count"), Column("Time", unit="ms", group="time")]
    columns += [Column(name.removeprefix(SCORE).capitalize()) for name in SCORE_COLUMNS]
    meanings = (
        "Support, volume and delta are means over the patterns; delta is the stability of their closures. Coverage is "
        "the share of the rows in some pattern, and diversity 1 less the mean Jaccard index of two images."
    )
    return (
        [Grid("scores", "Scores of the patterns", columns, rows, [meanings, what_ran(cells), *TIME_NOTES], 3)]
        if rows
        else []
    )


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
        self._variants: dict[str, Result] = {}

    def _add(self, column: Column, entry: Callable[..., Entry], *arguments: object) -> None:
        self._columns.append(column)
        for row, group in zip(self._rows, self._groups, strict=True):
            row.append(entry(group, *arguments))

    def build(self, name: str, title: str, timed: list[str], counted: list[str]) -> Grid:
        cells = [cell for group in self._groups for cell in group.values()]
        self._variants = self._results.variants(cell for cell in cells if cell.family in timed)
        miners = list(self._variants)
        families = [family for family in counted if any(cell.family == family and not cell.subset for cell in cells)]
        self._add(Column("Dataset", numeric=False), self._dataset)
        self._add(Column("minSupp"), lambda group: Entry(_first(group).setting))
        for miner in miners:
            self._add(self._miner_column(miner, "ms", 0), self._time, miner, miners)
        # With two families, times and counts together are too wide for a terminal or a web page.
        part = "counts" if len(families) > 1 else ""
        for family in families:
            self._add(
                Column(f"|{family}|", latex=f"$|\\mathit{{{family}}}|$", part=part, group="count"), self._count, family
            )
            if self._paper:
                self._add(Column(f"{family} published", part=part, group="published"), self._published, family)
            if family != "FIPG" and "FIPG" in families:
                fraction = f"$\\frac{{|\\mathit{{FIPG}}|}}{{|\\mathit{{{family}}}|}}$"
                self._add(Column(f"FIPG/{family}", latex=fraction, part=part, group="ratio"), self._ratio, family)
        for miner in (miner for miner in miners if self._variants[miner].subset):
            self._add(self._miner_column(miner, "patterns", 0, part), self._own_count, miner)
        for miner in miners:
            self._add(self._miner_column(miner, "MB", 1), self._memory, miner)
        # The search space is that of patterns with an interval on every column.
        shared = [family for family in families if family != NARROW_FAMILY]
        for family in shared:
            self._add(Column(f"{family} share", panel=1, part=part and _SHARES, group="share"), self._share, family)
        second = f"{title.partition('.')[0]}, continued: peak memory"
        if shared:
            second += f", and {_SHARES}"
        solved = [solved_entry(group[miner] for group in self._groups if miner in group) for miner in miners]
        footer = [Entry("Solved"), Entry(""), *solved, *[Entry("")] * (len(self._columns) - 2 - len(solved))]
        return Grid(name, title, self._columns, self._rows, self._notes(miners, families), 2, (second,), [footer])

    def _name(self, cell: Result) -> str:
        is_plain = cell.label == cell.miner
        return _PAPER_NAMES.get(cell.miner, cell.label) if self._paper and is_plain else cell.label

    def _miner_column(self, miner: str, unit: str, panel: int, part: str = "") -> Column:
        cell = self._variants[miner]
        mark = "*" if self._paper and cell.miner not in _PAPER_NAMES else ""
        return Column(
            variant_text(honest_name(self._name(cell), cell.engine), cell.swept),
            unit=unit,
            mark=mark,
            panel=panel,
            part=part,
            group={"ms": "time", "MB": "memory", "patterns": "count"}[unit],
            miner=cell.miner,
        )

    def _dataset(self, group: Group) -> Entry:
        label = _first(group).dataset_label
        return Entry(_ABBREVIATIONS.get(label, label) if self._paper else label)

    def _own_count(self, group: Group, miner: str) -> Entry:
        cell = group.get(miner)
        if cell is None or cell.count is None:
            return Entry("–" if cell else "")
        return Entry(whole(cell.count), cell.count, mark=(("!") if cell.status != "ok" else ""))

    def _time(self, group: Group, miner: str, miners: list[str]) -> Entry:
        cell = group.get(miner)
        if cell is None or cell.mine_s is None:
            return self._status(cell)
        rivals = (group[other] for other in miners if other in group and group[other].sought == cell.sought)
        fastest = cell is clear_winner(self._results, rivals)
        marks = time_marks(cell)
        if cell.status != "ok":
            marks += "!"
        return Entry(rounded(1000 * cell.mine_s), round(1000 * cell.mine_s, 4), fastest, marks)

    def _status(self, cell: Result | None) -> Entry:
        return Entry("" if cell is None else cell.status.replace("_", " "))

    def _memory(self, group: Group, miner: str) -> Entry:
        cell = group.get(miner)
        if cell is None or cell.count is None or cell.peak_rss_mb is None:
            return self._status(cell)
        above = cell.own_memory_mb or 0
        text = f"{cell.peak_rss_mb:,.{1 if cell.peak_rss_mb < 10 else 0}f}" + (
            f" (+{above:,.0f})" if above != cell.peak_rss_mb else ""
        )
        if cell.peak_is_bound:
            return Entry(f"≤ {text}")
        return Entry(text, round(cell.peak_rss_mb, 1))

    def _count(self, group: Group, family: str) -> Entry:
        count = agreed_count(group, family)
        wrong = [
            cell for cell in group.values() if cell.family == family and cell.status == "mismatch" and not cell.subset
        ]
        return Entry(whole(count) or ("mismatch" if wrong else "–"), count, mark=(("!") if wrong else ""))

    def _published(self, group: Group, family: str) -> Entry:
        printed = next((cell.published for cell in group.values() if cell.family == family and not cell.subset), None)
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
        count = agreed_count(group, family)
        if count is None:
            return Entry("–")
        part = share(count, self._plan["datasets"][_first(group).dataset]["search_space"])
        return Entry(f"{part:.1e}" if count else "0", float(part))

    def _notes(self, miners: list[str], families: list[str]) -> list[str | Note]:
        cells = [group[miner] for miner in miners for group in self._groups if miner in group]
        notes: list[str | Note] = [what_ran(cells, self._name), Note(self._how_timed(cells), panel=0), bold_times(0)]
        if any(cell.own_memory_mb != cell.peak_rss_mb for cell in cells):
            notes.append(Note(_BRACKETS, panel=1))
        for label, subset in dict.fromkeys((cell.label, cell.subset) for cell in cells if cell.subset):
            notes.append(Note(f"{label} finds only a subset of the patterns ({subset}).", panel=0))
        terms = ["; ".join(f"{family}: {_MEANINGS[family]}" for family in families)]
        if self._paper:
            names = dict.fromkeys(cell.dataset_label for cell in cells if cell.dataset_label in _ABBREVIATIONS)
            terms.append(", ".join(f"{_ABBREVIATIONS[name]}: {name.title()}" for name in names))
        if any(terms):
            notes.append(" ".join(f"{sentence}." for sentence in terms if sentence))
        return [*notes, *_MARKED, *(Note(reason, mark) for reason, mark in self._misprints.items())]

    def _how_timed(self, cells: list[Result]) -> str:
        repeats = max(cell.repeats for cell in cells)
        if repeats <= 1:
            runs = "one run each"
        elif any(0 < cell.repeats < repeats for cell in cells):
            runs = f"the median of up to {repeats} runs"
        else:
            runs = f"the median of {repeats} runs"
        threads = max(cell.threads for cell in cells)
        if any("threads" in cell.swept for cell in cells):
            cores = "on one thread unless a heading says otherwise"
        elif threads == 1:
            cores = "on one thread"
        else:
            cores = f"on {threads} threads where a miner can use them"
        limits = self._plan["config"]["limits"]
        what = "Times to mine and to write all patterns to a file" if cells[0].task == "list" else "Mining times"
        return f"{what}, {runs}, {cores}. Limits: {limits['time']:g} s and {size(limits['memory']) / 1e9:g} GB."


# What a reader should know first about counting cells: who confirms whom, and who was fastest.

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
    agreed = extents["patterns"] + extents["counts"]
    if agreed:
        sets = f", and for {extents['patterns']:,} of them every pattern and its support" if extents["patterns"] else ""
        lines.append(f"Another miner confirms the count of {plural(agreed, 'cell')}{sets}.")
    unvisited = [curve for curve in curves_of(results) if curve.status == "ok" and not curve.runs[0]["visited"]]
    recounted = {cell.key for curve in unvisited for cell in counted_by(curve, results) if cell.status == "ok"}
    if recounted:
        lines.append(f"A count by support, which visits no pattern, confirms {plural(len(recounted), 'cell')}.")
    subsets = [cell for cell in results.cells if cell.subset and cell.status == "ok"]
    sound = sum(cell.agreement in ("definitions", "patterns") for cell in subsets)
    if sound:
        lines.append(f"In {plural(sound, 'cell')} of subset miners, each listed pattern meets the definitions.")
    unchecked = [cell for cell in subsets if cell.agreement not in ("definitions", "patterns")]
    if unchecked:
        lines.append(
            f"The patterns of {some(dict.fromkeys(cell.label for cell in unchecked))} are not all checked, in "
            f"{plural(len(unchecked), 'cell')}. That takes a miner that lists them within its limits, and for over "
            f"{MAX_CHECKED:,} a higher agreement.max_patterns."
        )
    checked = [cell for cell in results.cells if cell.status == "ok" and cell.published is not None]
    if checked:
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
            if cell.agreement and cell.family not in CURVE_FAMILIES.values():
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
