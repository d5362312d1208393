"""The originals' protocols, and the contract that every miner keeps."""

import random
import shutil
from dataclasses import replace
from importlib import metadata
from pathlib import Path

import pytest

from harness._adapters import registry
from harness._adapters.base import OUTPUT, Request
from harness._adapters.hosted import BUILT_IN_PARAMS
from harness._adapters.listings import AnswerError
from harness._adapters.registry import BUILT_IN, OUR_FINDERS, PEER_FINDERS
from harness._base.process import Finished, Limits
from harness._config.adapters import resolve_variants
from harness._config.schema import MinerSpec
from harness._run.counting_run import CountingRun, verified
from harness._run.job import Job
from miners._base.errors import InputError
from miners._mining.estimates.estimate import ESTIMATORS
from miners._mining.names import COUNTERS
from tests import definitions
from tests.helpers import BIN, TRANSCRIPTS, cli, config, dataset, rows_of, script, table_of

LIMITS = Limits(120, 4 * 10**9)
TESTED_ELSEWHERE = (*OUR_FINDERS, *PEER_FINDERS, *ESTIMATORS, *COUNTERS, *BUILT_IN_PARAMS, "narrow")
AT_TWO = Request(min_support=2, rows=5)
TABLE_1 = [(5, 7, 6), (6, 8, 4), (4, 8, 5), (4, 9, 8), (5, 8, 5)]


def adapter(name, **keys):
    return resolve_variants(MinerSpec(name=name, **keys), Path.cwd())[0]


def as_values(table, patterns):
    return sorted((*(table.domains[b // 2].item(r) for b, r in enumerate(ranks)), n) for *ranks, n in patterns)


@pytest.mark.parametrize(
    ("name", "transcript", "exit_code", "count"),
    [("lcm", "lcm-2.0", 0, 13), ("lcm", "lcm-2.5", 0, 13), ("lcm", "lcm-5.3", 0, 13), ("grgrowth", "grgrowth", 28, 28)],
)
def test_real_transcripts(name, transcript, exit_code, count):
    finished = Finished("exited", exit_code, stdout=(TRANSCRIPTS / f"{transcript}.stdout").read_text())
    assert adapter(name).count(finished, AT_TWO) == count
    if (patterns := TRANSCRIPTS / f"{transcript}.patterns").exists():
        shutil.copy(patterns, OUTPUT)
        table = dataset("example")
        found = as_values(table, adapter(name).patterns(Path(), table, AT_TWO))
        assert found == definitions.expected(TABLE_1, 2, adapter(name).family)


@pytest.mark.parametrize(
    ("name", "exit_code", "stdout"),
    [
        ("lcm", 0, ""),
        ("lcm", 1, "file open error"),
        ("lcm", -11, "13\n0\n13\n"),
        ("lcm", 0, "13\n0\n12\n"),
        ("grgrowth", 255, "Error: cannot open file"),
        ("grgrowth", 0, "Please specify a support"),
        ("grgrowth", 0, "#generators: 28\tfrequent border size: 18"),
        ("grgrowth", -11, "#generators: 245\tfrequent border size: 18"),
    ],
)
def test_failures_are_not_taken_for_counts(name, exit_code, stdout):
    with pytest.raises(AnswerError):
        adapter(name).count(Finished("exited", exit_code, stdout=stdout), AT_TWO)


def test_support_above_the_rows_counts_nothing():
    above = replace(AT_TWO, min_support=6)
    assert adapter("lcm").count(Finished("exited", 0), above) == 0
    assert adapter("grgrowth").count(Finished("exited", 1, stdout="#generators: 1\tfrequent"), above) == 0


def test_scale_writes_the_input_of_the_transcripts():
    cli("scale", "example", "-o", "example.fimi")
    for name in ("example.fimi", "example.items"):
        assert Path(name).read_bytes() == (TRANSCRIPTS / name).read_bytes()


# Stand-ins that speak each original's protocol, for Bolts at 32 and 10 and for Table 1 at 2.
CLOSED = "n = {32: 1130, 10: 171192, 2: 13}"
STAND_INS = {
    "LCM 2.0": f"{CLOSED}[int(sys.argv[2])]; print(n + 1, 1, n, sep='\\n')",
    "LCM 2.x": f"{CLOSED}[int(sys.argv[2])]; print(n, 0, n, sep='\\n')",
    "LCM 5.3": f"sys.argv[1] == 'C' or sys.exit(0)\n{CLOSED}[int(sys.argv[3])]; print(n, 0, n, sep='\\n')",
    "GrGrowth-PBd": """
        assert sys.argv[3] == '1' and len(sys.argv[1]) < 95 and os.path.exists(sys.argv[1])
        open('fg.fbd.sum.txt', 'a')
        n = {32: 2823, 10: 3559419, 2: 28}[int(sys.argv[2])]
        print(f'#generators: {n}\\tfrequent border size: 1'); sys.exit(n % 256)""",
}


@pytest.mark.parametrize("engine", STAND_INS)
def test_a_supplied_program_is_recognised_and_timed_as_a_whole(engine):
    found = verified(adapter("lcm" if "LCM" in engine else "grgrowth", binary=str(script("theirs", STAND_INS[engine]))))
    assert found.engine.startswith(f"{engine.split()[0]} (original") and ("mode C" in found.engine) == ("5.3" in engine)
    with CountingRun(Job(CountingRun, found, dataset("example"), 2, LIMITS)) as run:
        result = run.measure()
    assert (result["count"], result["timing"]) == (13 if "LCM" in engine else 28, "process")
    assert [path.name for path in Path().iterdir()] == ["theirs"]


@pytest.mark.parametrize("body", [STAND_INS["LCM 2.x"].replace("171192", "171000"), "os.abort()", "print('hello')"])
def test_a_wrong_program_is_refused(body):
    with pytest.raises(InputError, match="theirs is not a working LCM"):
        verified(adapter("lcm", binary=str(script("theirs", body))))


def test_our_program_is_not_passed_off_as_the_original():
    assert verified(adapter("lcm", binary=str(BIN / "intervalbench-lcm"))).origin == "re-implementation"


def test_a_missing_program_is_an_error_and_no_fallback(monkeypatch):
    monkeypatch.setenv("INTERVALBENCH_LCM", "./absent")
    assert "INTERVALBENCH_LCM" in cli("run", config(["lcm"]), "--out", "out", code=2).stderr
    assert not Path("out").exists()


def test_reports_name_the_original(monkeypatch):
    monkeypatch.setenv("INTERVALBENCH_LCM", str(script("theirs", STAND_INS["LCM 5.3"])))
    shown = cli("run", config([{"name": "lcm", "version": "5.3"}]), "--out", "out").stdout
    assert "LCM 5.3 (original" in shown and "Whole-process time" in shown
    assert rows_of()["lcm", "2"]["engine"].startswith("LCM 5.3")
    for suffix in ("md", "csv", "tex"):
        assert "LCM 5.3 (original" in Path(f"out/tables/closed.{suffix}").read_text()


def test_several_builds_of_an_original_run_side_by_side():
    builds = {"old": "LCM 2.x", "new": "LCM 5.3", "theirs-grgrowth": "GrGrowth-PBd"}
    entries = [{"name": name, "binary": str(script(name, STAND_INS[build]))} for name, build in builds.items()]
    cli("run", config(entries, agreement={"max_patterns": 0}), "--out", "out")
    assert [row["count"] for row in rows_of().values()] == ["13", "13", "28"]


def test_a_kind_beside_an_object_has_to_agree():
    Path("own.py").write_text("import harness\nMINER = harness.PythonMiner('closed', lambda *_: 13)")
    entry = {"name": "own", "object": "own:MINER"}
    cli("run", config([entry | {"kind": "closed"}]), "--dry-run")
    assert "its kind is 'closed'" in cli("run", config([entry | {"kind": "generators"}]), "--dry-run", code=2).stderr


def test_bad_alloc_is_out_of_memory():
    binary = script("theirs", "print('what():  std::bad_alloc', file=sys.stderr, flush=True); os.abort()")
    with CountingRun(Job(CountingRun, adapter("grgrowth", binary=str(binary)), dataset("example"), 2, LIMITS)) as run:
        assert run.measure()["status"] == "out_of_memory"


def test_pyfim_is_unavailable_where_it_is_not_installed(monkeypatch):
    def absent(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "version", absent)
    assert "pip install pyfim" in adapter("pyfim-closed").unavailable


@pytest.fixture
def plugin(monkeypatch, tmp_path):
    """An installed distribution with one entry point."""
    info = tmp_path / "site" / "their_miner-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: their-miner\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[intervalbench.miners]\nplugin = their_miner:MINER\nbroken = absent:MINER\n"
    )
    (info.parent / "their_miner.py").write_text(
        "import harness, miners\n"
        "MINER = harness.PythonMiner('closed', miners.count_closed_patterns, miners.closed_patterns)\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(info.parent))
    monkeypatch.syspath_prepend(info.parent)
    registry._plugins.cache_clear()
    yield
    registry._plugins.cache_clear()


def test_a_broken_plugin_is_explained(plugin):
    with pytest.raises(InputError, match="No module named 'absent'"):
        adapter("broken")


PROGRAMS = {
    "itemset-program": {
        "kind": "closed-itemsets",
        "command": [str(BIN / "intervalbench-lcm"), "{input}", "{min_support}"],
        "count": r"\A(\d+|)",
        "patterns": {"command": [str(BIN / "intervalbench-lcm"), "{input}", "{min_support}", "{output}"]},
    },
    "table-program": {
        "kind": "closed",
        "command": [str(BIN / "intervalbench"), "mine", "{input}", "--min-support", "{min_support}", "--count"],
        "count": r"^(\d+)$",
        "patterns": {
            "command": [str(BIN / "intervalbench"), "mine", "{input}", "--min-support={min_support}", "-o", "{output}"]
        },
    },
}


@pytest.mark.parametrize(
    "name",
    [
        *(name for name in BUILT_IN if name not in TESTED_ELSEWHERE),
        "plugin",
        *PROGRAMS,
    ],
)
def test_the_contract_of_every_miner(name, plugin):
    miner = adapter(name, **PROGRAMS.get(name, {}))
    if miner.unavailable:
        pytest.skip(miner.unavailable)
    draw = random.Random(0)
    tall = [(draw.choice([-1.5, 0, 2]), 7, draw.randrange(4), draw.randrange(2)) for _ in range(65)]
    for rows, min_support in [(tall, 4), ([(1, 2)], 1), *([(TABLE_1, 6)] if name in BUILT_IN else [])]:
        table, truth = table_of(rows), definitions.expected(rows, min_support, miner.family)
        with CountingRun(Job(CountingRun, miner, table, min_support, LIMITS)) as run:
            result = run.measure()
            assert (result["status"], result.get("count")) == ("ok", len(truth)), result
            assert 0 < result["mine_s"] <= result["wall_s"] and result["peak_rss_mb"] > 0 and result["cpu_s"] > 0
            assert (result["scale_s"] is not None) == (miner.reads == "fimi")
            assert as_values(table, run.patterns()) == truth


@pytest.mark.parametrize("name", ["closed", "generators"])
@pytest.mark.parametrize("size", [1, 2, 7, 63, 64, 65, 129])
def test_pyfim_lacks_only_the_pattern_that_covers_everything(name, size):
    pytest.importorskip("fim", reason="pyfim is not installed")
    from harness._adapters import pyfim
    from miners._paper.scaling import ItemsetDecoder, scaled_context

    draw, peer = random.Random(size), getattr(pyfim, name)
    rows = [(draw.randrange(-2, 2), 1, draw.randrange(3)) for _ in range(size)]
    table = table_of(rows)
    transactions = [row.nonzero()[0].tolist() for row in scaled_context(table)]
    for min_support in {1, size // 2 + 1, size, size + 1}:
        truth = definitions.expected(rows, min_support, "FCIP" if name == "closed" else "FISG")
        found = [(*ItemsetDecoder(table)(items), n) for items, n in peer.patterns(transactions, min_support)]
        assert as_values(table, found) == truth and peer.count(transactions, min_support) == len(truth)
