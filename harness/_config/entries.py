"""The mistakes in a config's datasets, miners and figures that the schema cannot see."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

from harness._adapters.base import ANY_PATTERNS, SCALED_KINDS
from harness._adapters.hosted import BUILT_IN_PARAMS
from harness._adapters.programs import PLACEHOLDER
from harness._adapters.registry import BUILT_IN, PEER_FINDERS, RIVALS, find_program, miner_names
from harness._config.adapters import PROGRAM_KEYS
from harness._config.catalogue import catalogue
from harness._config.code import at_home, whole_env
from harness._config.document import Document, named_entries
from harness._config.kinds import ENTRY_KINDS, kind_of_entry, kind_of_miner
from harness._config.schema import COLUMN_GROUPS, CountingTable, TableName
from harness._config.values import listed
from harness._results.result import COLUMNS, DATA_COLUMNS, METRIC, NUMERIC_COLUMNS, PARAM, SCORE_COLUMNS
from miners import InputError
from miners._base.errors import suggest
from miners._base.files import user_path
from miners._mining.narrow.widths import NARROW
from miners._tables.options import READ_OPTIONS

# The mistakes in a config's dataset entries that the schema cannot see.

_KEYS_OF_KINDS = {key for kind in ENTRY_KINDS.values() for key in kind.keys}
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
        source = {
            key: value
            for key, value in entry.items()
            if key not in ("miners", "label", "first_columns", *_KEYS_OF_KINDS)
        }
        if sources.setdefault(entry["name"], source) != source:
            document.note(place, f"the name {entry['name']!r} stands for two different datasets. Rename one.")
        for key, message in _dataset_mistakes(entry, base, miners):
            document.note((*place, key), message)


def _dataset_mistakes(entry: dict[str, Any], base: Path, miners: list[str]) -> Iterator[tuple[str, str]]:
    name, path, synthetic = entry["name"], entry.get("path"), entry.get("synthetic")
    kind = kind_of_entry(entry)
    yield from kind.mistakes(entry)
    for other in (other for other in ENTRY_KINDS.values() if other is not kind):
        asking, *rest = other.keys
        yield from ((key, f"{key} goes with a {asking}. Add one, or remove it.") for key in rest if key in entry)
    if "from" in entry and (path is not None or synthetic is not None):
        yield "from", "from names a table of the catalogue, so it goes with no path or synthetic. Remove one."
    elif "from" in entry:
        source = str(entry["from"])[:200]
        if source not in catalogue():
            yield "from", f"no dataset is called {source!r}. {suggest(source, catalogue())}"
    elif path is not None and synthetic is not None:
        yield "path", "a dataset has a path or is synthetic, not both. Remove one."
    elif path is None and synthetic is None and name not in catalogue():
        cure = "For your own file, add a path. To give a table another name, add from."
        yield "name", f"no dataset is called {name!r}. {suggest(name, catalogue())} {cure}"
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


# The mistakes in a config's labels, baseline and figures. They are found before anything runs.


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
    names = set()
    for place, entry in named_entries(document, "tables"):
        if entry["name"].lower() in names:
            document.note(place, f"two tables are called {entry['name']!r}. Rename one.")
        names.add(entry["name"].lower())
        for key, message in _table_mistakes(entry, miners):
            document.note((*place, key), message)


def _table_mistakes(entry: dict[str, Any], miners: dict[str, Any]) -> Iterator[tuple[str, str]]:
    tables = get_args(TableName)
    if "of" not in entry and entry["name"] not in tables:
        yield (
            "name",
            f"the report has no table {entry['name']!r}. Say which to cut it from with of: {', '.join(tables)}.",
        )
    if entry.get("of", entry["name"]) in get_args(CountingTable):
        known = [*COLUMN_GROUPS, *miners]
        for column in listed(entry.get("columns")) or []:
            if column not in known:
                yield "columns", f"{str(column)[:200]!r} is no miner or group of columns. {suggest(str(column), known)}"


def _figure_mistakes(entry: dict[str, Any], miners: dict[str, Any], datasets: list[str]) -> Iterator[tuple[str, str]]:
    added = [
        prefix + name
        for miner in miners.values()
        for prefix, key in ((PARAM, "params"), (METRIC, "metrics"))
        for name in (miner[key] if isinstance(miner.get(key), dict) else [])
    ]
    added += [*DATA_COLUMNS, *SCORE_COLUMNS]
    # A miner in Python names its metrics only once it has run.
    has_plugins = any(
        "object" in miner or not (name in BUILT_IN or "command" in miner) for name, miner in miners.items()
    )
    for key in ("x", "y"):
        column = entry.get(key)
        if (
            isinstance(column, str)
            and column not in (*added, *COLUMNS)
            and not (has_plugins and column.startswith(METRIC))
        ):
            yield (
                key,
                f"the results have no column {column!r}. {suggest(column, dict.fromkeys([*added, *NUMERIC_COLUMNS]))}",
            )
    if entry.get("y") in COLUMNS and entry["y"] not in NUMERIC_COLUMNS:
        yield "y", f"{entry['y']!r} holds no numbers. Choose a column such as mine_s or count."
    if "x" in entry and entry.get("type") in ("cactus", "profile"):
        yield "x", f"a {entry['type']} figure makes its own x axis. Name the column as y."
    for key, known in (("miners", list(miners)), ("datasets", datasets)):
        for name in entry[key] if isinstance(entry.get(key), list) else filter(None, [entry.get(key)]):
            if name not in known:
                yield key, f"{str(name)[:200]!r} is not among this config's {key}. {suggest(str(name), known)}"


# A config's entry for a miner: the mistakes in it that the schema cannot see.

_PLACEHOLDERS = ("input", "output", "min_support", "threads", "base")
_PLACEHOLDERS_OF_KINDS = tuple(name for kind in ENTRY_KINDS.values() for name in kind.placeholders)
_SHELL = re.compile(r"\|[|&]?|&&|(<|[\d&]?>>?) ?(&\d|\{\w+\}|[\w.-]*/[\w./-]+|[\w-]+\.[a-z]+)?")


def miner_mistakes(document: Document) -> None:
    for place, entry in named_entries(document, "miners"):
        for key, message in _mistakes(entry, document.base):
            document.note((*place, key), message)


def _mistakes(entry: dict[str, Any], base: Path) -> Iterator[tuple[str, str]]:
    name, command = entry["name"], entry.get("command")
    if "binary" in entry and (command or "object" in entry or (name in BUILT_IN and name not in RIVALS)):
        yield "binary", "binary is for a build of LCM or Gr-growth. For another program give kind, command and count."
    if name in BUILT_IN and (command is not None or "object" in entry):
        yield "name", f"{name!r} is a built-in miner. Give yours another name."
    if "object" in entry and command:
        yield "object", "a miner has a command or an object, not both. Remove one."
    if "python" in entry and (command or (name in BUILT_IN and name not in PEER_FINDERS)):
        yield "python", "python is for a peer, or your own miner in Python. Remove it."
    if command is None:
        if name not in miner_names() and not {"object", "binary"} & entry.keys():
            yield "name", f"no miner is called {name!r}. {suggest(name, miner_names())} For your own, add a command."
        yield from (
            (key, f"{key} describes your own program. Add a command.")
            for key in (*PROGRAM_KEYS, "pattern", "input", "time_unit")
            if key in entry
        )
    else:
        yield from (
            (key, f"a program needs the key {key!r}. Add it.")
            for key in ("kind", kind_of_miner(entry.get("kind")).answer_key)
            if not entry.get(key) and entry.get("kind") != ANY_PATTERNS
        )
    if isinstance(entry.get("patterns"), dict):
        yield from (("patterns", message) for message in _listing_mistakes(entry["patterns"], entry.get("kind")))
    listing = entry["patterns"].get("command") if isinstance(entry.get("patterns"), dict) else None
    env = (
        {key: at_home(str(value)) for key, value in entry["env"].items()} if isinstance(entry.get("env"), dict) else {}
    )
    params = list(entry["params"]) if isinstance(entry.get("params"), dict) else []
    yield from _parameter_mistakes(entry, params, [*(command if isinstance(command, list) else []), *env.values()])
    if str(entry.get("subset")).lower() in ("true", "false"):
        yield "subset", "subset takes a name for the patterns that the miner finds, such as stable. Give one."
    if "input" in entry and entry.get("kind") in SCALED_KINDS:
        yield "input", "a miner of itemsets reads FIMI, which has one layout. Remove input."
    if "time_unit" in entry and command and "time" not in entry:
        yield "time_unit", "time_unit goes with time, which finds the number in the output. Add that."
    for key, words in (
        ("binary", [entry.get("binary")]),
        ("python", [entry.get("python")]),
        ("command", command),
        ("patterns", listing),
        ("version", entry.get("version")),
    ):
        if isinstance(words, list) and words and isinstance(words[0], str):
            if key in ("command", "patterns", "version"):
                yield from ((key, mistake) for word in words for mistake in _word_mistakes(str(word), params))
            try:
                if not PLACEHOLDER.search(words[0]):
                    find_program(words[0], base, whole_env(env, base).get("PATH"))
            except (InputError, OSError) as error:
                yield key, str(error)


def _listing_mistakes(listing: dict[str, Any], kind: object) -> Iterator[str]:
    layout = listing.get("format")
    if layout == "rows" and kind in ("generators", "itemset-generators"):
        yield "a list of rows does not tell one generator from another. Write their bounds or their items."
    if layout == "spmf" and kind not in SCALED_KINDS:
        yield "spmf is a layout of itemsets. Use the kind closed-itemsets or itemset-generators, or another format."
    for key in ("line", "first_row"):
        if key in listing and layout != "rows":
            yield f"{key} goes with format: rows. Add that, or remove it."


def _parameter_mistakes(entry: dict[str, Any], params: list[str], words: list[Any]) -> Iterator[tuple[str, str]]:
    """Yield the parameters that would never reach the miner, and so would give one result under several names."""
    # A miner of other patterns may have parameters that are named like those of narrow ones.
    is_counted = entry.get("kind") != NARROW and kind_of_miner(entry.get("kind")) is kind_of_miner(NARROW)
    taken = (*_PLACEHOLDERS, *(() if is_counted else kind_of_miner(entry.get("kind")).placeholders))
    is_plugin = "object" in entry or (entry["name"] not in BUILT_IN and not {"command", "binary"} & entry.keys())
    used = {found["name"] for word in words for found in PLACEHOLDER.finditer(str(word))}
    for name in params:
        if name in taken:
            cure = "To sweep it, list the values under the config's own threads" if name == "threads" else "Rename it"
            yield "params", f"the harness itself fills in {name!r}. {cure}."
        elif entry["name"] in BUILT_IN_PARAMS:
            known = BUILT_IN_PARAMS[entry["name"]]
            if name not in known:
                yield "params", f"{entry['name']} has no parameter {name!r}. {suggest(name, known)}"
        elif name not in used and not is_plugin:
            place = "the command, or in env" if "command" in entry else "env, as a built-in miner has no parameters"
            yield "params", f"nothing uses the parameter {name!r}. Write {{{name}}} in {place}."


def _word_mistakes(word: str, params: list[str]) -> Iterator[str]:
    known = (*params, *_PLACEHOLDERS, *_PLACEHOLDERS_OF_KINDS)
    for found in PLACEHOLDER.finditer(word):
        name = found["name"]
        if name and name not in known:
            yield (
                f"there is no placeholder {found[0]}. {suggest(name, known)} "
                f"To pass the braces themselves, write {{{found[0]}}}."
            )
    if _SHELL.fullmatch(word):
        yield (
            f"{word!r} needs a shell, and a command runs without one. Pass {{input}} as an argument, "
            "or put the pipe or redirection in a script and name that."
        )
