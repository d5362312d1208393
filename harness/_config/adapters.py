"""From a config's entry for a miner to its adapters, one for each combination of its parameters."""

import os
import re
import sys
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from harness._adapters.base import ANY_PATTERNS, COUNTED_FAMILIES, SCALED_KINDS, Adapter, Layout
from harness._adapters.hosted import BUILT_IN_PARAMS, own_code, plugin_adapter
from harness._adapters.listings import RowLists
from harness._adapters.programs import PLACEHOLDER, ProgramAdapter
from harness._adapters.registry import find_program, named_adapter
from harness._base.numbers import value_text
from harness._base.privacy import without_home
from harness._base.process import ask
from harness._config.code import CODE_SUFFIXES, Code, at_home, existing, holds_code, whole_env
from harness._config.kinds import kind_of_miner
from harness._config.schema import MinerSpec, PatternsSpec
from harness._results.journal import JOURNAL
from miners import InputError
from miners._base.files import user_path
from miners._base.notices import one_line

PROGRAM_KEYS = ("count", "time", "exit_codes", "patterns")
_CLASS_PATH = ("-cp", "-classpath", "--class-path")


def resolve_variants(spec: MinerSpec, base: Path) -> list[Adapter]:
    """Make the adapters for a config's entry. Paths are relative to `base`."""
    found: dict[str, Adapter] = {}
    adapters = []
    for values in product(*spec.params.values()):
        params = dict(zip(spec.params, values, strict=True))
        stated = {name: at_home(_filled(value, params)) for name, value in spec.env.items()}
        env = whole_env(stated, base)
        # Loading a Python miner takes a process, and its keywords do not change what that finds.
        variant = repr(params if spec.command or spec.name in BUILT_IN_PARAMS else env)
        if variant not in found:
            found[variant] = _adapter(spec, base, env, params)
        swept = tuple(name for name, values in spec.params.items() if len(values) > 1)
        adapters.append(replace(found[variant], params=params, swept=swept, stated_env=stated))
    return adapters


def _filled(word: str, params: dict[str, Any]) -> str:
    return PLACEHOLDER.sub(lambda found: value_text(params.get(found["name"], found[0])), word)


def _adapter(spec: MinerSpec, base: Path, env: dict[str, str], params: dict[str, Any]) -> Adapter:
    python = str(find_program(spec.python, base)) if spec.python else ""
    code = Code(base, env)
    for name in spec.files:
        code.add((base / user_path(name)).absolute())
    if spec.command:
        adapter = _program(spec, code, params)
    elif spec.object:
        adapter = plugin_adapter(spec.name, spec.object, spec.object.partition(":")[0], base, python, env, params)
    else:
        adapter = named_adapter(spec.name, base, spec.binary, python, env, params, spec.kind)
    if spec.kind not in (None, adapter.kind):
        raise InputError(f"its kind is {adapter.kind!r}, and the entry says {spec.kind!r}. Correct or remove that key.")
    if adapter.origin == "user" and not spec.command:
        code.python = [python or sys.executable]
        code.add_python("", map(Path, adapter.import_folders))
        for path in adapter.files:
            code.add(Path(path))
    sources = code.complete()
    packages = code.versions | adapter.surroundings | (own_code() if code.uses_our_miners else {})
    subset = spec.subset or adapter.subset
    if subset and adapter.kind not in COUNTED_FAMILIES:
        raise InputError("subset is for a miner that counts patterns. Remove it.")
    version = _version(spec.version, Code(base, env), params)
    name, bracket, remark = adapter.engine.rpartition(" (") if " (" in adapter.engine else (adapter.engine, "", "")
    return replace(
        adapter,
        engine=f"{name} {version}{bracket}{remark}" if version else adapter.engine,
        version=version,
        subset=subset,
        metric_patterns=spec.metrics,
        base=str(base),
        env=env,
        files=adapter.files | code.digests,
        sources=sources,
        unmentioned=tuple(map(str, code.unmentioned)),
        surroundings=packages,
        folders=tuple(map(str, code.folders)),
        import_folders=tuple(map(str, code.import_folders)),
    )


def _located(command: list[str], code: Code, params: dict[str, Any]) -> list[str]:
    """Count the files and folders that a command names, and give them their whole paths.

    A run starts in a scratch folder, where it would not find them.
    """
    program = at_home(_filled(command[0], params)).replace("{base}", str(code.base))
    words = [str(find_program(program, code.base, code.env.get("PATH")))]
    code.add(Path(words[0]))
    for word in map(at_home, command[1:]):
        filled = at_home(_filled(word, params))
        if Path(words[-1]).name.startswith(("python", "pypy")) and not code.python:
            code.python = [words[-1]]
        if code.python and words[-1] in ("-m", "-c"):
            code.add_python(f"import {filled}" if words[-1] == "-m" else filled)
            words.append(word)
        else:
            located = _located_word(filled, words[-1] in _CLASS_PATH, code)
            words.append(word if located == filled else located)
    return words


def _located_word(word: str, is_class_path: bool, code: Code) -> str:
    """Locate a word that is a path, or the paths within one such as `--library=lib` or `classes:lib/*`."""

    def path_of(part: str) -> Path:
        return (code.base / part.replace("{base}", str(code.base))).absolute()

    # By itself, a dot is the scratch folder or a decimal mark.
    is_a_path = is_class_path or (bool(word.strip("./")) and "*" not in word)
    if is_a_path and existing(path_of(word)) and not os.path.exists(path_of(word) / JOURNAL):  # noqa: PTH110
        code.add(*existing(path_of(word)))
        return str(path_of(word))
    parts = re.split(r"([=:,])", word)
    is_class_path |= parts[0] in _CLASS_PATH
    for index in range(0, len(parts), 2):
        part = parts[index]
        for path in existing(path_of(part)) if part.strip("./") or (is_class_path and part) else []:
            # Any other file might be one that the program writes, and any other folder's name a mere word.
            is_code = holds_code(path) if path.is_dir() else path.suffix in CODE_SUFFIXES
            if is_class_path or "{base}" in part or is_code:
                code.add(path)
                parts[index] = str(path_of(part))
    return "".join(parts)


def _version(given: list[str] | str | None, code: Code, params: dict[str, Any]) -> str:
    if not isinstance(given, list):
        return given or ""
    command = [_filled(word, params | {"base": code.base}) for word in _located(given, code, params)]
    stdout, stderr, exit_code = ask(command, code.env)
    lines = (stdout.strip() or stderr.strip()).splitlines()
    if exit_code or not lines:
        problem = f"exited with code {exit_code}" if exit_code else "printed nothing"
        said = f" ({one_line(lines[-1])[:200]})" if lines else ""
        raise InputError(f"the command for its version {problem}{said}. Correct it, or give the version as text.")
    return one_line(without_home(lines[0].strip()))[:100]


def _program(spec: MinerSpec, code: Code, params: dict[str, Any]) -> Adapter:
    assert spec.command and spec.kind
    arguments = _located(spec.command, code, params)
    patterns = spec.patterns or (PatternsSpec() if spec.kind == ANY_PATTERNS else None)
    listing = _located(patterns.command or spec.command, code, params) if patterns else []
    # Later keys count only where they are used, so that the cells of earlier formats keep their keys.
    later = {"pattern"} if spec.pattern else set()
    later |= {"time_unit"} if spec.time_unit != "s" else set()
    unused = {key for key in ("line", "first_row") if getattr(patterns, key, None) is None}
    return ProgramAdapter(
        name=spec.name,
        kind=spec.kind,
        engine=" ".join(Path(word).name for word in arguments if word in code.digests) + " (user's program)",
        origin="user",
        reads="fimi" if spec.kind in SCALED_KINDS else "csv",
        identity=spec.model_dump(
            mode="json",
            include={"name", "binary", "command", "files", "kind", *PROGRAM_KEYS, *later},
            exclude={"patterns": unused},
        ),
        threaded=any("{threads}" in word for word in spec.command),
        takes_level=any("{level}" in word for word in spec.command),
        lists_patterns=bool(listing),
        layout=Layout(**spec.input.model_dump(exclude={"gap"})) if spec.input else Layout(),
        gap_text=spec.input.gap if spec.input else "",
        arguments=arguments,
        listing_arguments=listing,
        listing_layout=patterns.format if patterns else "",
        row_lists=RowLists(patterns.line, patterns.first_row) if patterns and patterns.format == "rows" else None,
        answer_pattern=getattr(spec, kind_of_miner(spec.kind).answer_key),
        time_pattern=spec.time,
        time_unit=spec.time_unit,
        exit_codes=spec.exit_codes,
    )
