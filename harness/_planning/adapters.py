"""From a config's entry for a miner to its adapters, one for each combination of its parameters."""

import os
import re
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from harness._adapters.base import COUNTED_FAMILIES, SCALED_KINDS, Adapter, Layout
from harness._adapters.hosted import plugin_adapter
from harness._adapters.programs import PLACEHOLDER, ProgramAdapter
from harness._adapters.registry import find_program, named_adapter
from harness._base.checksums import file_checksum
from harness._base.numbers import value_text
from harness._config.schema import MinerSpec
from harness._hosted.user_code import imported_by, is_users
from harness._kinds.registry import kind_of_miner
from harness._measure.process import ask
from harness._planning.paths import at_home, files_in, is_search_path, search_folders, whole_env
from miners import InputError
from miners._base import one_line, user_path

PROGRAM_KEYS = ("kind", "count", "time", "exit_codes", "patterns")
# Within an argument or a search path, a file of these kinds is code. Any other might be one that the program writes.
_CODE = (".jar", ".class", ".py", ".so", ".R", ".jl")
_MOST_FILES = 5000


def resolve_variants(spec: MinerSpec, base: Path) -> list[Adapter]:
    """Make the adapters for a config's entry. Paths are relative to `base`."""
    found: dict[str, Adapter] = {}
    adapters = []
    for values in product(*spec.params.values()):
        params = dict(zip(spec.params, values, strict=True))
        stated = {name: at_home(_filled(value, params)) for name, value in spec.env.items()}
        env = whole_env(stated, base)
        # Loading a Python miner takes a process, and its keywords do not change what that finds.
        variant = repr(params if spec.command else env)
        if variant not in found:
            found[variant] = _adapter(spec, base, env, params)
        swept = tuple(name for name, own in spec.params.items() if len(own) > 1)
        adapters.append(replace(found[variant], params=params, swept=swept, stated_env=stated))
    return adapters


def _filled(word: str, params: dict[str, Any]) -> str:
    return PLACEHOLDER.sub(lambda found: value_text(params.get(found["name"], found[0])), word)


def _adapter(spec: MinerSpec, base: Path, env: dict[str, str], params: dict[str, Any]) -> Adapter:
    python = str(find_program(spec.python, base)) if spec.python else ""
    files = _Files(base, env, spec.files)
    if spec.command:
        adapter = _program(spec, files, params)
    elif spec.object:
        adapter = plugin_adapter(spec.name, spec.object, spec.object.partition(":")[0], base, python, env, params)
    else:
        adapter = named_adapter(spec.name, base, spec.binary, python, env, params)
    subset = spec.subset or ""
    if subset and adapter.kind not in COUNTED_FAMILIES:
        raise InputError("subset is for a miner that counts patterns. Remove it.")
    version = _version(spec.version, _Files(base, env, []), params)
    name, bracket, remark = adapter.engine.rpartition(" (") if " (" in adapter.engine else (adapter.engine, "", "")
    return replace(
        adapter,
        engine=f"{name} {version}{bracket}{remark}" if version else adapter.engine,
        version=version,
        subset=subset,
        metric_patterns=spec.metrics,
        base=str(base),
        env=env,
        files=adapter.files | files.digests,
        unkeyed=adapter.unkeyed - files.digests.keys(),
        folders=tuple(map(str, files.folders)),
    )


class _Files:
    """The user's files that a miner's entry names, and those that they import."""

    def __init__(self, base: Path, env: dict[str, str], listed: list[str]) -> None:
        self.base = base
        self.env = env
        self.digests: dict[str, str] = {}
        self._listed = [(base / user_path(name)).absolute() for name in listed]
        searched = [path for name in env if is_search_path(name) for path in search_folders(env, name)]
        self.folders = [path for path in (*self._listed, *searched) if path.is_dir()]
        for path in (*self._listed, *(path for path in searched if path.suffix in _CODE and path.is_file())):
            self._track(path)

    def _track(self, path: Path) -> str:
        try:
            files = files_in(path)
            if len(files) > _MOST_FILES:
                raise InputError(f"{path} has over {_MOST_FILES:,} files. List only those that the miner needs.")
            if path.is_file() and _is_python(path) and is_users(path):
                folders = [path.resolve().parent, *filter(is_users, search_folders(self.env, "PYTHONPATH"))]
                files = sorted(imported_by(files, folders)[0])
            self.digests |= {str(file): file_checksum(file) for file in files}
        except OSError as error:
            raise InputError(f"{path}: cannot read it ({error.strerror}). Check the path.") from error
        return str(path)

    def located(self, command: list[str], params: dict[str, Any]) -> list[str]:
        """Give the files that a command names their full paths, since a run starts in a scratch folder."""
        program = at_home(_filled(command[0], params)).replace("{base}", str(self.base))
        words = [self._track(find_program(program, self.base, self.env.get("PATH")))]
        for word in map(at_home, command[1:]):
            filled = _filled(word, params).replace("{base}", str(self.base))
            path = (self.base / at_home(filled)).absolute()
            is_named = os.path.isfile(path) or (bool(filled) and path in self._listed)  # noqa: PTH113
            words.append(self._track(path) if is_named else word)
            for inner in map(Path, re.split(r"[=:]", filled)):
                if inner.is_absolute() and (inner.suffix in _CODE or "{base}" in word) and os.path.isfile(inner):  # noqa: PTH113
                    self._track(inner)
        return words


def _is_python(path: Path) -> bool:
    with path.open("rb") as file:
        first_line = file.readline(300)
    return path.suffix == ".py" or (first_line.startswith(b"#!") and b"python" in first_line)


def _version(given: list[str] | str | None, files: _Files, params: dict[str, Any]) -> str:
    if not isinstance(given, list):
        return given or ""
    command = [_filled(word, params | {"base": files.base}) for word in files.located(given, params)]
    stdout, stderr, code = ask(command, files.env)
    lines = (stdout.strip() or stderr.strip()).splitlines()
    if code or not lines:
        problem = f"exited with code {code}" if code else "printed nothing"
        said = f" ({one_line(lines[-1])[:200]})" if lines else ""
        raise InputError(f"the command for its version {problem}{said}. Correct it, or give the version as text.")
    return one_line(lines[0].strip())[:100]


def _program(spec: MinerSpec, files: _Files, params: dict[str, Any]) -> Adapter:
    assert spec.command and spec.kind
    arguments = files.located(spec.command, params)
    listing = files.located(spec.patterns.command, params) if spec.patterns else []
    # Later keys count only where they are used, so that the cells of earlier formats keep their keys.
    later = {"pattern"} if spec.pattern else set()
    later |= {"time_unit"} if spec.time_unit != "s" else set()
    return ProgramAdapter(
        name=spec.name,
        kind=spec.kind,
        engine=" ".join(Path(word).name for word in arguments if word in files.digests) + " (user's program)",
        origin="user",
        reads="fimi" if spec.kind in SCALED_KINDS else "csv",
        identity=spec.model_dump(mode="json", include={"name", "binary", "command", "files", *PROGRAM_KEYS, *later}),
        threaded=any("{threads}" in word for word in spec.command),
        takes_level=any("{level}" in word for word in spec.command),
        lists_patterns=bool(listing),
        layout=Layout(**spec.input.model_dump(exclude={"gap"})) if spec.input else Layout(),
        gap_text=spec.input.gap if spec.input else "",
        arguments=arguments,
        listing_arguments=listing,
        listing_layout=spec.patterns.format if spec.patterns else "",
        answer_pattern=getattr(spec, kind_of_miner(spec.kind).answer_key),
        time_pattern=spec.time,
        time_unit=spec.time_unit,
        exit_codes=spec.exit_codes,
    )
