"""A config's entry for a miner: the mistakes in it that the schema cannot see."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from harness._adapters.base import SCALED_KINDS
from harness._adapters.programs import PLACEHOLDER
from harness._adapters.registry import BUILT_IN, RIVALS, find_program, miner_names
from harness._adapters.registry_finders import PEER_FINDERS
from harness._config.adapters import PROGRAM_KEYS
from harness._config.code_paths import at_home, whole_env
from harness._config.document import Document
from harness._config.mistakes import named_entries
from harness._run.kinds import KINDS, kind_of_miner
from miners import InputError
from miners._base.errors import suggest
from miners._mining.narrow.widths import NARROW

_PLACEHOLDERS = ("input", "output", "min_support", "threads", "base")
_PLACEHOLDERS_OF_KINDS = tuple(name for kind in KINDS.values() for name in kind.placeholders)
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
            if not entry.get(key)
        )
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
        elif name not in used and not is_plugin:
            place = "the command, or in env" if "command" in entry else "env, as a built-in miner has no parameters"
            yield "params", f"nothing uses the parameter {name!r}. Write {{{name}}} in {place}."


def _word_mistakes(word: str, params: list[str]) -> Iterator[str]:
    known = (*params, *_PLACEHOLDERS, *_PLACEHOLDERS_OF_KINDS)
    for found in PLACEHOLDER.finditer(word):
        if (name := found["name"]) and name not in known:
            yield (
                f"there is no placeholder {found[0]}. {suggest(name, known)} "
                f"To pass the braces themselves, write {{{found[0]}}}."
            )
    if _SHELL.fullmatch(word):
        yield (
            f"{word!r} needs a shell, and a command runs without one. Pass {{input}} as an argument, "
            "or put the pipe or redirection in a script and name that."
        )
