"""Find a config's mistakes and put them in the user's terms."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from harness._config import schema
from harness._config.document import Document, Place
from harness._data.named import catalogue
from miners._base import suggest, user_path
from miners._tables import KIND_OPTIONS, READ_OPTIONS

_SECTIONS: dict[str, type[schema.Section]] = {
    "": schema.Experiment,
    "datasets": schema.DatasetSpec,
    "miners": schema.MinerSpec,
    "sample": schema.Sample,
    "synthetic": schema.Synthetic,
    "patterns": schema.PatternsSpec,
    "limits": schema.LimitsSpec,
    "agreement": schema.Agreement,
    "precision": schema.PrecisionSpec,
}
_EXPECTED = {
    "list_type": "a list, such as [a, b]",
    "model_type": "keys with values, such as {key: value}",
    "dict_type": "keys with values, such as {key: value}",
    "string_type": 'text; put quotes around a value such as "{input}"',
    "int_type": "a whole number",
    "bool_type": "true or false",
    "too_short": "a list with at least one entry",
}
_TARGET_KEYS = ("max_columns", "low", "level", "sets", "size_exponent", "folds", "first_columns", *KIND_OPTIONS)
_FILE_KEYS = [name for name, option in READ_OPTIONS.items() if option.of_files]


def schema_mistakes(document: Document, error: ValidationError) -> None:
    for mistake in error.errors():
        place, kind = mistake["loc"], mistake["type"]
        *outer, key = ["", *(step for step in place if isinstance(step, str))]
        if kind == "extra_forbidden":
            message = f"unknown key {key!r}. {suggest(key, _SECTIONS[outer[-1]].model_fields)}"
        elif kind == "missing":
            message = f"the key {key!r} is missing. Add it."
        elif kind == "value_error":
            message = f"{key}: {mistake['ctx']['error']}"
        elif kind == "literal_error":
            choices = re.findall(r"'(.*?)'", mistake["ctx"]["expected"])
            message = f"{key} cannot be {str(mistake['input'])[:40]!r}. {suggest(str(mistake['input']), choices)}"
        elif kind in _EXPECTED:
            message = f"{key} must be {_EXPECTED[kind]}."
        else:
            message = f"{key}: {mistake['msg']}."
        document.note(place, message)


def named_entries(document: Document, section: str) -> Iterator[tuple[Place, dict[str, Any]]]:
    """The entries that have a name. What is wrong with the others, the schema says."""
    entries = document.data.get(section)
    for index, entry in enumerate(entries if isinstance(entries, list) else []):
        if isinstance(entry, str) and section == "miners":
            entry = {"name": entry}
        if isinstance(entry, dict) and isinstance(entry.get("name"), str):
            yield (section, index), entry


def name_mistakes(document: Document) -> None:
    """What the schema cannot see: unknown names, missing files, and keys that do not go together."""
    base = document.path.absolute().parent
    miners: list[str] = []
    for place, entry in named_entries(document, "miners"):
        if entry["name"] in miners:
            document.note(place, f"the miner {entry['name']!r} is listed twice. Keep one, or rename it.")
        miners.append(entry["name"])
    sources: dict[str, Any] = {}
    for place, entry in named_entries(document, "datasets"):
        source = {
            key: value for key, value in entry.items() if key not in ("min_support", "miners", "target", *_TARGET_KEYS)
        }
        if sources.setdefault(entry["name"], source) != source:
            document.note(place, f"the name {entry['name']!r} stands for two different datasets. Rename one.")
        for key, message in _dataset_mistakes(entry, base, miners):
            document.note((*place, key), message)


def _dataset_mistakes(entry: dict[str, Any], base: Path, miners: list[str]) -> Iterator[tuple[str, str]]:
    name, path, synthetic = entry["name"], entry.get("path"), entry.get("synthetic")
    if entry.get("target") is None:
        yield from ((key, f"{key} goes with a target. Add one, or remove it.") for key in _TARGET_KEYS if key in entry)
        if entry.get("min_support") is None and "max_columns" not in entry:
            yield "name", "the key 'min_support' is missing. Add it, or 'target' and 'max_columns' for a best pattern."
    elif "min_support" in entry:
        yield "min_support", "with a target, max_columns takes the place of min_support. Use an entry for each."
    elif entry.get("max_columns") is None:
        yield "target", "the key 'max_columns' is missing. Add it, as in max_columns: [1, 2, 3]."
    if path is not None and synthetic is not None:
        yield "path", "a dataset has a path or is synthetic, not both. Remove one."
    elif path is None and synthetic is None and name not in catalogue():
        yield "name", f"no dataset is called {name!r}. {suggest(name, catalogue())} For your own file, add a path."
    if isinstance(path, str) and not _is_file(base, path):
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


def _is_file(base: Path, name: str) -> bool:
    try:
        return (base / user_path(name)).is_file()
    except OSError:
        return False
