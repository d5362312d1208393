"""From a miner's name to its adapter."""

import os
import shutil
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from harness._adapters.base import BEST_PATTERN, Adapter
from harness._adapters.hosted import (
    BUILT_IN_PARAMS,
    HOW_TO_GET_PEERS,
    OPTIKON,
    PEERS,
    PYFIM_MINERS,
    WorkerAdapter,
    counter_adapter,
    described_by,
    estimator_adapter,
    interpreter_path,
    narrow_adapter,
    native_adapter,
    own_code,
    parameterised_adapter,
    plugin_adapter,
    pyfim_adapter,
)
from harness._adapters.plugin import ENTRY_POINT_GROUP
from harness._adapters.programs import GrGrowthAdapter, LcmAdapter
from harness._base.checksums import checksum, file_checksum
from harness._base.host import version_of
from harness._base.numbers import REIMPLEMENTED
from miners import InputError
from miners._base.errors import VariableError, suggest
from miners._base.files import user_path
from miners._base.notices import notice
from miners._mining.estimates.estimate import ESTIMATORS
from miners._mining.names import COUNTERS, NATIVE_MINERS
from miners._mining.narrow.widths import NARROW

# The built-in miners of best patterns: ours, and the peers.

_FINDERS = "harness._adapters.finders"
OUR_FINDERS = {
    "exact": ("exact", "intervalbench (native)"),
    "exact-simplified": ("simplified", "intervalbench (native, simplified as by discover)"),
    "climb": ("climb", "intervalbench (native, climbing alone)"),
}
# The package, what of it runs, and our wrapper.
PEER_FINDERS = {
    "pysubgroup": ("pysubgroup", "DFS, five bins", "pysubgroup_search:defaults"),
    "pysubgroup-one-sided": ("pysubgroup", "DFS, one-sided selectors", "pysubgroup_search:one_sided"),
    "pysubgroup-beam": ("pysubgroup", "beam search", "pysubgroup_search:beam"),
    "prim": ("prim", "peeling", "prim_peeling:finder"),
    "prim-ema": ("ema-workbench", "PRIM", "ema_peeling:finder"),
    "tree": ("scikit-learn", "best node of a tree", "sklearn_tree:finder"),
    "tree-weighted": ("scikit-learn", "best node of three trees", "sklearn_tree:weighted"),
    "milp": ("highspy", "HiGHS", "highs_model:finder"),
    "milp-merged": ("highspy", "HiGHS, merged values", "highs_model:merged"),
    "optikon": ("optikon", "exact search", "optikon_search:finder"),
}
_OPTIKON_IMPORT_SECONDS = 180


def our_finder(name: str) -> Adapter:
    target, engine = OUR_FINDERS[name]
    return WorkerAdapter(
        name=name,
        kind=BEST_PATTERN,
        engine=engine,
        origin="native",
        reads="frame",
        identity=own_code("miners._subgroups.discover.single"),
        threaded=name != "climb",
        takes_level=True,
        lists_patterns=False,
        target=f"{_FINDERS}.ours:{target}",
    )


def peer_finder(name: str, python: str = "") -> Adapter:
    """Find a peer in the interpreter that is named, else in the peers' environment, else in ours."""
    package, method, target = PEER_FINDERS[name]
    is_optikon = package == "optikon"
    environment = OPTIKON if is_optikon else PEERS
    chosen = python or (environment if Path(interpreter_path(environment)).exists() else "")
    version = described_by(chosen, package)[0].get("version", "") if chosen else ""
    if not version and not python:
        chosen, version = "", version_of(package)
    wrappers = sorted(Path(__file__).parent.glob("finders/*.py"))
    code = checksum([file_checksum(file) for file in wrappers if file.stem in ("boxes", target.partition(":")[0])])
    absent = f"{package} is not installed in {python}." if python else f"{package} is not installed. {HOW_TO_GET_PEERS}"
    return WorkerAdapter(
        name=name,
        kind=BEST_PATTERN,
        engine=f"{package} {version} ({method})" if version else package,
        origin="peer",
        reads="frame",
        identity={package: version, "code": code},
        unavailable="" if version else absent,
        lists_patterns=False,
        linear_only=package in ("highspy", "optikon"),
        takes_level=True,
        all_numbers_only=is_optikon,
        import_seconds=_OPTIKON_IMPORT_SECONDS * is_optikon,
        package=package,
        target=f"{_FINDERS}.{target}",
        python=chosen,
    )


# From a miner's name to its adapter.

RIVALS = {"lcm": (LcmAdapter, "closed-itemsets"), "grgrowth": (GrGrowthAdapter, "itemset-generators")}
# These names cannot be given to a user's miner.
BUILT_IN = (
    *NATIVE_MINERS,
    NARROW,
    *BUILT_IN_PARAMS,
    *COUNTERS,
    *ESTIMATORS,
    *RIVALS,
    *PYFIM_MINERS,
    *OUR_FINDERS,
    *PEER_FINDERS,
)


@cache
def _plugins() -> dict[str, metadata.EntryPoint]:
    return {entry.name: entry for entry in metadata.entry_points(group=ENTRY_POINT_GROUP)}


def miner_names() -> list[str]:
    return list(dict.fromkeys([*BUILT_IN, *_plugins()]))


def binary_variable(name: str) -> str:
    return f"INTERVALBENCH_{name.upper()}"


def named_adapter(
    name: str,
    base: Path,
    binary: str | None = None,
    python: str = "",
    env: dict[str, str] | None = None,
    params: Mapping[str, Any] | None = None,
    kind: str | None = None,
) -> Adapter:
    """Return the adapter of a built-in miner or an entry point.

    Paths are relative to `base`. A supplied LCM or Gr-growth is found here, and tried by `verified`.
    """
    if binary and name not in RIVALS:
        is_grgrowth = kind == RIVALS["grgrowth"][1] if kind else "growth" in f"{name} {Path(binary).name}".lower()
        return replace(_rival("grgrowth" if is_grgrowth else "lcm", binary, base), name=name)
    entry = _plugins().get(name)
    if entry and name in BUILT_IN:
        notice(f"{name} is a built-in miner, so the entry point {entry.value} is passed over. Give that another name.")
    elif entry:
        package = f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.module
        return plugin_adapter(name, entry.value, package, base, python, env, params or {})
    if name in NATIVE_MINERS:
        return native_adapter(name)
    if name == NARROW:
        return narrow_adapter()
    if name in BUILT_IN_PARAMS:
        return parameterised_adapter(name, params or {})
    if name in COUNTERS:
        return counter_adapter(name)
    if name in ESTIMATORS:
        return estimator_adapter(name)
    if name in PYFIM_MINERS:
        return pyfim_adapter(name)
    if name in RIVALS:
        return _rival(name, binary, base)
    if name in OUR_FINDERS:
        return our_finder(name)
    if name in PEER_FINDERS:
        return peer_finder(name, python)
    raise InputError(f"There is no miner {name!r}. {suggest(name, miner_names())}")


def find_program(name: str, base: Path, search: str | None = None) -> Path:
    """Find a file beside the config, or a program on the PATH. Links stay links: a virtual environment is one."""
    path = (base / user_path(name)).absolute()
    if "/" not in name and not path.is_file() and (found := shutil.which(name, path=search)):
        return Path(found).absolute()
    if not path.is_file():
        raise InputError(
            f"The program {name!r} was not found{'' if '/' in name else ' on the PATH or'} at {path}. Check its path."
        )
    if not os.access(path, os.X_OK):
        raise InputError(f"{path} cannot be run. Make it executable with chmod +x.")
    return path


def _rival(name: str, supplied: str | None, base: Path) -> Adapter:
    adapter, kind = RIVALS[name]
    common: dict[str, Any] = {"name": name, "kind": kind, "reads": "fimi"}
    common["bundled"] = name
    variable = binary_variable(name)
    if supplied:
        binary = find_program(supplied, base)
    elif os.environ.get(variable):
        common["variable"] = variable
        try:
            binary = find_program(os.environ[variable], Path.cwd())
        except InputError as error:
            raise VariableError(f"{variable}: {error} Unset it to use the bundled program.") from error
    else:
        engine = f"intervalbench-{name} {REIMPLEMENTED}"
        return adapter(**common, engine=engine, origin="re-implementation", identity=own_code(f"miners._paper.{name}"))
    files = {str(binary): file_checksum(binary)}
    return adapter(**common, engine=f"{binary.name} (supplied)", origin="original", binary=str(binary), files=files)
