"""The built-in miners of best patterns: ours, and the peers."""

from pathlib import Path

from harness._adapters.base import BEST_PATTERN, Adapter
from harness._adapters.hosted import WorkerAdapter, described_by, own_code
from harness._adapters.interpreters import HOW_TO_GET_PEERS, OPTIKON, PEERS, interpreter_path
from harness._base.checksums import checksum, file_checksum
from harness._base.host import version_of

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
    own = OPTIKON if is_optikon else PEERS
    chosen = python or (own if Path(interpreter_path(own)).exists() else "")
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
