"""Every command that writes replaces or removes only what it wrote, and never writes over an input."""

import os
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
import typer

from harness._cli import app
from tests.helpers import BIN, ROOT, cli, config, program

TABLE = pd.DataFrame({"a": range(40), "b": [row % 7 for row in range(40)]})
# Each option that names a file to write, with the rest of a command that uses it.
WRITERS = {
    ("mine", "--output"): "mine DATA --min-support 2",
    ("mine", "--plot"): "mine DATA --min-support 2",
    ("scale", "--output"): "scale DATA",
    ("discover", "--output"): "discover DATA --target b",
    ("discover", "--plot"): "discover DATA --target b",
    ("evaluate", "--output"): "evaluate found.csv DATA",
    ("rules", "--output"): "rules DATA",
    ("rules", "--exceptions"): "rules DATA",
}
OF_EXPERIMENTS = {("run", "--out"), ("reproduce", "--out"), ("bundle", "--output")}


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_every_option_that_writes_is_tested_here():
    options = {
        (name, parameter.opts[0])
        for name, command in typer.main.get_command(app).commands.items()
        for parameter in command.params
        if str(parameter.metavar).startswith(("FILE", "DIR")) and parameter.param_type_name == "option"
    }
    assert options == {*WRITERS, *OF_EXPERIMENTS}


@pytest.mark.parametrize("way", ["itself", "link", "standard input", "part", "new part"])
@pytest.mark.parametrize("writer", WRITERS, ids=" ".join)
def test_no_command_writes_over_its_data(writer, way):
    suffix = ".png" if writer[1] == "--plot" else ".csv"
    Path("found.csv").write_text("target,pattern\nb,a ≥ 3\n")
    Path("parts").mkdir()
    TABLE.to_parquet(f"parts/part{suffix}")
    TABLE.to_csv(f"d{suffix}", index=False)
    os.link(f"d{suffix}", f"link{suffix}")
    data, output = {
        "itself": (f"d{suffix}", "./d"),
        "link": (f"d{suffix}", "link"),
        "standard input": ("-", "d"),
        "part": ("parts", "parts/part"),
        "new part": ("parts", "parts/new"),
    }[way]
    before = contents()
    with Path(f"d{suffix}").open() as table:
        streams = {"stdin": table} if data == "-" else {}
        said = cli(*WRITERS[writer].replace("DATA", data).split(), writer[1], output + suffix, code=2, **streams).stderr
    assert " input" in said and contents() == before


@pytest.mark.parametrize(
    "command",
    [
        "evaluate found.csv example -o found.csv",
        "rules example --check found.csv --exceptions found.csv",
        "rules example -o new.csv --exceptions ./new.csv",
        "scale example -o found.fimi",
    ],
)
def test_other_inputs_and_outputs_are_safe_too(command):
    for name in ("found.csv", "found.items"):
        Path(name).write_text("mine")
    before = contents()
    cli(*command.split(), code=2)
    assert contents() == before


def test_scale_replaces_its_own_legend():
    for columns in ("m1,m2", "m3"):
        cli("scale", "example", "--columns", columns, "-o", "scaled.fimi")
    assert "m1" not in Path("scaled.items").read_text()


@pytest.mark.parametrize("command", ["lcm in.txt 1 in.txt", "grgrowth in.txt 1 1 in"])
def test_the_bundled_rivals_keep_their_input(command):
    Path("in.txt").write_text("1 2\n")
    name, *arguments = command.split()
    assert subprocess.run([BIN / f"intervalbench-{name}", *arguments], capture_output=True).returncode
    assert Path("in.txt").read_text() == "1 2\n"


def by_hand(folder, names=("plots/time.png", "plots/memory.pdf", "tables/table3.tex", "tables/closed.md")):
    for name in names:
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_text("by hand")
    return lambda: all(Path(folder, name).read_text() == "by hand" for name in names)


def test_a_run_among_a_papers_files_leaves_them():
    are_kept = by_hand(".")
    said = cli("run", config([program("a")]), "--out", ".").stderr
    assert are_kept() and "closed.new.md" in said and "13" in Path("tables/closed.new.md").read_text()
    with Path("tables/closed.tex").open("a") as edited:
        edited.write("% a better caption")
    cli("report", ".")
    assert are_kept() and Path("tables/closed.tex").read_text().endswith("caption")
    assert Path("plots/time.new.png").exists() and not list(Path().rglob("*.new.new.*"))
    cli("run", "config.yaml", "--out", ".")
    assert sorted(path.name for path in Path("plots").iterdir()) == ["memory.pdf", "time.png"]


def test_a_report_from_before_the_list_is_set_aside_and_the_users_files_stay():
    shutil.copytree(ROOT / "results/reference", "out", ignore=shutil.ignore_patterns(".*"))
    shutil.copy(ROOT / "tests/stored/format-1/runs.jsonl", "out")
    are_kept = by_hand("out", ["plots/mine.pdf", "tables/table3.tex", "tables/mine.md"])
    before = set(contents().values())
    cli("report", "out", code=1)
    assert are_kept() and before <= set(contents().values())
    assert not list(Path("out").glob("tables/table4.*")) and list(Path("out").glob("earlier-report-1/plots/*.pdf"))


@pytest.mark.parametrize("name", ["results.csv", "runs.jsonl"])
def test_somebody_elses_results_are_not_written_to(name):
    Path(name).write_text("precious")
    cli("run", config(["witness"]), "--out", ".", code=2)
    assert Path(name).read_text() == "precious"


def test_an_experiment_does_not_write_over_its_data():
    Path("parts").mkdir()
    TABLE.to_parquet("parts/part.parquet")
    shutil.make_archive("data", "zip", "parts")
    datasets = [{"name": name, "path": name, "min_support": 2} for name in ("parts", "data.zip")]
    settings = config([program("a", "print('found 1')")], datasets=datasets)
    assert "is an input" in cli("run", settings, "--out", "parts/out", code=2).stderr
    cli("run", settings, "--out", "out")
    before = contents()
    for archive in ("data.zip", "parts/study.zip"):
        assert " input" in cli("bundle", "out", "-o", archive, code=2).stderr
    assert contents() == before
