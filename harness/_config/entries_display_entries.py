"""The mistakes in a config's labels, baseline and figures. They are found before anything runs."""

from collections.abc import Iterator
from typing import Any

from harness._adapters.registry import BUILT_IN
from harness._config.document import Document
from harness._config.mistakes import named_entries
from harness._results.result import COLUMNS, METRIC, NUMERIC_COLUMNS, PARAM
from miners._base.errors import suggest


def display_mistakes(document: Document) -> None:
    miners = {entry["name"]: entry for _, entry in named_entries(document, "miners")}
    datasets = [entry["name"] for _, entry in named_entries(document, "datasets")]
    baseline = document.data.get("baseline")
    if isinstance(baseline, str) and baseline not in miners:
        document.note(
            ("baseline",), f"the baseline {baseline!r} is not among this config's miners. {suggest(baseline, miners)}"
        )
    for section in ("miners", "datasets"):
        owners: dict[str, str] = {}
        for place, entry in named_entries(document, section):
            label = str(entry.get("label") or entry["name"])
            if owners.setdefault(label, entry["name"]) != entry["name"]:
                document.note((*place, "label"), f"{label!r} would stand for two {section}. Give each its own label.")
    names = set()
    for place, entry in named_entries(document, "figures"):
        # Some file systems do not tell the cases apart.
        if entry["name"].lower() in names:
            document.note(place, f"two figures are called {entry['name']!r}. Rename one.")
        names.add(entry["name"].lower())
        for key, message in _figure_mistakes(entry, miners, datasets):
            document.note((*place, key), message)


def _figure_mistakes(entry: dict[str, Any], miners: dict[str, Any], datasets: list[str]) -> Iterator[tuple[str, str]]:
    own = [
        prefix + name
        for miner in miners.values()
        for prefix, key in ((PARAM, "params"), (METRIC, "metrics"))
        for name in (miner[key] if isinstance(miner.get(key), dict) else [])
    ]
    # A miner in Python names its metrics only once it has run.
    has_plugins = any(
        "object" in miner or not (name in BUILT_IN or "command" in miner) for name, miner in miners.items()
    )
    for key in ("x", "y"):
        column = entry.get(key)
        if (
            isinstance(column, str)
            and column not in (*own, *COLUMNS)
            and not (has_plugins and column.startswith(METRIC))
        ):
            yield (
                key,
                f"the results have no column {column!r}. {suggest(column, dict.fromkeys([*own, *NUMERIC_COLUMNS]))}",
            )
    if entry.get("y") in COLUMNS and entry["y"] not in NUMERIC_COLUMNS:
        yield "y", f"{entry['y']!r} holds no numbers. Choose a column such as mine_s or count."
    if "x" in entry and entry.get("type") in ("cactus", "profile"):
        yield "x", f"a {entry['type']} figure makes its own x axis. Name the column as y."
    for key, known in (("miners", list(miners)), ("datasets", datasets)):
        for name in entry[key] if isinstance(entry.get(key), list) else filter(None, [entry.get(key)]):
            if name not in known:
                yield key, f"{str(name)[:200]!r} is not among this config's {key}. {suggest(str(name), known)}"
