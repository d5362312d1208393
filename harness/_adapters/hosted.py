"""Miners that run in a Python worker: the native ones, pyfim, and users' entry points."""

import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path
from typing import Any, get_args

from harness._adapters.base import (
    BEST_PATTERN,
    INPUTS,
    OUTPUT,
    SCALED_KINDS,
    Adapter,
    AnswerError,
    Found,
    Pattern,
    Request,
    check_exit,
    reported,
)
from harness._adapters.interpreters import hosting
from harness._adapters.listings import decode_itemsets, read_intervals, read_itemsets
from harness._adapters.plugin import Kind
from harness._adapters.worker import ANSWER_PREFIX
from harness._base.checksums import file_checksum
from harness._base.host import version_of
from harness._base.locations import is_installed
from harness._base.process import Finished, ask
from miners import InputError
from miners._base.errors import some
from miners._base.notices import notice
from miners._kernels.checksum import source_checksum
from miners._mining.names import GROUPED_MINERS, NATIVE_MINERS, STORELESS_MINERS
from miners._mining.narrow.widths import NARROW
from miners._tables.table import Table

_NO_EXTRAS = ("count", "patterns", "metrics")
PYFIM_MINERS = {
    "pyfim-closed": ("closed-itemsets", "IsTa", "harness._adapters.pyfim:closed"),
    "pyfim-generators": ("itemset-generators", "FP-growth", "harness._adapters.pyfim:generators"),
}


@dataclass(frozen=True, kw_only=True)
class WorkerAdapter(Adapter):
    target: str  # a native miner's name, or `module:object`
    python: str = ""  # another interpreter than ours
    package: str = ""  # a peer's, whose version each run reports

    @property
    def takes_turns(self) -> bool:
        return True

    def command(self, request: Request) -> list[str]:
        target = self.target + f"@{self.package}" * bool(self.package)
        options: dict[str, Any] = {
            "input": INPUTS[self.reads],
            "output": OUTPUT,
            "params": self.params if self.origin == "user" else {},
        }
        options |= {"min_support": request.min_support, "threads": request.threads, "keywords": request.keywords}
        return [*hosting(self.python), request.action, target, self.base * (self.origin == "user"), json.dumps(options)]

    def count(self, finished: Finished, request: Request) -> int:
        check_exit(finished, 0)
        if not isinstance(count := self._answer(finished).get("count"), int) or count < 0:
            raise AnswerError("it gave no count")
        return count

    def best_patterns(self, finished: Finished) -> list[Pattern]:
        check_exit(finished, 0)
        if (patterns := self._answer(finished).get("patterns")) is None:
            raise AnswerError("it gave no pattern")
        return patterns

    def extras(self, finished: Finished) -> dict[str, Any]:
        return {name: value for name, value in self._answer(finished).items() if name not in _NO_EXTRAS}

    def metrics(self, finished: Finished) -> dict[str, float | None]:
        return self._answer(finished).get("metrics", {}) | super().metrics(finished)

    def _answer(self, finished: Finished) -> dict[str, Any]:
        return reported(finished.stdout, ANSWER_PREFIX) or {}

    def patterns(self, folder: Path, table: Table, request: Request) -> Iterator[Found]:
        if self.reads == "fimi":
            return decode_itemsets(read_itemsets(folder / OUTPUT, "lcm"), table)
        return read_intervals(folder / OUTPUT, table, self.kind == NARROW)


def own_code(*modules: str) -> dict[str, str]:
    return {"code": source_checksum(*modules), "numba": metadata.version("numba")}


def native_adapter(name: str) -> WorkerAdapter:
    return WorkerAdapter(
        name=name,
        kind=NATIVE_MINERS[name],
        engine="intervalbench (native)",
        origin="native",
        reads="table",
        identity=own_code("miners._mining.searches"),
        threaded=name in (*STORELESS_MINERS.values(), *GROUPED_MINERS.values()),
        target=name,
    )


def narrow_adapter() -> Adapter:
    return replace(
        native_adapter("minintchange"),
        name=NARROW,
        kind=NARROW,
        identity=own_code("miners._mining.narrow.search"),
        target=NARROW,
    )


def estimator_adapter(name: str) -> Adapter:
    """Return the adapter of an estimator, whose name is its kind too."""
    identity = own_code("miners._mining.estimates.estimating")
    return replace(
        native_adapter("minintchange"), name=name, kind=name, identity=identity, target=name, lists_patterns=False
    )


def pyfim_adapter(name: str) -> Adapter:
    kind, algorithm, target = PYFIM_MINERS[name]
    version = version_of("pyfim")
    missing = "" if version else "pyfim is not installed. 'pip install pyfim' gets it, and needs a C compiler."
    return WorkerAdapter(
        name=name,
        kind=kind,
        engine=f"pyfim {version} ({algorithm})" if version else "pyfim",
        origin="peer",
        reads="fimi",
        identity={"pyfim": version},
        surroundings={"wrapper": file_checksum(Path(__file__).with_name("pyfim.py"))},
        unavailable=missing,
        target=target,
        package="pyfim",
    )


def described_by(
    python: str, target: str, env: dict[str, str] | None = None, base: str = "", params: Iterable[str] = ()
) -> tuple[dict[str, Any], str]:
    """Return what a plug-in or a package says of itself, and the last line that it printed.

    It runs in a process of its own, and so cannot bring the runner down.
    """
    stdout, stderr, _ = ask([*hosting(python), "describe", target, base, json.dumps({"params": list(params)})], env)
    return reported(stdout, ANSWER_PREFIX) or {}, (stderr.strip() or stdout.strip()).rpartition("\n")[2][-1000:]


def plugin_adapter(
    name: str,
    target: str,
    package: str,
    base: Path,
    python: str = "",
    env: dict[str, str] | None = None,
    params: Iterable[str] = (),
) -> Adapter:
    described, error = described_by(python, target, env, str(base), params)
    if described.get("kind") not in (*get_args(Kind), BEST_PATTERN):
        cause = f"its kind is {described['kind']!r}" if described else error
        raise InputError(
            f"The miner {name!r} ({target}) cannot be loaded: {cause}. Make it a harness.PatternFinder, "
            f"or a harness.PythonMiner of one of the kinds {', '.join(get_args(Kind))}."
        )
    if described["refused"]:
        raise InputError(
            f"The functions of {target} take no keyword {some(map(repr, described['refused']))}. "
            "Give each of them that keyword, or remove it from params."
        )
    if described["hides"]:
        notice(
            f"{name}: Python finds another {target.partition(':')[0]} before the one beside the config, and uses that."
        )
    own, home = ([Path(os.fsdecode(path.encode("latin-1"))) for path in described[key]] for key in ("own", "home"))
    files = {str(path): file_checksum(path) for path in own if not is_installed(path, base)}
    packages = {package: version for package, version in described["packages"].items() if version}
    return WorkerAdapter(
        name=name,
        kind=described["kind"],
        engine=f"{package} ({target})",
        origin="user",
        reads="fimi" if described["kind"] in SCALED_KINDS else "frame",
        identity={"package": package, "object": target, "code": described["code"]},
        files=files,
        import_folders=tuple(map(str, home)),
        unkeyed=frozenset(files),
        surroundings=packages | (own_code() if "miners" in described["packages"] else {}),
        base=str(base),
        threaded=described["threads"],
        lists_patterns=described["patterns"],
        takes_level=described["level"],
        target=target,
        python=python,
    )
