"""Find a config's mistakes and put them in the user's terms."""

import difflib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from harness._catalogue import catalogue
from harness._config import schema
from harness._config.document import Document, Place
from miners._errors import InputError, suggest

_SECTIONS: dict[str, type[schema.Section]] = {
    "": schema.Experiment,
    "datasets": schema.DatasetSpec,
    "miners": schema.MinerSpec,
    "sample": schema.Sample,
    "synthetic": schema.Synthetic,
    "patterns": schema.PatternsSpec,
    "limits": schema.LimitsSpec,
    "agreement": schema.Agreement,
}
_EXPECTED = {
    "list_type": "a list, such as [a, b]",
    "model_type": "keys with values, such as {key: value}",
    "string_type": 'text; put quotes around a value such as "{input}"',
    "int_type": "a whole number",
    "bool_type": "true or false",
    "too_short": "a list with at least one entry",
}
_PLACEHOLDERS = ("input", "output", "min_support", "threads")
_PROGRAM_KEYS = ("kind", "count", "time", "exit_codes", "patterns", "files")
_FILE_KEYS = ("header", "skip_rows", "separator", "decimal", "encoding", "sheet")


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


def _entries(document: Document, section: str) -> Iterator[tuple[Place, dict[str, Any]]]:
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
    for place, entry in _entries(document, "miners"):
        if entry["name"] in miners:
            document.note(place, f"the miner {entry['name']!r} is listed twice. Keep one, or rename it.")
        miners.append(entry["name"])
        for key, message in _miner_mistakes(entry, base):
            document.note((*place, key), message)
    sources: dict[str, Any] = {}
    for place, entry in _entries(document, "datasets"):
        source = {key: value for key, value in entry.items() if key not in ("min_support", "miners")}
        if sources.setdefault(entry["name"], source) != source:
            document.note(place, f"the name {entry['name']!r} stands for two different datasets. Rename one.")
        for key, message in _dataset_mistakes(entry, base, miners):
            document.note((*place, key), message)


def _dataset_mistakes(entry: dict[str, Any], base: Path, miners: list[str]) -> Iterator[tuple[str, str]]:
    name, path, synthetic = entry["name"], entry.get("path"), entry.get("synthetic")
    if path is not None and synthetic is not None:
        yield "path", "a dataset has a path or is synthetic, not both. Remove one."
    elif path is None and synthetic is None and name not in catalogue():
        yield "name", f"no dataset is called {name!r}. {suggest(name, catalogue())} For your own file, add a path."
    if isinstance(path, str) and not _is_file(base, path):
        yield "path", f"there is no file {base / path}. A path starts from the config's folder."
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
        return (base / Path(name).expanduser()).is_file()
    except (OSError, RuntimeError):
        return False


def _miner_mistakes(entry: dict[str, Any], base: Path) -> Iterator[tuple[str, str]]:
    from harness._adapters.registry import BUILT_IN, RIVALS, find_program, miner_names

    name, command = entry["name"], entry.get("command")
    if "binary" in entry and (name not in RIVALS or command):
        yield "binary", "only lcm and grgrowth take a binary. For another program give kind, command and count."
    if command is None:
        if name not in miner_names():
            yield "name", f"no miner is called {name!r}. {suggest(name, miner_names())} For your own, add a command."
        yield from ((key, f"{key} describes your own program. Add a command.") for key in _PROGRAM_KEYS if key in entry)
    else:
        if name in BUILT_IN:
            yield "name", f"{name!r} is a built-in miner. Give your program another name."
        yield from (
            (key, f"a program needs the key {key!r}. Add it.") for key in ("kind", "count") if not entry.get(key)
        )
    words = command if isinstance(command, list) else []
    for key, program in (("binary", entry.get("binary")), ("command", words[0] if words else None)):
        if isinstance(program, str):
            try:
                find_program(program, base)
            except (InputError, OSError, RuntimeError) as error:
                yield key, str(error)
    for word in words:
        for found in set(re.findall(r"\{(\w+)\}", str(word))) - set(_PLACEHOLDERS):
            if difflib.get_close_matches(found, _PLACEHOLDERS, cutoff=0.75):
                yield "command", f"there is no placeholder {{{found}}}. {suggest(found, _PLACEHOLDERS)}"
