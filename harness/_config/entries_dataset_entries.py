"""The mistakes in a config's dataset entries that the schema cannot see."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from harness._config.catalogue import catalogue
from harness._config.document import Document
from harness._config.mistakes import named_entries
from harness._run.kinds import KINDS, kind_of_entry
from miners._base.errors import suggest
from miners._base.paths import user_path
from miners._tables.options import READ_OPTIONS

_KEYS_OF_KINDS = {key for kind in KINDS.values() for key in kind.keys}
_FILE_KEYS = [name for name, option in READ_OPTIONS.items() if option.of_files]


def name_mistakes(document: Document) -> None:
    """Note unknown names, missing files, and keys that do not go together."""
    base = document.base
    miners: list[str] = []
    for place, entry in named_entries(document, "miners"):
        if entry["name"] in miners:
            document.note(place, f"the miner {entry['name']!r} is listed twice. Keep one, or rename it.")
        miners.append(entry["name"])
    sources: dict[str, Any] = {}
    for place, entry in named_entries(document, "datasets"):
        source = {key: value for key, value in entry.items() if key not in ("miners", "label", *_KEYS_OF_KINDS)}
        if sources.setdefault(entry["name"], source) != source:
            document.note(place, f"the name {entry['name']!r} stands for two different datasets. Rename one.")
        for key, message in _dataset_mistakes(entry, base, miners):
            document.note((*place, key), message)


def _dataset_mistakes(entry: dict[str, Any], base: Path, miners: list[str]) -> Iterator[tuple[str, str]]:
    name, path, synthetic = entry["name"], entry.get("path"), entry.get("synthetic")
    kind = kind_of_entry(entry)
    yield from kind.mistakes(entry)
    for other in (other for other in KINDS.values() if other is not kind):
        asking, *rest = other.keys
        yield from ((key, f"{key} goes with a {asking}. Add one, or remove it.") for key in rest if key in entry)
    if path is not None and synthetic is not None:
        yield "path", "a dataset has a path or is synthetic, not both. Remove one."
    elif path is None and synthetic is None and name not in catalogue():
        yield "name", f"no dataset is called {name!r}. {suggest(name, catalogue())} For your own file, add a path."
    if isinstance(path, str) and not _exists(base, path):
        yield "path", f"there is no file {base / user_path(path)}. A path starts from the config's folder."
    if path is None:
        yield from (
            (key, f"{key} says how to read a file. Add a path, or remove it.") for key in _FILE_KEYS if key in entry
        )
    if isinstance(synthetic, dict) and sum(isinstance(v, list) and len(v) > 1 for v in synthetic.values()) > 1:
        yield "synthetic", "only one of rows, attributes and values can be a list. Use an entry for each sweep."
    for miner in entry["miners"] if isinstance(entry.get("miners"), list) else []:
        if miner not in miners:
            yield "miners", f"{str(miner)[:200]!r} is not among this config's miners. {suggest(str(miner), miners)}"


def _exists(base: Path, name: str) -> bool:
    try:
        return (base / user_path(name)).exists()
    except OSError:
        return False
