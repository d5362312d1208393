"""Miners that run in a Python worker: the native ones, pyfim, and users' entry points."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from harness._adapters.base import (
    FAMILIES,
    INPUTS,
    OUTPUT,
    SCALED_KINDS,
    Adapter,
    AnswerError,
    Found,
    Request,
    check_exit,
    reported,
)
from harness._adapters.listings import decode_itemsets, read_intervals, read_itemsets
from harness._hosted.main import ANSWER_PREFIX
from harness._measure.process import Finished, Limits, run_measured
from miners import InputError
from miners._kernels import source_checksum
from miners._search import NATIVE_MINERS, STORELESS_MINERS
from miners._tables import Table

PYFIM_MINERS = {
    "pyfim-closed": ("closed-itemsets", "IsTa", "harness._hosted.pyfim:closed"),
    "pyfim-generators": ("itemset-generators", "FP-growth", "harness._hosted.pyfim:generators"),
}
_WORKER = ["-m", "harness._hosted.main"]


@dataclass(frozen=True, kw_only=True)
class WorkerAdapter(Adapter):
    target: str  # a native miner's name, or `module:object`

    def command(self, request: Request) -> list[str]:
        arguments = [self.target, INPUTS[self.reads], str(request.min_support), str(request.threads)]
        return [sys.executable, *_WORKER, *arguments, *([OUTPUT] if request.patterns else [])]

    def count(self, finished: Finished, request: Request) -> int:
        check_exit(finished, 0)
        if not isinstance(count := self._answer(finished).get("count"), int) or count < 0:
            raise AnswerError("it gave no count")
        return count

    def extras(self, finished: Finished) -> dict[str, Any]:
        return {name: value for name, value in self._answer(finished).items() if name != "count"}

    def _answer(self, finished: Finished) -> dict[str, Any]:
        return reported(finished.stdout, ANSWER_PREFIX) or {}

    def patterns(self, folder: Path, table: Table, request: Request) -> Iterator[Found]:
        if self.reads == "fimi":
            return decode_itemsets(read_itemsets(folder / OUTPUT, "lcm"), table)
        return read_intervals(folder / OUTPUT, table)


def own_code(stage: str) -> dict[str, str]:
    return {"code": source_checksum(stage), "numba": metadata.version("numba")}


def native_adapter(name: str) -> Adapter:
    return WorkerAdapter(
        name=name,
        kind=NATIVE_MINERS[name],
        engine="intervalbench (native)",
        origin="native",
        reads="table",
        identity=own_code("_search"),
        threaded=name in STORELESS_MINERS.values(),
        target=name,
    )


def pyfim_adapter(name: str) -> Adapter:
    kind, algorithm, target = PYFIM_MINERS[name]
    try:
        version, missing = metadata.version("pyfim"), ""
    except metadata.PackageNotFoundError:
        version, missing = "", "pyfim is not installed. 'pip install pyfim' gets it, and needs a C compiler."
    return WorkerAdapter(
        name=name,
        kind=kind,
        engine=f"pyfim {version} ({algorithm})" if version else "pyfim",
        origin="peer",
        reads="fimi",
        identity={"pyfim": version},
        unavailable=missing,
        target=target,
    )


def plugin_adapter(entry: metadata.EntryPoint) -> Adapter:
    """The plugin is imported in a process of its own, so that it cannot bring the runner down."""
    with TemporaryDirectory(prefix="intervalbench-") as folder:
        finished = run_measured([sys.executable, *_WORKER, entry.value], Path(folder), Limits(120, 2**60))
    described = reported(finished.stdout, ANSWER_PREFIX)
    if not described or described["kind"] not in FAMILIES:
        cause = finished.tail().rpartition("\n")[2] if not described else f"its kind is {described['kind']!r}"
        raise InputError(
            f"The miner {entry.name!r} ({entry.value}) cannot be loaded: {cause}. "
            f"Make it a harness.PythonMiner of one of the kinds {', '.join(FAMILIES)}."
        )
    package = f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.module
    return WorkerAdapter(
        name=entry.name,
        kind=described["kind"],
        engine=f"{package} ({entry.value})",
        origin="user",
        reads="fimi" if described["kind"] in SCALED_KINDS else "table",
        identity={"package": package, "object": entry.value, "code": described["code"]},
        lists_patterns=described["patterns"],
        target=entry.value,
    )
