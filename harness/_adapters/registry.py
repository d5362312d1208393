"""From a miner's name, or its entry in a config, to its adapter."""

import os
import shutil
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from harness._adapters.base import SCALED_KINDS, Adapter
from harness._adapters.programs import ProgramAdapter
from harness._adapters.rivals import GrGrowthAdapter, LcmAdapter
from harness._adapters.workers import PYFIM_MINERS, native_adapter, own_code, plugin_adapter, pyfim_adapter
from harness._checksums import file_checksum
from harness._config.schema import MinerSpec
from harness._plugin import ENTRY_POINT_GROUP
from miners._errors import InputError, suggest
from miners._search import NATIVE_MINERS

RIVALS = {"lcm": (LcmAdapter, "closed-itemsets"), "grgrowth": (GrGrowthAdapter, "itemset-generators")}
BUILT_IN = (*NATIVE_MINERS, *RIVALS, *PYFIM_MINERS)


@cache
def _plugins() -> dict[str, metadata.EntryPoint]:
    return {entry.name: entry for entry in metadata.entry_points(group=ENTRY_POINT_GROUP)}


def miner_names() -> list[str]:
    return list(dict.fromkeys([*BUILT_IN, *_plugins()]))


def binary_variable(name: str) -> str:
    return f"INTERVALBENCH_{name.upper()}"


def resolve_miner(spec: MinerSpec, base: Path) -> Adapter:
    """Paths are relative to `base`. A supplied LCM or Gr-growth is found here, and tried by `verified`."""
    if spec.command:
        return _program(spec, base)
    if spec.name in NATIVE_MINERS:
        return native_adapter(spec.name)
    if spec.name in PYFIM_MINERS:
        return pyfim_adapter(spec.name)
    if spec.name in RIVALS:
        return _rival(spec, base)
    if spec.name in _plugins():
        return plugin_adapter(_plugins()[spec.name])
    raise InputError(f"There is no miner {spec.name!r}. {suggest(spec.name, miner_names())}")


def find_program(name: str, base: Path) -> Path:
    """A file beside the config, or a program on the PATH. Links stay links: a virtual environment is one."""
    path = (base / Path(name).expanduser()).absolute()
    if "/" not in name and not path.is_file() and (found := shutil.which(name)):
        return Path(found).absolute()
    if not path.is_file():
        raise InputError(
            f"The program {name!r} was not found{'' if '/' in name else ' on the PATH or'} at {path}. Check its path."
        )
    if not os.access(path, os.X_OK):
        raise InputError(f"{path} cannot be run. Make it executable with chmod +x.")
    return path


def _rival(spec: MinerSpec, base: Path) -> Adapter:
    adapter, kind = RIVALS[spec.name]
    common: dict[str, Any] = {"name": spec.name, "kind": kind, "reads": "fimi"}
    common["module"] = f"miners._itemsets.{spec.name}_program"
    variable = binary_variable(spec.name)
    if spec.binary:
        binary = find_program(spec.binary, base)
    elif os.environ.get(variable):
        try:
            binary = find_program(os.environ[variable], Path.cwd())
        except InputError as error:
            raise InputError(f"{variable}: {error} Unset it to use the bundled program.") from error
    else:
        engine = f"intervalbench-{spec.name} (re-implementation)"
        return adapter(**common, engine=engine, origin="re-implementation", identity=own_code())
    files = {str(binary): file_checksum(binary)}
    return adapter(**common, engine=f"{binary.name} (supplied)", origin="original", binary=str(binary), files=files)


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
