"""The built-in miners of best patterns: ours, and the peers."""

from pathlib import Path

from harness._adapters.base import BEST_PATTERN, Adapter
from harness._adapters.hosted import WorkerAdapter, described_by, own_code
from harness._adapters.interpreters import HOW_TO_GET_PEERS, PEERS, interpreter_path
from harness._base.checksums import checksum, file_checksum
from harness._base.host import version_of

_FINDERS = "harness._hosted.finders"
OUR_FINDERS = {
    "exact": ("exact", "intervalbench (native)"),
    "exact-simplified": ("simplified", "intervalbench (native, simplified as by discover)"),
    "climb": ("climb", "intervalbench (native, climbing alone)"),
}
# The package, what of it runs, and our wrapper.
PEER_FINDERS = {
    "pysubgroup": ("pysubgroup", "DFS, five bins", "pysubgroup_search:defaults"),
    "pysubgroup-one-sided": ("pysubgroup", "DFS, one-sided selectors", "pysubgroup_search:one_sided"),
    "prim": ("prim", "peeling", "prim_peeling:finder"),
    "tree": ("scikit-learn", "best node of a tree", "sklearn_tree:finder"),
    "milp": ("highspy", "HiGHS", "highs_model:finder"),
}


def our_finder(name: str) -> Adapter:
    target, engine = OUR_FINDERS[name]
    return WorkerAdapter(
        name=name,
        kind=BEST_PATTERN,
        engine=engine,
        origin="native",
        reads="frame",
        identity=own_code("_boxes", "_discovery"),
        threaded=name != "climb",
        lists_patterns=False,
        target=f"{_FINDERS}.ours:{target}",
    )


def peer_finder(name: str, python: str = "") -> Adapter:
    """From the interpreter that is named, else from the peers' environment, else from ours."""
    package, method, target = PEER_FINDERS[name]
    chosen = python or (PEERS if Path(interpreter_path(PEERS)).exists() else "")
    version = described_by(chosen, package)[0].get("version", "") if chosen else ""
    if not version and not python:
        chosen, version = "", version_of(package)
    wrappers = sorted((Path(__file__).parents[1] / "_hosted").glob("finders/*.py"))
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
        linear_only=name == "milp",
        target=f"{_FINDERS}.{target}",
        python=chosen,
    )
