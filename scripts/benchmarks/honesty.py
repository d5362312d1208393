"""Whether the harness's intervals are honest: one miner under two names has a true speed-up of 1."""

import statistics
from collections.abc import Iterator

import yaml

import harness
from benchmarks.baselines import scratch
from benchmarks.measured import Measured
from benchmarks.probes import COMMAND, process

_CELLS = 40


def twins(_repeats: int) -> Iterator[Measured]:
    synthetic = {"rows": list(range(20, 20 + _CELLS)), "attributes": 3}
    config = {
        "datasets": [{"name": "random", "synthetic": synthetic, "min_support": "60%"}],
        "miners": [{"name": name, "object": "harness._adapters.pyfim:closed"} for name in ("one", "other")],
        "precision": "10%",
        "agreement": {"max_patterns": 0},
    }
    path, folder = scratch() / "twins.yaml", scratch() / "twins"
    path.write_text(yaml.safe_dump(config))
    process(*COMMAND, "run", str(path), "--out", str(folder), "--no-plots")
    found = harness.load_results(folder).dropna(subset="speed_up")
    wrong = int(((found.speed_up_low > 1) | (found.speed_up_high < 1)).sum())
    margin = statistics.median(found.speed_up_high / found.speed_up - 1)
    detail = f"{wrong} of {len(found)} cells; the median interval is ±{margin:.1%}, from {found.pairs.median():g} pairs"
    yield Measured("pyfim-closed under two names: intervals that miss 1", 100 * wrong / len(found), "%", 10, detail)
