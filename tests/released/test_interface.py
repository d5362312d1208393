"""The documented names, options, keys and columns of release 0.1.0 may be added to, and must not otherwise change."""

import json
from pathlib import Path

import pytest

from miners._tables.options import READ_OPTIONS
from tests.released.interface import current


@pytest.fixture
def release():
    return json.loads(Path(__file__).with_name("interface-0.1.0.json").read_text())


@pytest.fixture(scope="module")
def now():
    return json.loads(json.dumps(current()))


def test_calls_keep_working(now, release):
    for name, released in release["signatures"].items():
        parameters = now["signatures"][name]
        positional = [p for p in released if p[1] in ("POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")]
        assert [p[:2] for p in parameters[: len(positional)]] == [p[:2] for p in positional], name
        as_options = READ_OPTIONS if ["options", "VAR_KEYWORD", None] in parameters else {}
        # A parameter that was required may have gained a default.
        accepted = parameters + [[*p[:2], None] for p in parameters]
        assert all(p in accepted or p[0] in as_options for p in released), name
        assert all(p[2] is not None for p in parameters if p not in released), name
    for name, members in release["classes"].items():
        assert set(members) <= set(now["classes"][name]), name


def test_commands_and_flags_keep_working(now, release):
    for name, flags in release["commands"].items():
        assert {flag: now["commands"][name].get(flag) for flag in flags} == flags, name
        assert not any(required for flag, (required, *_) in now["commands"][name].items() if flag not in flags)


def test_config_keys_keep_their_defaults(now, release):
    for name, keys in release["config"].items():
        for key, default in keys.items():
            # A key that can be swept holds its one default in a list.
            assert now["config"][name][key] in (default, [default]), (name, key)
        assert set(now["required"][name]) <= set(release["required"][name])


def test_miners_and_datasets_keep_their_names(now, release):
    for kind in ("miners", "datasets"):
        assert set(release.get(kind, [])) <= set(now[kind])


def test_output_columns_keep_their_names(now, release):
    for name, columns in release["columns"].items():
        assert set(columns) <= set(now["columns"][name]), name
