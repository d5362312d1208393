"""The fresh process in which a Python miner runs. It imports only what that miner needs.

    describe TARGET                                        says what a plug-in is, or which version a package has
    count|list|find TARGET INPUT SUPPORT THREADS OUTPUT    counts patterns, writes them, or looks for a best one

`TARGET@PACKAGE` also reports that package's version.
"""

import gc
import inspect
import json
import operator
import pickle
import pkgutil
import signal
import statistics
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from harness import _base, _hosted
from harness._base.checksums import checksum, file_checksum
from miners import _itemsets, _output, _search
from miners._base import start_up, timed, without_scipy

ANSWER_PREFIX = "intervalbench-answer: "


def _load_table(source: Path) -> Any:
    return pickle.loads(source.read_bytes())


def _native(miner: str, source: Path, min_support: int, threads: int, output: Path | None) -> dict[str, Any]:
    without_scipy()
    table = _load_table(source)
    # Each `replace` drops the sorted values that a table remembers, so every run pays for its preparation.
    search = _search.prepare(replace(table), min_support, miner)
    if output is not None:
        batches = (step.batch for step in search.steps(True, threads) if step.batch)
        timed(lambda: _output.write_patterns(_output.Listing(table), batches, output, 1), once=True)
        return {}
    del search
    preparations, searches = [], []

    def mine() -> Any:
        start = time.perf_counter()
        search = _search.prepare(replace(table), min_support, miner)
        prepared = time.perf_counter()
        result = _search.tally(search, threads)
        preparations.append(prepared - start)
        searches.append(time.perf_counter() - prepared)
        return result

    count, support_sum = timed(mine)
    parts = {"prepare_s": statistics.median(preparations), "search_s": statistics.median(searches)}
    return {"count": count, "support_sum": support_sum, **parts}


def _plugin(miner: Any, source: Path, min_support: int, output: Path | None) -> dict[str, Any]:
    data: Any = (
        _itemsets.read_transactions(source) if source.suffix == ".fimi" else _hosted.plain_frame(_load_table(source))
    )
    gc.enable()
    if output is None:
        # A call on two rows takes the miner's lazy imports and compilation out of its time.
        miner.count(data[:2].copy(), 1)
        return {"count": operator.index(timed(lambda: miner.count(data, min_support)))}
    patterns = miner.patterns(data, min_support)
    if source.suffix == ".fimi":
        with output.open("w") as file:
            file.writelines(f"{' '.join(map(str, items))} ({support})\n" for items, support in patterns)
    else:
        columns = [f"{name}_{side}" for name in data for side in ("min", "max")]
        patterns[[*columns, "support"]].to_csv(output, index=False)
    return {}


def _keywords_of(finder: Any) -> set[str]:
    parameters = inspect.signature(finder.find).parameters
    takes_any = any(parameter.kind == parameter.VAR_KEYWORD for parameter in parameters.values())
    return {name for name in ("level", "sets") if takes_any or name in parameters}


def _finder(finder: Any, source: Path) -> dict[str, Any]:
    task = _load_table(source)
    find = partial(finder.find, **{name: task["keywords"][name] for name in _keywords_of(finder)})
    max_columns, size_exponent, seconds = task["arguments"]
    gc.enable()
    answers = []
    for columns, cells in task["tables"]:
        data = _hosted.plain_frame(columns)
        target = _hosted.plain_frame({"target": ("float64", cells)})["target"].to_numpy(copy=True)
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
    if not isinstance(answer["pattern"], str):
        answer["pattern"] = [[str(part) for part in condition] for condition in answer["pattern"]]
    return answer


def _describe(target: str) -> dict[str, Any]:
    if ":" not in target:
        return {"version": _base.version_of(target)}
    miner = pkgutil.resolve_name(target)
    top = sys.modules[target.partition(":")[0].partition(".")[0]]
    files = [file for folder in getattr(top, "__path__", []) for file in sorted(Path(folder).rglob("*"))]
    files = [file for file in files or [Path(top.__file__ or "")] if file.suffix in (".py", ".so")]
    code = checksum([file_checksum(file) for file in files])
    return {
        "kind": str(miner.kind),
        "patterns": getattr(miner, "patterns", None) is not None,
        "level": hasattr(miner, "find") and "level" in _keywords_of(miner),
        "code": code,
    }


def main() -> None:
    start_up()
    action, named, *arguments = sys.argv[1:]
    target, _, package = named.partition("@")
    if action == "describe":
        answer = _describe(target)
    elif action == "find":
        if target.startswith("harness._hosted.finders.ours:"):
            without_scipy()
        answer = _finder(pkgutil.resolve_name(target), Path(arguments[0]))
    else:
        source, min_support, threads = Path(arguments[0]), int(arguments[1]), int(arguments[2])
        output = Path(arguments[3]) if action == "list" else None
        if ":" in target:
            answer = _plugin(pkgutil.resolve_name(target), source, min_support, output)
        else:
            answer = _native(target, source, min_support, threads, output)
    if package:
        answer["versions"] = {package: _base.version_of(package)}
    print("\n" + ANSWER_PREFIX + json.dumps(answer))


if __name__ == "__main__":
    main()
