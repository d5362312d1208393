"""Miners that run in a Python worker: the native ones, pyfim, and users' entry points."""

import json
import os
import subprocess
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any, get_args

import platformdirs

from harness._adapters.base import (
    ANY_PATTERNS,
    BEST_PATTERN,
    INPUTS,
    OUTPUT,
    SCALED_KINDS,
    Adapter,
    Pattern,
    Request,
    check_exit,
    reported,
)
from harness._adapters.listings import AnswerError, Found, decode_itemsets, read_intervals, read_itemsets
from harness._adapters.plugin import Kind
from harness._adapters.worker import ANSWER_PREFIX
from harness._base.checksums import file_checksum
from harness._base.host import is_installed, version_of
from harness._base.numbers import REIMPLEMENTED
from harness._base.process import Finished, ask
from miners import InputError
from miners._base.errors import some
from miners._base.files import user_path
from miners._base.notices import notice
from miners._kernels.checksum import source_checksum
from miners._mining.names import EXACT_SAMPLER, FIPS, GROUPED_MINERS, NATIVE_MINERS, STABLE, STORELESS_MINERS
from miners._mining.narrow.widths import NARROW
from miners._tables.table import Table

_NO_EXTRAS = ("count", "patterns", "metrics")
BUILT_IN_PARAMS = {STABLE: ("min_delta",), EXACT_SAMPLER: ("n", "seed", "weight", "of"), FIPS: ("n", "seed")}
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
        return not self.is_timed_writing

    def command(self, request: Request) -> list[str]:
        target = self.target
        if self.package:
            target += f"@{self.package}"
        options: dict[str, Any] = {
            "input": INPUTS[self.reads],
            "output": OUTPUT,
            "params": self.params if self.origin == "user" or self.name in BUILT_IN_PARAMS else {},
        }
        options |= {"min_support": request.min_support, "threads": request.threads, "keywords": request.keywords}
        return [
            *hosting(self.python),
            request.action,
            target,
            ((self.base) if self.origin == "user" else ""),
            json.dumps(options),
        ]

    def count(self, finished: Finished, request: Request) -> int:
        check_exit(finished, 0)
        count = self._answer(finished).get("count")
        if not isinstance(count, int) or count < 0:
            raise AnswerError("it gave no count")
        return count

    def best_patterns(self, finished: Finished) -> list[Pattern]:
        check_exit(finished, 0)
        patterns = self._answer(finished).get("patterns")
        if patterns is None:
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


def counter_adapter(name: str) -> Adapter:
    """Return the adapter of a counter by support, whose name is its kind too."""
    return replace(estimator_adapter(name), identity=own_code("miners._mining.curve"))


def parameterised_adapter(name: str, params: Mapping[str, Any]) -> Adapter:
    """Return the adapter of the stable patterns or of a sampler, once its parameters are checked."""
    adapter = replace(native_adapter("minintchange"), name=name, target=name)
    if name == STABLE:
        from miners._mining.stable import Stability

        Stability(params.get("min_delta", 2)).check()
        return replace(adapter, subset=STABLE, identity=own_code("miners._mining.stable"))
    from miners._mining.sampling import Draws

    Draws(params.get("n", 1), params.get("weight", "uniform"), params.get("seed", 0)).check(params.get("of", "closed"))
    if name == FIPS:
        engine, identity = f"intervalbench-fips {REIMPLEMENTED}", own_code("miners._mining.fips")
        return replace(
            adapter, kind=ANY_PATTERNS, engine=engine, origin="re-implementation", identity=identity, threaded=False
        )
    return replace(adapter, kind=ANY_PATTERNS, identity=own_code("miners._mining.sampling"))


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
    if not described["has_function"]:
        function = "patterns" if described["kind"] == ANY_PATTERNS else "count"
        raise InputError(
            f"The miner {name!r} ({target}) has no function {function}, which its kind needs. Give it one."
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
    source_files, home = (
        [Path(os.fsdecode(path.encode("latin-1"))) for path in described[key]] for key in ("own", "home")
    )
    files = {str(path): file_checksum(path) for path in source_files if not is_installed(path, base)}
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


# Where a Python miner runs: in our interpreter, in one that its entry names, or in the peers' own environment.

PEERS_VARIABLE = "INTERVALBENCH_PEERS"
# These stand for interpreters whose paths differ from machine to machine.
PEERS = "<peers>"
OPTIKON = "<optikon>"
# Each one's place in the peers' folder, and its packages. pysubgroup needs NumPy 1, and optikon an older Numba.
ENVIRONMENTS = {
    PEERS: ("", ("pysubgroup>=0.9,<0.10", "prim>=1,<2", "ema-workbench>=2.5,<3", "scikit-learn>=1.4", "highspy>=1.8")),
    OPTIKON: ("optikon", ("optikon>=0.4,<0.5", "pandas")),
}
HOW_TO_GET_PEERS = "'intervalbench install-peers' gets it."
_BORROWED = ("harness", "miners", "lazy_loader", "psutil")


def peers_folder() -> Path:
    return user_path(
        os.environ.get(PEERS_VARIABLE) or Path(platformdirs.user_cache_dir("intervalbench"), "peers")
    ).absolute()


def interpreter_path(python: str) -> str:
    return str(peers_folder() / ENVIRONMENTS[python][0] / "bin/python") if python in ENVIRONMENTS else python


def hosting(python: str = "") -> list[str]:
    """Return the command that starts `harness._adapters.worker`."""
    if not python:
        return [sys.executable, "-m", "harness._adapters.worker"]
    folders = {name: str(Path(spec.origin or "").parents[1]) for name in _BORROWED if (spec := find_spec(name))}
    return [
        interpreter_path(python),
        "-P",
        str(Path(folders["harness"], "harness/_adapters/elsewhere.py")),
        json.dumps(folders),
    ]


def build_peers_environment() -> Path:
    """Build the environments, or bring them up to date."""
    folder = peers_folder()
    if folder.exists() and not (folder / "pyvenv.cfg").exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(f"{folder} is in use, and is no Python environment. Set {PEERS_VARIABLE} to another folder.")
    for python, (place, packages) in ENVIRONMENTS.items():
        notice(f"Installing {', '.join(packages)} into {folder / place}.")
        _install([sys.executable, "-m", "venv", str(folder / place)])
        _install([interpreter_path(python), "-m", "pip", "install", "--disable-pip-version-check", *packages])
    return folder


def _install(command: list[str]) -> None:
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise InputError(
            f"The peers could not be installed:\n{(done.stdout + done.stderr)[-1500:]}\n"
            "Check the network. pysubgroup needs NumPy 1, which is built for Python 3.12 at most."
        )
