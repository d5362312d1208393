"""A config's entry for a miner: its mistakes, and its adapter."""

import difflib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from harness._adapters.base import SCALED_KINDS, Adapter
from harness._adapters.programs import ProgramAdapter
from harness._adapters.registry import BUILT_IN, RIVALS, find_program, miner_names, named_adapter
from harness._base.checksums import file_checksum
from harness._config.document import Document
from harness._config.mistakes import named_entries
from harness._config.schema import MinerSpec
from miners import InputError
from miners._base import suggest

_PLACEHOLDERS = ("input", "output", "min_support", "threads")
_PROGRAM_KEYS = ("kind", "count", "time", "exit_codes", "patterns", "files")


def miner_mistakes(document: Document) -> None:
    for place, entry in named_entries(document, "miners"):
        for key, message in _mistakes(entry, document.path.absolute().parent):
            document.note((*place, key), message)


def _mistakes(entry: dict[str, Any], base: Path) -> Iterator[tuple[str, str]]:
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


def resolve_miner(spec: MinerSpec, base: Path) -> Adapter:
    """Paths are relative to `base`."""
    return _program(spec, base) if spec.command else named_adapter(spec.name, base, spec.binary)


def _program(spec: MinerSpec, base: Path) -> Adapter:
    assert spec.command and spec.kind and spec.count
    files = {}

    def track(path: Path) -> str:
        try:
            files[str(path)] = file_checksum(path)
        except OSError as error:
            raise InputError(f"{path}: cannot read it ({error.strerror}). Check the path.") from error
        return str(path)

    def located(command: list[str]) -> list[str]:
        """A run starts in a scratch folder, so the files that a command names get their full paths."""
        paths = [(base / argument).absolute() for argument in command[1:]]
        rest = [track(path) if os.path.isfile(path) else word for word, path in zip(command[1:], paths, strict=True)]  # noqa: PTH113
        return [track(find_program(command[0], base)), *rest]

    arguments = located(spec.command)
    listing = located(spec.patterns.command) if spec.patterns else []
    for name in spec.files:
        track((base / name).absolute())
    return ProgramAdapter(
        name=spec.name,
        kind=spec.kind,
        engine=" ".join(Path(word).name for word in arguments if word in files) + " (user's program)",
        origin="user",
        reads="fimi" if spec.kind in SCALED_KINDS else "csv",
        identity=spec.model_dump(mode="json"),
        threaded=any("{threads}" in word for word in spec.command),
        lists_patterns=bool(listing),
        files=files,
        arguments=arguments,
        listing_arguments=listing,
        listing_layout=spec.patterns.format if spec.patterns else "",
        count_pattern=spec.count,
        time_pattern=spec.time,
        exit_codes=spec.exit_codes,
    )
