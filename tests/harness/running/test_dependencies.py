"""No result is shown that is not this run's."""

import copy
import itertools
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings, strategies as st

import harness
from harness._config.loading import load_config
from harness._run.plan import make_plan
from tests.harness.running.ways_to_enter import WAYS, write
from tests.helpers import cli, config, lines_of, program, script

FILES = {
    "d.csv": "x,y\n1,5\n2,7\n3,6\n4,4\n",
    "t.csv": "grade,day,place,y\nlow,01/02/2020,NA,0\nmid,02/01/2020,XY,1\nhigh,03/04/2020,XY,0\nmid,04/03/2020,NA,1\n",
    "run.py": "def later():\n    from tools import helper\n",
    "tools/helper.py": "from . import deeper\n",
    "tools/deeper.py": "",
    "lib/far.py": "",
    "one.txt": "1",
    "two.txt": "2",
    "tables/a.bin": "a",
    "notes.txt": "",
    "unused.py": "",
    "classes/A.class": "",
    "jars/a.jar": "",
}
MINER = {"name": "a", "kind": "closed", "command": ["./a.py", "run.py", "{input}", "{k}", "{threads}"]}
MINER["command"] += ["-cp", "classes:jars/*"]
MINER |= {"count": "(.)", "time": "(.)", "params": {"k": [1]}, "files": ["one.txt", "two.txt", "tables"]}
MINER |= {"env": {"PYTHONPATH": "lib"}}
CONFIG = {
    "datasets": [
        {"name": "d", "path": "d.csv", "min_support": [2]},
        {"name": "t", "path": "t.csv", "target": "y", "max_columns": [2], "dates": "dmy"},
    ],
    "miners": [MINER, {"name": "b", "kind": "best-pattern", "command": ["true", "{level}"], "pattern": "(.)"}],
}


def key(*place, value):
    def change(settings):
        for step in place[:-1]:
            settings = settings[step]
        settings[place[-1]] = value

    return change


def file(name, text):
    return lambda _: Path(name).write_text(text)


def swap(_):
    Path("one.txt").write_text("2")
    Path("two.txt").write_text("1")


# Each change, with the miners whose cells it has to rerun.
CHANGES = {
    "value": ("a", file("d.csv", FILES["d.csv"].replace("7", "8"))),
    "columns": ("a", key("datasets", 0, "columns", value=["x"])),
    "support": ("a", key("datasets", 0, "min_support", value=[3])),
    "order": ("b", key("datasets", 1, "order", value={"grade": ["low", "mid", "high"]})),
    "dates": ("b", key("datasets", 1, "dates", value="mdy")),
    "keep": ("b", key("datasets", 1, "keep", value=["NA"])),
    "read": ("b", key("datasets", 1, "read", value={"day": "words"})),
    "gaps": ("b", key("datasets", 1, "gaps", value=["mid"])),
    "low": ("b", key("datasets", 1, "low", value=True)),
    "sets": ("b", key("datasets", 1, "sets", value=True)),
    "helper": ("a", file("tools/helper.py", "from . import deeper  # changed")),
    "helper's helper": ("a", file("tools/deeper.py", "1")),
    "on the path": ("a", file("lib/far.py", "1")),
    "swapped files": ("a", swap),
    "new file in a folder": ("a", file("tables/b.bin", "b")),
    "params": ("a", key("miners", 0, "params", value={"k": [2]})),
    "metrics": ("a", key("miners", 0, "metrics", value={"n": "(.)"})),
    "version": ("a", key("miners", 0, "version", value="2")),
    "input": ("a", key("miners", 0, "input", value={"separator": ";"})),
    "time_unit": ("a", key("miners", 0, "time_unit", value="ms")),
    "subset": ("a", key("miners", 0, "subset", value="top")),
    "env": ("b", key("miners", 1, "env", value={"MODE": "1"})),
    "threads": ("a", key("threads", value=2)),
    "limits": ("ab", key("limits", value={"time": "5s"})),
    "label": ("", key("miners", 0, "label", value="Ours")),
    "dataset's label": ("", key("datasets", 1, "label", value="T")),
    "baseline": ("", key("baseline", value="a")),
    "figures": ("", key("figures", value=[{"name": "f", "type": "cactus"}])),
    "name": ("", key("name", value="other")),
    "a source that nothing seems to import": ("a", file("unused.py", "1")),
    "class": ("a", file("classes/A.class", "1")),
    "archive": ("a", file("jars/a.jar", "1")),
    "a file that is no code": ("", file("notes.txt", "1")),
}
CHANGES["column's name"] = ("a", lambda _: Path("d.csv").write_text(Path("d.csv").read_text().replace("y", "z")))


def identities(changes):
    shutil.rmtree("tables", ignore_errors=True)
    for name, text in FILES.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    script("a.py", "import far")
    settings = copy.deepcopy(CONFIG)
    for name in sorted(changes, key=list(CHANGES).index):
        CHANGES[name][1](settings)
    Path("c.yaml").write_text(yaml.safe_dump(settings))
    return {cell.adapter.name: (cell.key, cell.stamp) for cell in make_plan(load_config(Path("c.yaml"))).cells}


def rerun(changes):
    before, after = identities([]), identities(changes)
    return {name for name in before if before[name] != after[name]}


def test_each_change_reruns_its_own_cells():
    assert {name: "".join(sorted(rerun([name]))) for name in CHANGES} == {n: own for n, (own, _) in CHANGES.items()}


@settings(max_examples=40)
@given(st.sets(st.sampled_from(list(CHANGES)), max_size=4))
def test_any_changes_together_rerun_what_they_do_alone(changes):
    assert rerun(changes) == set(itertools.chain(*(CHANGES[name][0] for name in changes)))


@pytest.mark.parametrize("importing", ["import helper", "helper = __import__('hel' + 'per')"])
def test_a_plugins_broken_helper_runs_its_cells_again(importing):
    Path("own").mkdir()
    Path("own/plugin.py").write_text(
        f"import harness\ndef count(data, support):\n    {importing}\n    return helper.COUNT\n"
        "MINER = harness.PythonMiner('closed', count)\n"
    )
    Path("own/helper.py").write_text("COUNT = 13")
    entries = [{"name": "own", "object": "plugin:MINER"}, program("a", kind="closed", command=["echo", "found 13"])]
    arguments = ("run", config(entries, name="own/c.yaml"), "--out", "out")
    cli(*arguments)
    assert "0 runs to do" in cli(*arguments, "--dry-run").stdout
    Path("own/helper.py").write_text("COUNT = 12")
    assert "1 run to do" in cli(*arguments, "--dry-run").stdout
    assert "its count is 12" in cli(*arguments, code=1).stderr


def test_two_entries_of_one_name_each_get_their_own_table():
    Path("t.csv").write_text("grade,y\n" + "a,1\nb,1\nc,0\nd,0\n" * 5)
    entry = {"name": "t", "path": "t.csv", "target": "y", "max_columns": [1]}
    ordered = [entry | {"order": {"grade": list(order)}} for order in ("acbd", "abcd")]
    cli("run", config(["exact"], datasets=ordered), "--out", "out")
    found = harness.load_results("out")
    assert found.quality.tolist() == [0.125, 0.25] and found.dataset.tolist() == ["t", "t (entry 2)"]


def test_a_file_that_changes_during_the_run_is_pointed_out_and_not_trusted():
    Path("notes.txt").write_text("before")
    entry = program("a", f"open('{Path.cwd()}/notes.txt', 'w').write('after'); print('found 13')", files=["notes.txt"])
    arguments = ("run", config([entry]), "--out", "out")
    assert "notes.txt changed while the experiment ran" in cli(*arguments).stderr
    Path("notes.txt").write_text("before")
    assert "1 run to do" in cli(*arguments, "--dry-run").stdout


def test_the_resolved_config_resumes_from_its_folder(monkeypatch):
    Path("lib").mkdir()
    Path("lib/answer.py").write_text("COUNT = 13")
    Path("d.csv").write_text("m1,m2,m3\n5,7,6\n6,8,4\n4,8,5\n4,9,8\n5,8,5\n")
    entry = program("a", "import answer; print('found', answer.COUNT)", env={"PYTHONPATH": "lib", "K": "{k}"})
    entry |= {"params": {"k": [0.5, "1.10", True]}}
    figures = [{"name": "f", "type": "bar", "width": "85mm"}]
    datasets = [{"name": "d", "path": "d.csv", "min_support": 2}]
    cli("run", config([entry], datasets=datasets, figures=figures, threads=[1, 2]), "--out", "deep/out")
    monkeypatch.chdir("deep/out")
    assert "3 finished runs kept, 0 to go" in cli("run", "resolved-config.yaml", "--out", ".").stderr
    assert harness.load_results(".")["param.k"].tolist() == [0.5, "1.10", True]


def test_provenance_has_the_commit_the_instructions_and_the_load():
    name = config([program("a"), "minintchange"])
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init"], ["add", "."], ["commit", "-m", "Start"]):
        subprocess.run([*git, *words], check=True, capture_output=True)
    cli("run", name, "--out", "out")
    provenance = json.loads(Path("out/provenance.json").read_text())
    assert provenance["commit"] == subprocess.check_output(["git", "rev-parse", "HEAD"], text=True).strip()
    assert provenance["vector_instructions_used"] in (["AVX-512"], ["no AVX-512"]) and provenance["load"]["most"] >= 0
    assert provenance["commit"] in Path("out/report.html").read_text()


def test_runs_that_got_little_of_a_core_are_pointed_out():
    done = cli("run", config([program("a", "time.sleep(0.3); print('found 13')")]), "--out", "out")
    assert "The machine was busy" in done.stderr and harness.load_results("out").cpu_share[0] < 0.5
    assert any(line.startswith("- § ") for line in lines_of("out/tables/closed.md"))


def test_an_accent_in_the_environment_is_no_matter_in_any_locale():
    entry = program("a", "print('found', 13 if os.environb[b'PLACE'] == 'café'.encode() else 0)".replace("é", r"\xe9"))
    variables = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PLACE": "café"}
    cli("run", config([entry]), "--out", "out", env=variables)
    assert harness.load_results("out")["count"][0] == 13


ON_WINDOWS = """
import sys, harness._cli, pandas, psutil, pydantic, platformdirs, yaml, rich.progress, importlib.metadata, subprocess
import harness._config.catalogue, tempfile, socket
sys.modules.update(resource=None, fcntl=None)
sys.platform = "win32"
harness._cli.main()
"""


def test_without_the_modules_of_unix_list_works_and_run_says_what_it_needs():
    listed, run = (
        subprocess.run([sys.executable, "-c", ON_WINDOWS, *words], capture_output=True, text=True)
        for words in (["list"], ["run", config(["minintchange"])])
    )
    assert listed.returncode == 0 and "breast-cancer-original Breast" in " ".join(listed.stdout.split()), listed.stderr
    assert run.returncode == 2 and "need Linux or macOS" in run.stderr


@pytest.mark.parametrize("way", WAYS)
def test_a_result_belongs_to_the_code_that_is_there_now(way, monkeypatch):
    Path("paper").mkdir()
    monkeypatch.chdir("paper")
    for count in (13, 12):
        cli(
            "run",
            config([{"name": "a", "kind": "closed", "count": r"found (\d+)", **WAYS[way](count)}]),
            "--out",
            "out",
        )
        assert harness.load_results("out")["count"].tolist() == [count]
    assert "0 runs to do" in cli("run", "config.yaml", "--out", "out", "--dry-run").stdout


def test_a_package_that_the_interpreter_finds_by_itself_counts():
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", "venv"], check=True)
    (packages,) = Path("venv").glob("lib/*/site-packages")
    (packages / "editable.pth").write_text(str(Path("src").absolute()))
    write("src/editable.py", "import installed")
    write(packages / "installed.py", "")
    name = config([program("a", command=["venv/bin/python", "-m", "editable"])])
    keys = {make_plan(load_config(Path(name))).cells[0].key}
    for change in (
        lambda: write("src/editable.py", "import installed  #"),
        lambda: os.utime(packages / "installed.py", (9, 9)),
    ):
        change()
        keys.add(make_plan(load_config(Path(name))).cells[0].key)
    assert len(keys) == 3
