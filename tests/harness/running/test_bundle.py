import os
import shutil
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import harness
from tests.harness.running.ways_to_enter import WAYS, write
from tests.helpers import BIN, cli, config, program, script

TABLE = "m1,m2,m3\n5,7,6\n6,8,4\n4,8,5\n4,9,8\n5,8,5\n"
SECRET = "a value that only the environment has"


def test_a_reviewer_unpacks_opens_and_reruns_it_elsewhere(monkeypatch, tmp_path):
    author = tmp_path / "the-authors-home"
    for folder in ("paper", "data", "lib"):
        (author / folder).mkdir(parents=True)
    monkeypatch.chdir(author / "paper")
    monkeypatch.setenv("TUNING", SECRET)
    monkeypatch.setenv("INTERVALBENCH_HOST", "the-authors-laptop")
    (author / "data/t.csv").write_text(TABLE)
    (author / "lib/far.py").write_text("COUNT = 13")
    Path("near.py").write_text("from far import COUNT")
    Path("own.py").write_text("import harness, near\nMINER = harness.PythonMiner('closed', lambda *_: near.COUNT)")
    Path("private.txt").write_text("not used")
    script("../lib/tool.py", "import far; open(sys.argv[1].removeprefix('--in=')); print('found', far.COUNT)")
    Path("../lib/tool.py").write_text(
        Path("../lib/tool.py").read_text().replace(sys.executable + " -S", "/usr/bin/env python3")
    )
    miners = [
        {"name": "plugin", "object": "own:MINER", "env": {"PYTHONPATH": "../lib"}},
        program("tool", command=[str(author / "lib/tool.py"), f"--in={author}/lib/far.py"]),
        program("noisy", "print(os.environ); sys.exit(1)", command=[sys.executable, "noisy.py"]),
    ]
    datasets = [{"name": "t", "path": str(author / "data/t.csv"), "min_support": 2}]
    cli("run", config(miners, datasets=datasets), "--out", "out", code=1)
    assert SECRET not in Path("out/runs.jsonl").read_text()
    cli("bundle", "out", "-o", tmp_path / "study.zip")

    Path("near.py").write_text("COUNT = 12")
    assert "near.py has changed since the runs" in cli("bundle", "out", "-o", "other.zip", code=2).stderr
    monkeypatch.chdir(tmp_path)
    shutil.rmtree(author)
    with zipfile.ZipFile("study.zip") as archive:
        content = b"".join(map(archive.read, archive.namelist()))
        assert not any(word.encode() in content for word in (SECRET, "the-authors", "not used"))
        # This forgets which files are executable.
        archive.extractall("elsewhere")
    monkeypatch.chdir("elsewhere/study")
    monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")
    assert Path("results/report.html").exists() and list(Path("results/plots").iterdir())
    cli("run", "config.yaml", "--out", "rerun", code=1)
    for folder in ("results", "rerun"):
        assert harness.load_results(folder).status.tolist() == ["ok", "ok", "failed"]
    assert "Counts that differ: 0, in 3 common" in cli("compare", "results", "rerun").stdout


def test_it_holds_no_catalogue_data_and_no_original_rival():
    shutil.copy(BIN / "intervalbench-lcm", "fim_closed")
    cli("run", config([{"name": "lcm", "binary": "./fim_closed"}]), "--out", "out")
    assert "may not be passed on" in cli("bundle", "out", "-o", "study.zip").stderr
    with zipfile.ZipFile("study.zip") as archive:
        assert [name for name in archive.namelist() if name.startswith("study/files/")] == ["study/files/"]
        assert b"fim_closed" not in archive.read("study/config.yaml")
    assert "End its name in .zip" in cli("bundle", "out", "-o", "study.tar", code=2).stderr


def content_of(archive):
    with zipfile.ZipFile(archive) as zipped:
        return b"".join(zipped.read(name) for name in zipped.namelist() if not name.endswith((".png", ".pdf"))).decode()


def rerun(archive, monkeypatch, place):
    shutil.unpack_archive(archive, place)
    monkeypatch.chdir(place / archive.stem)
    cli("run", "config.yaml", "--out", "rerun", "--no-plots")
    assert "Counts that differ: 0" in cli("compare", "results", "rerun").stdout
    return harness.load_results("rerun")


@pytest.mark.parametrize("way", WAYS)
def test_a_miner_reruns_however_it_was_entered(way, monkeypatch, tmp_path):
    (tmp_path / "author/paper").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "author/paper")
    entry = {"name": "own", "kind": "closed", "count": r"found (\d+)", **WAYS[way](13)}
    cli("run", config([entry]), "--out", "out", "--no-plots")
    cli("bundle", "out", "-o", tmp_path / "study.zip")
    monkeypatch.chdir(tmp_path)
    shutil.rmtree("author")
    assert rerun(tmp_path / "study.zip", monkeypatch, tmp_path / "elsewhere")["count"].tolist() == [13]


@pytest.mark.parametrize("name", ["t.csv", "t.parquet"])
def test_it_holds_only_the_columns_and_rows_that_were_used(name, monkeypatch, tmp_path):
    rows = range(20)
    table = pd.DataFrame(
        {
            "patient": [f"case-{row}" for row in rows],
            "a": [7000.25 + row for row in rows],
            "b": [row % 3 for row in rows],
            "ward": ["north", "south"] * 10,
            "income": [987654 + row * row for row in rows],
        }
    )
    table.to_csv(name, index=False) if name == "t.csv" else table.to_parquet(name)
    sampled = {"name": "s", "path": name, "columns": ["a", "b"], "sample": {"rows": 5}, "min_support": 2}
    asked = {"name": "q", "path": name, "exclude": ["income", "a"], "target": "b", "max_columns": 1}
    cli("run", config(["minintchange", "exact"], datasets=[sampled, asked]), "--out", "out", "--no-plots")
    told = cli("bundle", "out", "-o", "study.zip").stderr
    assert "s: 5 rows of a, b." in told and "q: 20 rows of b, ward." in told
    content = content_of("study.zip")
    assert not any(word in content for word in ("case-1", "987654", "patient", "income"))
    assert sum(f"{7000.25 + row}," in content for row in rows) == 5
    assert rerun(tmp_path / "study.zip", monkeypatch, tmp_path / "elsewhere").status.tolist() == ["ok", "ok"]


def test_it_follows_no_link_keeps_no_home_path_and_can_leave_a_program_out(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    write("home/diary.txt", SECRET)
    (tmp_path / "home/paper").mkdir()
    monkeypatch.chdir("home/paper")
    write("tables/used.txt", "1")
    Path("tables/link.txt").symlink_to(tmp_path / "home/diary.txt")
    ours = program("ours", "print('found 13')", files=["tables"])
    ours["command"] = [*ours["command"], f"--log={tmp_path}/home/private-project/run.log"]
    cli("run", config([ours, program("theirs", "print('found 13')")]), "--out", "out", "--no-plots")
    assert "theirs: the program theirs.py" in cli("bundle", "out", "-o", "all.zip").stderr
    told = cli("bundle", "out", "-o", "study.zip", "--without", "theirs").stderr
    assert "which the authors have left out" in told and "1 file that links" in told
    assert SECRET not in content_of("study.zip") and "private-project" not in content_of("study.zip")
    assert "study/files/theirs.py" not in zipfile.ZipFile("study.zip").namelist()
    assert "no miner or dataset 'thiers'" in cli("bundle", "out", "-o", "x.zip", "--without", "thiers", code=2).stderr


def test_it_says_that_a_run_was_cut_short():
    cli("run", config(["minintchange", "lcm"]), "--out", "out", "--no-plots")
    lines = Path("out/runs.jsonl").read_text().splitlines(keepends=True)
    Path("out/runs.jsonl").write_text("".join(lines[:3]))
    assert "1 of 2 cells never ran" in cli("bundle", "out", "-o", "study.zip").stderr
