"""Import a Python miner in its own process, and say what it is."""

import inspect
import os
import pkgutil
import platform
import sys
from collections.abc import Callable
from functools import partial
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from harness._base.checksums import checksum, file_checksum


def _top_of(target: str) -> str:
    return target.partition(":")[0].partition(".")[0]


def load_miner(target: str, base: str) -> Any:
    """Import `module:object`. A module that Python does not find by itself is looked for in the config's folder."""
    if base:
        if find_spec(_top_of(target)) is None:
            sys.path.insert(0, base)
        # Python would trust bytecode over a source that was changed within the same second.
        sys.dont_write_bytecode = True
    return pkgutil.resolve_name(target)


def takes(function: Callable[..., Any], keyword: str) -> bool:
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):
        # A compiled function may not show its signature.
        return keyword not in ("level", "sets")
    return keyword in parameters or any(own.kind == own.VAR_KEYWORD for own in parameters.values())


def takes_threads(function: Callable[..., Any]) -> bool:
    """Tell whether a function names the keyword `threads`, and its author has not fixed it."""
    try:
        named = "threads" in inspect.signature(function).parameters
    except (TypeError, ValueError):
        return False
    return named and not (isinstance(function, partial) and "threads" in function.keywords)


def describe(target: str, base: str, params: list[str]) -> dict[str, Any]:
    """Describe a plug-in, or give the version of a package."""
    from harness._base.host import version_of

    if ":" not in target:
        return {"version": version_of(target)}
    before = set(sys.modules)
    miner = load_miner(target, base)
    top = sys.modules[_top_of(target)]
    own = [file for folder in getattr(top, "__path__", []) for file in sorted(Path(folder).rglob("*"))]
    own = [file for file in own or [Path(top.__file__ or "")] if file.suffix in (".py", ".so")]
    home = [Path(place).parent for place in getattr(top, "__path__", own)]
    packages = {name for name in sys.modules.keys() - before if "." not in name} - set(sys.stdlib_module_names)
    beside = PathFinder.find_spec(top.__name__, [base]) if base else None
    main = miner.find if hasattr(miner, "find") else miner.count
    functions = list(filter(None, [main, getattr(miner, "patterns", None)]))
    return {
        "kind": str(miner.kind),
        "patterns": len(functions) > 1,
        "level": hasattr(miner, "find") and takes(main, "level"),
        "threads": takes_threads(main),
        "refused": [name for name in params if not all(takes(function, name) for function in functions)],
        "code": checksum([file_checksum(file) for file in own]),
        "own": list(map(_portable, own)),
        "home": list(map(_portable, home)),
        "packages": {"python": platform.python_version()} | {name: _version(name) for name in sorted(packages)},
        "hides": bool(beside and beside.origin and top.__file__ and not Path(beside.origin).samefile(top.__file__)),
    }


def _portable(path: Path) -> str:
    """Write a path's bytes as Latin-1, since the runner may decode file names in another way than this process."""
    return os.fsencode(path).decode("latin-1")


def _version(package: str) -> str:
    from harness._base.host import version_of

    return version_of(package) or str(getattr(sys.modules.get(package), "__version__", ""))
