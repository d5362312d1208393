"""The fresh process in which a Python miner runs. It imports only what that miner needs.

Arguments: `TARGET INPUT SUPPORT THREADS [OUTPUT]`, or a plugin's `TARGET` alone to describe it.
"""

import gc
import json
import operator
import pickle
import pkgutil
import statistics
import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from harness._base.checksums import checksum, file_checksum
from miners import _itemsets, _output, _search, _tables
from miners._base import start_up, timed

ANSWER_PREFIX = "intervalbench-answer: "


def _load_table(source: Path) -> Any:
    return pickle.loads(source.read_bytes())


def _native(miner: str, source: Path, min_support: int, threads: int, output: Path | None) -> dict[str, Any]:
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
    data: Any
    if source.suffix == ".fimi":
        data = _itemsets.read_transactions(source)
    else:
        table = _load_table(source)
        data = _tables.as_frame(table)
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
        columns = [f"{name}_{side}" for name in table.names for side in ("min", "max")]
        patterns[[*columns, "support"]].to_csv(output, index=False)
    return {}


def _describe(target: str) -> dict[str, Any]:
    miner = pkgutil.resolve_name(target)
    top = sys.modules[target.partition(":")[0].partition(".")[0]]
    files = [file for folder in getattr(top, "__path__", []) for file in sorted(Path(folder).rglob("*"))]
    files = [file for file in files or [Path(top.__file__ or "")] if file.suffix in (".py", ".so")]
    code = checksum([file_checksum(file) for file in files])
    return {"kind": str(miner.kind), "patterns": miner.patterns is not None, "code": code}


def main() -> None:
    start_up()
    target, *arguments = sys.argv[1:]
    if not arguments:
        answer = _describe(target)
    else:
        source, min_support, threads = Path(arguments[0]), int(arguments[1]), int(arguments[2])
        output = Path(arguments[3]) if len(arguments) > 3 else None
        if ":" in target:
            answer = _plugin(pkgutil.resolve_name(target), source, min_support, output)
        else:
            answer = _native(target, source, min_support, threads, output)
    print("\n" + ANSWER_PREFIX + json.dumps(answer))


if __name__ == "__main__":
    main()
