"""The targets against pyfim, for threads and for memory. Each ratio comes from runs that alternate."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from benchmarks.measured import Measured, ratio, threads_ratio
from benchmarks.probes import COMMAND, Probe, alternate, mine, process, side_by_side
from harness._base.numbers import duration, rounded
from miners import InputError


def _against_pyfim(data: str, support: str, peer: str, targets: dict[str, float], repeats: int) -> Iterator[Measured]:
    found = alternate({miner: partial(mine, miner, data, support) for miner in (peer, *targets)}, repeats)
    for miner, target in targets.items():
        ours, theirs = found[miner]["mine_s"], found[peer]["mine_s"]
        if miner in ("minintchange", "lcm", "witness-is", "grgrowth") and found[miner]["count"] != found[peer]["count"]:
            raise InputError(f"{miner} and {peer} disagree on {data} at {support}.")
        each = rounded(1e9 * ours / found[miner]["count"])
        measured = ratio(f"{miner} against {peer}, {data} at {support}", ours, theirs, target)
        yield replace(measured, detail=f"{measured.detail}; {each} ns a pattern")


def _threads(miner: str, repeats: int) -> Iterator[Measured]:
    single, double = (partial(mine, miner, "AP", "1", threads, loop=2) for threads in (1, 2))
    probes: dict[str, Probe] = {"one": single, "two": double, "pair": partial(side_by_side, single, "mine_s")}
    one, two, pair = alternate(probes, 3 * repeats).values()
    yield threads_ratio(f"{miner}, AP at 1", one["mine_s"], two["mine_s"], pair["mine_s"], 1.8)
    if miner == "witness":
        what = f"memory above the idle worker, counting AP's {int(one['count']):,} generators"
        yield Measured(what, one["above_idle_mb"], " MB", 20, duration(one["mine_s"]))


def _more_rows(data: str, support: str, rows: int, repeats: int) -> Iterator[Measured]:
    for miner in ("minintchange", "witness"):
        probes: dict[str, Probe] = {
            str(n): partial(mine, miner, data, support, rows=n, loop=3) for n in (rows, 10 * rows)
        }
        small, large = alternate(probes, repeats).values()
        what = f"{miner}, {data} at {support}, {10 * rows:,} rows against {rows:,}"
        for part, name, target in (("search_s", "search", 1.5), ("prepare_s", "preparation", 15)):
            if name == "search" or miner == "minintchange":
                yield ratio(f"{what}: {name}", large[part], small[part], target)


def _parquet(_repeats: int) -> Iterator[Measured]:
    mine("minintchange", "AP", "50%")  # so that it is compiled
    found = process(*COMMAND, "mine", "airport", "--min-support", "50%", "-o", "patterns.parquet")
    what = "peak memory, writing AP's closed patterns at 50% to Parquet"
    yield Measured(what, found["peak_rss_mb"], " MB", 600, f"{duration(found['wall_s'])}, all cores")


def _start_up(repeats: int) -> Iterator[Measured]:
    probes: dict[str, Probe] = {
        "mine": partial(process, *COMMAND, "mine", "bolts", "--min-support", "50%", "--count"),
        "import": partial(process, sys.executable, "-c", "import numba, pandas"),
    }
    probes["mine"]()  # so that it is compiled
    ours, imports = (found["wall_s"] for found in alternate(probes, 3 * repeats).values())
    what = "mine bolts --min-support 50% --count against importing numba and pandas"
    yield ratio(what, ours, imports, 2)


_GENERATORS = {
    "witness": 1 / 200,
    "witness-is": 1 / 100,
    "minintchangeg-h": 1 / 8,
    "minintchangeg-t": 1 / 3,
    "grgrowth": 1.5,
}
PAPER_BENCHMARKS: dict[str, Callable[[int], Iterator[Measured]]] = {
    "closed-AP-80": partial(_against_pyfim, "AP", "80%", "pyfim-closed", {"minintchange": 1 / 20, "lcm": 1.5}),
    "closed-AP-50": partial(_against_pyfim, "AP", "50%", "pyfim-closed", {"minintchange": 1 / 100, "lcm": 1.5}),
    "closed-BK-80": partial(_against_pyfim, "BK", "80%", "pyfim-closed", {"minintchange": 1 / 100}),
    "closed-BL-1": partial(_against_pyfim, "BL", "1", "pyfim-closed", {"minintchange": 1 / 8}),
    "generators-BL-25": partial(_against_pyfim, "BL", "25%", "pyfim-generators", _GENERATORS),
    "generators-BK-80": partial(_against_pyfim, "BK", "80%", "pyfim-generators", _GENERATORS),
    "threads-closed": partial(_threads, "minintchange"),
    "threads-generators": partial(_threads, "witness"),
    "parquet": _parquet,
    "rows-continuous": partial(_more_rows, "continuous", "rows-8", 10_000),
    "rows-discrete": partial(_more_rows, "discrete", "50%", 100_000),
    "start-up": _start_up,
}
