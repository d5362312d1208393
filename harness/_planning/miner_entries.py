"""A config's entry for a miner: its mistakes, and its adapter."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from harness._adapters.base import SCALED_KINDS, Adapter
from harness._adapters.finders import OUR_FINDERS
from harness._adapters.hosted import plugin_adapter
from harness._adapters.programs import PLACEHOLDER, ProgramAdapter
from harness._adapters.registry import RESERVED, RIVALS, find_program, miner_names, named_adapter
from harness._base.checksums import file_checksum
from harness._config.document import Document
from harness._config.mistakes import named_entries
from harness._config.schema import MinerSpec
from harness._kinds.registry import KINDS, kind_of_miner
from miners import InputError
from miners._base import suggest, user_path
from miners._search import NATIVE_MINERS

_PLACEHOLDERS = (
    "input",
    "output",
    "min_support",
    "threads",
    *(name for kind in KINDS.values() for name in kind.placeholders),
)
_PROGRAM_KEYS = ("kind", "count", "time", "exit_codes", "patterns", "files")
_SHELL = re.compile(r"\|[|&]?|&&|(<|[\d&]?>>?) ?(&\d|\{\w+\}|[\w.-]*/[\w./-]+|[\w-]+\.[a-z]+)?")


def miner_mistakes(document: Document) -> None:
    for place, entry in named_entries(document, "miners"):
        for key, message in _mistakes(entry, document.path.absolute().parent):
            document.note((*place, key), message)


def _mistakes(entry: dict[str, Any], base: Path) -> Iterator[tuple[str, str]]:
    name, command = entry["name"], entry.get("command")
    if "binary" in entry and (name not in RIVALS or command):
        yield "binary", "only lcm and grgrowth take a binary. For another program give kind, command and count."
    for key in ("python", "object"):
        if key in entry and (
            command or name in RESERVED or (name in (*OUR_FINDERS, *NATIVE_MINERS) and "object" not in entry)
        ):
            yield key, f"{key} is for a peer, or your own miner in Python. Remove it, or rename the miner."
    if command is None:
        if name not in miner_names() and "object" not in entry:
            yield "name", f"no miner is called {name!r}. {suggest(name, miner_names())} For your own, add a command."
        yield from (
            (key, f"{key} describes your own program. Add a command.")
            for key in (*_PROGRAM_KEYS, "pattern")
            if key in entry
        )
    else:
        if name in RESERVED:
            yield "name", f"{name!r} is a built-in miner. Give your program another name."
        yield from (
            (key, f"a program needs the key {key!r}. Add it.")
            for key in ("kind", kind_of_miner(entry.get("kind")).answer_key)
            if not entry.get(key)
        )
    listing = entry["patterns"].get("command") if isinstance(entry.get("patterns"), dict) else None
    search = entry["env"].get("PATH") if isinstance(entry.get("env"), dict) else None
    for key, words in (
        ("binary", [entry.get("binary")]),
        ("python", [entry.get("python")]),
        ("command", command),
        ("patterns", listing),
    ):
        if isinstance(words, list) and words and isinstance(words[0], str):
            if key in ("command", "patterns"):
                yield from ((key, mistake) for word in words for mistake in _word_mistakes(str(word)))
            try:
                find_program(words[0], base, search and _at_home(str(search)))
            except (InputError, OSError) as error:
                yield key, str(error)


def _word_mistakes(word: str) -> Iterator[str]:
    for found in PLACEHOLDER.finditer(word):
        if (name := found["name"]) and name not in _PLACEHOLDERS:
            yield (
                f"there is no placeholder {found[0]}. {suggest(name, _PLACEHOLDERS)} "
                f"To pass the braces themselves, write {{{found[0]}}}."
            )
    if _SHELL.fullmatch(word):
        yield (
            f"{word!r} needs a shell, and a command runs without one. Pass {{input}} as an argument, "
            "or put the pipe or redirection in a script and name that."
        )


def _at_home(word: str) -> str:
    """Expand `~` where a shell would: at the start, and after the `=` of an option or the `:` of a search path."""
    return (
        re.sub(r"(?:^|(?<=[=:]))~[\w.-]*(?=/|$)", lambda found: str(user_path(found[0])), word)
        if "~/" in word or word == "~"
        else word
    )


def resolve_miner(spec: MinerSpec, base: Path) -> Adapter:
    """Make the adapter for a config's entry. Paths are relative to `base`."""
    env = {name: _at_home(value) for name, value in spec.env.items()}
    python = str(find_program(spec.python, base)) if spec.python else ""
    if spec.command:
        adapter = _program(spec, base, env.get("PATH"))
    elif spec.object:
        adapter = plugin_adapter(spec.name, spec.object, spec.object.partition(":")[0], python, env)
    else:
        adapter = named_adapter(spec.name, base, spec.binary, python)
    return replace(adapter, env=env)


def _program(spec: MinerSpec, base: Path, search: str | None) -> Adapter:
    assert spec.command and spec.kind
    files = {}

    def track(path: Path) -> str:
        try:
            files[str(path)] = file_checksum(path)
        except OSError as error:
            raise InputError(f"{path}: cannot read it ({error.strerror}). Check the path.") from error
        return str(path)

    def located(command: list[str]) -> list[str]:
        """Give the files that a command names their full paths, since a run starts in a scratch folder."""
        command = list(map(_at_home, command))
        paths = [(base / argument).absolute() for argument in command[1:]]
        rest = [track(path) if os.path.isfile(path) else word for word, path in zip(command[1:], paths, strict=True)]  # noqa: PTH113
        return [track(find_program(command[0], base, search)), *rest]

    arguments = located(spec.command)
    listing = located(spec.patterns.command) if spec.patterns else []
    for name in spec.files:
        track((base / user_path(name)).absolute())
    return ProgramAdapter(
        name=spec.name,
        kind=spec.kind,
        engine=" ".join(Path(word).name for word in arguments if word in files) + " (user's program)",
        origin="user",
        reads="fimi" if spec.kind in SCALED_KINDS else "csv",
        identity=spec.model_dump(
            mode="json",
            include={"name", "binary", "command", *_PROGRAM_KEYS} | ({"pattern"} if spec.pattern else set()),
        ),
        threaded=any("{threads}" in word for word in spec.command),
        takes_level=any("{level}" in word for word in spec.command),
        lists_patterns=bool(listing),
        files=files,
        arguments=arguments,
        listing_arguments=listing,
        listing_layout=spec.patterns.format if spec.patterns else "",
        answer_pattern=getattr(spec, kind_of_miner(spec.kind).answer_key),
        time_pattern=spec.time,
        exit_codes=spec.exit_codes,
    )
