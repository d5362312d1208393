"""The result folders of each format open and resume. No folder here is ever regenerated."""

import csv
import shutil
from pathlib import Path

import pytest

from tests.helpers import ROOT, cli, config, lines_of

STORED = Path(__file__).parent


@pytest.mark.parametrize("version", [1, 2, 3, 4, 5, 6])
def test_every_format_opens_whole(version):
    """The fixture is never regenerated: it stands for the folders that users keep."""
    shutil.copytree(ROOT / "tests" / "stored" / f"format-{version}", "out")
    stored = list(csv.DictReader(lines_of("out/results.csv")))
    cli("report", "out", code=1)
    assert {row["status"] for row in stored} >= {"ok", "timeout", "skipped", "failed", "mismatch"}
    assert [
        {column: row[column] for column in stored[0]} for row in csv.DictReader(lines_of("out/results.csv"))
    ] == stored


def lay_out_experiment():
    for name, answer in (("counts.sh", "found 13 in 0.001"), ("finds.sh", "best: flipper_length_mm >= 207")):
        Path(name).write_text(f"#!/bin/sh\necho '{answer}'\n")
        Path(name).chmod(0o755)
    counts = {"kind": "closed", "command": ["./counts.sh", "{input}", "{threads}"], "count": r"found (\d+)"}
    miners = [
        {"name": "plain", **counts},
        {"name": "timed", **counts, "time": r"in (\S+)", "env": {"MODE": "fast"}, "files": ["finds.sh"]},
        {"name": "finds", "kind": "best-pattern", "command": ["./finds.sh", "{level}"], "pattern": "best: (.*)"},
    ]
    datasets = [
        {"name": "example", "min_support": [2]},
        {"name": "penguins", "target": "species=Gentoo", "max_columns": [1], "level": ["mean", "60%"], "folds": 2},
        {"name": "penguins", "target": "body_mass_g", "max_columns": ["all"], "low": True, "level": [4000]},
        {"name": "penguins", "target": "sex=male", "max_columns": [2], "sets": True, "size_exponent": 0.5},
    ]
    return config(miners, datasets=datasets, threads=2)


def test_a_folder_of_format_1_resumes_and_compares():
    """resuming-1 is what format 1 recorded for this program."""
    Path("a.sh").write_bytes(b"#!/bin/sh\necho found 13\n")
    Path("a.sh").chmod(0o755)
    for folder in ("before", "out"):
        Path(folder).mkdir()
        shutil.copy(STORED / "resuming-1/runs.jsonl", folder)
    entry = {"name": "a", "kind": "closed", "command": ["./a.sh", "{input}"], "count": r"found (\d+)"}
    assert "1 finished run kept, 1 to go" in cli("run", config([entry], repeats=2), "--out", "out").stderr
    assert "Counts that differ: 0, in 1 common" in cli("compare", "before", "out").stdout


def test_a_folder_of_format_3_resumes_every_kind_of_cell():
    """resuming-3 is what format 3 recorded for `lay_out_experiment`."""
    Path("out").mkdir()
    shutil.copy(STORED / "resuming-3/runs.jsonl", "out/runs.jsonl")
    assert "6 finished runs kept, 0 to go" in cli("run", lay_out_experiment(), "--out", "out").stderr
