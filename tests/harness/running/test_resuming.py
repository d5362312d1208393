import json
import resource
import signal
from pathlib import Path

import pytest

import harness
from harness._config.loading import load_config
from harness._run.plan import make_plan
from miners import InputError
from tests.helpers import ROOT, cli, config, lines_of, program, rows_of, start, until


def logging_program(name, wait_at=None):
    """Notes each call in `calls`. At one support it waits for as long as the file `wait` is there."""
    here = Path.cwd()
    return program(
        name,
        f"""
        with open('{here}/calls', 'a') as file: print('{name}', sys.argv[2], file=file)
        while sys.argv[2] == '{wait_at}' and os.path.exists('{here}/wait'): time.sleep(0.02)
        print('found', {{1: 18, 2: 13, 3: 8}}[int(sys.argv[2])])""",
    )


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_resumes_and_holds_its_folder_until_then(number):
    Path("wait").touch()
    arguments = ("run", config([logging_program("a", wait_at=2)], [3, 2, 1]), "--out", "out")
    with start(*arguments) as runner:
        until(lambda: "a 2" in lines_of("calls"))
        assert "Another intervalbench" in cli(*arguments, code=2).stderr
        runner.send_signal(number)
        runner.communicate()
    assert runner.returncode == (130 if number == signal.SIGINT else -9)
    assert harness.load_results("out").status.tolist() == ["ok", "skipped", "skipped"]
    Path("wait").unlink()
    assert "1 finished run kept" in cli(*arguments).stderr
    assert lines_of("calls") == ["a 3", "a 2", "a 2", "a 1"]


def test_a_torn_last_line_costs_only_its_run():
    arguments = ("run", config([logging_program("a")], [3, 2]), "--out", "out")
    cli(*arguments)
    journal = Path("out/runs.jsonl")
    torn = journal.read_bytes()[:-40]
    journal.write_bytes(torn)
    assert "torn" in cli(*arguments).stderr
    assert lines_of("calls") == ["a 3", "a 2", "a 2"] and journal.read_bytes().startswith(torn)
    assert harness.load_results("out")["count"].tolist() == [8, 13]


def test_a_full_disk_loses_no_finished_run():
    def cramped():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))

    arguments = ("run", config([logging_program("a")], [3], repeats=12), "--out", "out")
    assert "same command again" in cli(*arguments, code=2, preexec_fn=cramped).stderr
    assert 1 < len(lines_of("calls")) < 12
    cli(*arguments)
    assert len(lines_of("calls")) == 13 and rows_of()["a", "3"]["repeats"] == "12"


def test_repeats_are_interleaved_in_a_seeded_order():
    miners = [logging_program(name) for name in "abc"]
    cli("run", config(miners, repeats=4), "--out", "one")
    cli("run", config(miners[::-1], repeats=4), "--out", "two")
    calls = [line[0] for line in lines_of("calls")]
    rounds = ["".join(calls[i : i + 3]) for i in range(0, 24, 3)]
    assert all(sorted(order) == list("abc") for order in rounds) and len(set(rounds)) > 1 and rounds[:4] == rounds[4:]
    cli("run", config(miners[::-1], repeats=5), "--out", "one")
    assert len(lines_of("calls")) == 27
    row = rows_of("one")["a", "2"]
    assert float(row["mine_min_s"]) <= float(row["mine_s"]) <= float(row["mine_max_s"]) and row["repeats"] == "5"


def test_a_cell_reruns_only_when_what_it_depends_on_changes():
    def keys(miners, supports=(2, 3), **settings):
        datasets = [{"name": "own", "path": "own.csv", "min_support": list(supports)}]
        plan = make_plan(load_config(Path(config(miners, datasets=datasets, **settings))))
        return {(cell.adapter.name, cell.min_support): cell.key for cell in plan.cells}

    def changed(after):
        return {miner for (miner, support), key in after.items() if first[miner, support] != key}

    Path("own.csv").write_text("x,y\n1,5\n2,7\n3,6\n4,4\n")
    a = program("a")
    first = keys([a, "witness"])
    assert not changed(keys(["witness", dict(reversed(a.items()))], (3, "50%"), seed=5, repeats=2))
    assert changed(keys([a, "witness"], limits={"time": "5s"})) == {"a", "witness"}
    assert changed(keys([a, "witness"], limits={"memory": "1GB"})) == {"a", "witness"}
    assert changed(keys([a, "witness"], threads=2)) == {"witness"}
    assert changed(keys([{**a, "command": [*a["command"], "-x"]}, "witness"])) == {"a"}
    assert changed(keys([program("a", "print('rebuilt')"), "witness"])) == {"a"}
    Path("own.csv").write_text("x,y\n1,5\n2,7\n3,6\n4,9\n")
    assert changed(keys([program("a"), "witness"])) == {"a", "witness"}


def test_a_failed_run_is_kept_until_a_retry_is_asked_for():
    entry = program("a", f"print('found 13') if os.path.exists('{Path.cwd()}/cured') else sys.exit(1)")
    arguments = ("run", config([entry]), "--out", "out")
    cli(*arguments, code=1)
    Path("cured").touch()
    cli(*arguments, code=1)
    cli(*arguments, "--retry-failed")
    assert rows_of()["a", "2"]["count"] == "13"
    provenance = json.loads(Path("out/provenance.json").read_text())
    assert provenance["miners"]["a"]["file_sha256"] and provenance["datasets"]["example"]["sha256"]
    assert all(host["processor"] and host["versions"]["numba"] for host in provenance["hosts"].values())


@pytest.mark.parametrize("version", [1, 2])
def test_an_older_folder_resumes_and_compares(version):
    entries = [logging_program("a"), logging_program("b")]
    cli("run", config(entries, repeats=2), "--out", "out")
    records = [json.loads(line) | {"format": version} for line in lines_of("out/runs.jsonl")]
    older = [{key: value for key, value in record.items() if key != "round"} for record in records]
    Path("out/runs.jsonl").write_text("".join(json.dumps(record) + "\n" for record in older))
    assert "4 finished runs kept" in cli("run", config(entries, repeats=3), "--out", "out").stderr
    assert harness.load_results("out").pairs.max() == 3
    stored = ROOT / "tests" / "stored" / f"format-{version}"
    assert "Counts that differ: 0" in cli("compare", stored, stored).stdout


def test_a_newer_format_asks_for_an_upgrade():
    Path("runs.jsonl").write_text('{"format": 99, "type": "plan"}\n')
    with pytest.raises(InputError, match="Upgrade"):
        harness.load_results(".")
