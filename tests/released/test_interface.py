"""What is released may grow, and must not otherwise change."""

import json
import pickle
import shutil
from decimal import Decimal
from pathlib import Path

import pytest

import miners
from tests.helpers import cli, config
from tests.released.experiment import lay_out_experiment
from tests.released.interface import current

HERE = Path(__file__).parent


@pytest.fixture(params=sorted(HERE.glob("interface-*.json")), ids=lambda path: path.stem)
def release(request):
    """The default time limit behaves as it did. It used to print as 30, though naming 30 gave another answer."""
    released = json.loads(request.param.read_text())
    for name in ("discover", "tradeoff"):
        for parameter in released["signatures"].get(name, []):
            parameter[2] = "'auto'" if parameter[0] == "time_limit" else parameter[2]
    for flag in filter(None, [released["commands"].get("discover", {}).get("--time-limit")]):
        flag[:] = ["auto" if part == "30s" else part for part in flag]
    return released


@pytest.fixture(scope="module")
def now():
    return json.loads(json.dumps(current()))


def test_calls_keep_working(now, release):
    for name, released in release["signatures"].items():
        parameters = now["signatures"][name]
        positional = [p for p in released if p[1] in ("POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")]
        assert parameters[: len(positional)] == positional, name
        assert all(p in parameters for p in released), name
        assert all(p[2] is not None for p in parameters if p not in released), name
    for name, members in release["classes"].items():
        assert set(members) <= set(now["classes"][name]), name


def test_commands_and_flags_keep_working(now, release):
    for name, flags in release["commands"].items():
        assert {flag: now["commands"][name].get(flag) for flag in flags} == flags, name
        assert not any(required for flag, (required, *_) in now["commands"][name].items() if flag not in flags)


def test_config_keys_keep_their_defaults(now, release):
    for name, keys in release["config"].items():
        assert {key: now["config"][name].get(key, "gone") for key in keys} == keys, name
        assert set(now["required"][name]) <= set(release["required"][name])


def test_miners_and_datasets_keep_their_names(now, release):
    for kind in ("miners", "datasets"):
        assert set(release.get(kind, [])) <= set(now[kind])


def test_output_columns_keep_their_places(now, release):
    for name, columns in release["columns"].items():
        assert now["columns"][name][: len(columns)] == columns


def test_released_pickles_load():
    plain, exact = pickle.loads((HERE / "patterns.pickle").read_bytes())
    assert type(plain) is miners.Pattern and plain == miners.closure(miners.example(), {"m3": (6, 8)})
    assert str(plain) == "4 ≤ m1 ≤ 5 and m3 ≥ 6"
    assert exact["m1"] == (Decimal("0.5"), Decimal("0.5"))
    assert pickle.loads(pickle.dumps(plain)) == plain


def test_a_released_folder_resumes_and_compares():
    """runs.jsonl beside this file is what the release recorded for this program."""
    Path("a.sh").write_bytes(b"#!/bin/sh\necho found 13\n")
    Path("a.sh").chmod(0o755)
    for folder in ("before", "out"):
        Path(folder).mkdir()
        shutil.copy(HERE / "runs.jsonl", folder)
    entry = {"name": "a", "kind": "closed", "command": ["./a.sh", "{input}"], "count": r"found (\d+)"}
    assert "1 finished run kept, 1 to go" in cli("run", config([entry], repeats=2), "--out", "out").stderr
    assert "Counts that differ: 0, in 1 common" in cli("compare", "before", "out").stdout


def test_a_folder_of_format_3_resumes_every_kind_of_cell():
    """runs-6de63ab.jsonl is what that release recorded for `lay_out_experiment`."""
    Path("out").mkdir()
    shutil.copy(HERE / "runs-6de63ab.jsonl", "out/runs.jsonl")
    assert "6 finished runs kept, 0 to go" in cli("run", lay_out_experiment(), "--out", "out").stderr
