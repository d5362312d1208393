"""The fresh process in which a Python miner runs. It imports only what that miner needs.

Its arguments are `ACTION TARGET BASE OPTIONS`. The action is `describe`, `count`, `list` or `find`. The target is a
native miner, `module:object` or a package; with `@PACKAGE`, that package's version is reported too. The base is the
config's folder for a user's miner, and else empty. The options are JSON.
"""

import gc
import inspect
import json
import math
import operator
import os
import pickle
import pkgutil
import platform
import signal
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from importlib.machinery import PathFinder
from importlib.util import find_spec
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from harness._base.checksums import checksum, file_checksum
from miners._base.stopwatch import start_up, timed, without_scipy

# Import a Python miner in its own process, and say what it is.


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
    return keyword in parameters or any(parameter.kind == parameter.VAR_KEYWORD for parameter in parameters.values())


def takes_threads(function: Callable[..., Any]) -> bool:
    """Tell whether a function names the keyword `threads`, and its author has not fixed it."""
    try:
        named = "threads" in inspect.signature(function).parameters
    except (TypeError, ValueError):
        return False
    return named and not (isinstance(function, partial) and "threads" in function.keywords)


def describe(target: str, base: str, params: list[str]) -> dict[str, Any]:
    """Describe a plug-in, or give the version of a package."""
    if ":" not in target:
        from harness._base.host import version_of

        return {"version": version_of(target)}
    before = set(sys.modules)
    miner = load_miner(target, base)
    top = sys.modules[_top_of(target)]
    source_files = [file for folder in getattr(top, "__path__", []) for file in sorted(Path(folder).rglob("*"))]
    source_files = [file for file in source_files or [Path(top.__file__ or "")] if file.suffix in (".py", ".so")]
    home = [Path(place).parent for place in getattr(top, "__path__", source_files)]
    packages = {name for name in sys.modules.keys() - before if "." not in name} - set(sys.stdlib_module_names)
    beside = PathFinder.find_spec(top.__name__, [base]) if base else None
    listing = getattr(miner, "patterns", None)
    main: Any = getattr(miner, "find", None) or (listing if miner.kind == "patterns" else miner.count)
    functions = list(filter(None, [main, listing]))
    return {
        "kind": str(miner.kind),
        "has_function": main is not None,
        "patterns": listing is not None,
        "level": hasattr(miner, "find") and takes(main, "level"),
        "threads": takes_threads(main),
        "refused": [name for name in params if not all(takes(function, name) for function in functions)],
        "code": checksum([file_checksum(file) for file in source_files]),
        "own": list(map(_portable, source_files)),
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


# A DataFrame from plain lists, which any version of NumPy can read.


def plain_frame(columns: dict[str, tuple[str, list[Any]]]) -> Any:
    """Build a DataFrame. Each column is its NumPy type and its cells."""
    import numpy as np
    import pandas as pd

    return pd.DataFrame({name: pd.Series(np.array(cells, kind), dtype=kind) for name, (kind, cells) in columns.items()})


# The fresh process in which a Python miner runs. It imports only what that miner needs.

ANSWER_PREFIX = "intervalbench-answer: "


def _load_table(source: Path) -> Any:
    return pickle.loads(source.read_bytes())


def _bound(function: Callable[..., Any], params: dict[str, Any], threads: int) -> Callable[..., Any]:
    keywords = params | ({"threads": threads} if takes_threads(function) else {})
    return partial(function, **keywords) if keywords else function


def _metrics(given: Any) -> dict[str, float | None]:
    if not isinstance(given, Mapping) or not all(isinstance(value, Real) for value in given.values()):
        raise TypeError(f"metrics are a dict of names and numbers, and this is {given!r:.80}")
    numbers = {str(name): int(value) if isinstance(value, Integral) else float(value) for name, value in given.items()}
    return {name: value if math.isfinite(value) else None for name, value in numbers.items()}


def _plugin(
    miner: Any, params: dict[str, Any], source: Path, min_support: int, threads: int, output: Path | None
) -> dict[str, Any]:
    from miners._paper.parts.fimi import read_transactions

    data: Any = read_transactions(source) if source.suffix == ".fimi" else plain_frame(_load_table(source))
    gc.enable()
    if output is None:
        # A call on two rows takes the miner's lazy imports and compilation out of its time.
        count = _bound(miner.count, params, threads)
        with suppress(Exception):
            count(data[:2].copy(), 1)
        answer = timed(lambda: count(data, min_support))
        found, metrics = answer if isinstance(answer, tuple) else (answer, {})
        return {"count": operator.index(found), "metrics": _metrics(metrics)}
    patterns = _bound(miner.patterns, params, threads)
    write: Callable[[Any, Path], None]
    write = _write_itemsets if source.suffix == ".fimi" else partial(_write_intervals, list(data), miner.kind)
    with suppress(Exception):
        write(patterns(data[:2].copy(), 1), output)
    output.unlink(missing_ok=True)
    timed(lambda: write(patterns(data, min_support), output), once=True)
    return {}


def _write_itemsets(patterns: Any, output: Path) -> None:
    with output.open("w") as file:
        file.writelines(f"{' '.join(map(str, items))} ({support})\n" for items, support in patterns)


def _write_intervals(names: list[str], kind: str, patterns: Any, output: Path) -> None:
    columns = [f"{name}_{side}" for name in names for side in ("min", "max")]
    if kind != "patterns":
        columns.append("support")
    # A miner that finds nothing may not know the columns.
    patterns = patterns if len(patterns) else patterns.reindex(columns=columns)
    patterns[columns].to_csv(output, index=False)


def _finder(finder: Any, source: Path, params: dict[str, Any], threads: int) -> dict[str, Any]:
    task = _load_table(source)
    keywords = {name: value for name, value in task["keywords"].items() if takes(finder.find, name)}
    find = _bound(finder.find, keywords | params, threads)
    max_columns, size_exponent, seconds = task["arguments"]
    gc.enable()
    answers = []
    for columns, cells in task["tables"]:
        data = plain_frame(columns)
        target = plain_frame({"target": ("float64", cells)})["target"].to_numpy(copy=True)
        search: Callable[[], Any] = partial(find, data, target, max_columns, size_exponent, seconds)
        if task["timed"]:
            # A call on a corner of the table takes the tool's lazy imports and compilation out of its time.
            corner = target.argsort()[:: max(1, len(target) // 30)]
            with suppress(Exception):
                find(data.iloc[corner, :1].reset_index(drop=True), target[corner], 1, size_exponent, 1.0)
        search = _with_alarm(search, task["alarm"]) if task["alarm"] else search
        answers.append(_as_answer(timed(search) if task["timed"] else search()))
    patterns = [answer.pop("pattern") for answer in answers]
    return {**answers[0], "patterns": patterns} if task["timed"] else {"patterns": patterns}


def _with_alarm(search: Callable[[], Any], seconds: float) -> Callable[[], Any]:
    """Limit the time of a search. The alarm ends the process, even inside compiled code."""

    def limited() -> Any:
        signal.setitimer(signal.ITIMER_REAL, seconds)
        found = search()
        signal.setitimer(signal.ITIMER_REAL, 0)
        return found

    return limited


def _as_answer(found: Any) -> dict[str, Any]:
    """Turn what a finder returned into its answer. If that is a function, it does the work that is not timed."""
    found = found() if callable(found) else found
    answer: dict[str, Any] = dict(found) if isinstance(found, dict) else {"pattern": found}
    answer["metrics"] = _metrics(answer.get("metrics", {}))
    if not isinstance(answer["pattern"], str):
        answer["pattern"] = [[str(part) for part in condition] for condition in answer["pattern"]]
    return answer


def main() -> None:
    start_up()
    action, named, base, given = sys.argv[1:]
    target, _, package = named.partition("@")
    options = json.loads(given)
    params = options["params"]
    if action == "describe":
        answer = describe(target, base, params)
    elif action == "find":
        if target.startswith("harness._adapters.finders.ours:"):
            without_scipy()
        answer = _finder(load_miner(target, base), Path(options["input"]), params, options["threads"])
    else:
        source, task = Path(options["input"]), (options["min_support"], options["threads"])
        output = Path(options["output"]) if action == "list" else None
        keywords = options["keywords"]
        if ":" in target:
            answer = _plugin(load_miner(target, base), keywords | params, source, *task, output)
        else:
            without_scipy()
            from harness._adapters.built_in import run_built_in

            answer = run_built_in(target, _load_table(source), task[0], task[1], output, keywords | params)
    switches = sys.modules.get("miners._kernels.switches")
    if switches:
        answer["vectors"] = "AVX-512" if switches.HAS_AVX512 else "no AVX-512"
    if package:
        from harness._base.host import version_of

        answer["versions"] = {package: version_of(package)}
    print("\n" + ANSWER_PREFIX + json.dumps(answer))


if __name__ == "__main__":
    main()
