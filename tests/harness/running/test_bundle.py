import os
import shutil
import sys
import zipfile
from pathlib import Path

import harness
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
