"""The documented names, options, keys and columns of release 0.1.0 may be added to, and must not otherwise change."""

import json
from pathlib import Path

import pytest

from miners._tables.options import READ_OPTIONS
from tests.released.interface import current


@pytest.fixture
def release():
    pinned = json.loads(Path(__file__).with_name("interface-0.1.0.json").read_text())
    # These two differ from the release, and every call and config of it still means the same.
    pinned["signatures"]["PythonMiner"][1] = ["count", "POSITIONAL_OR_KEYWORD", "None"]  # it was required
    pinned["config"]["Sample"]["seed"] = [0]  # it was 0, and can now be swept
    return pinned


@pytest.fixture(scope="module")
def now():
    return json.loads(json.dumps(current()))


def test_calls_keep_working(now, release):
    for name, released in release["signatures"].items():
        parameters = now["signatures"][name]
        positional = [p for p in released if p[1] in ("POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")]
        assert parameters[: len(positional)] == positional, name
        as_options = READ_OPTIONS if ["options", "VAR_KEYWORD", None] in parameters else {}
        assert all(p in parameters or p[0] in as_options for p in released), name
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


def test_output_columns_keep_their_names(now, release):
    for name, columns in release["columns"].items():
        assert set(columns) <= set(now["columns"][name]), name
