"""The public interface as plain data. `interface.json` beside this file is what it was at commit 9d0f78d."""

import inspect
import json

import typer

import harness
import miners
from harness._cli import app
from tests.helpers import ROOT, cli


def _parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def _classes(*classes):
    return {
        cls.__name__: sorted(
            {base.__name__ for base in cls.__mro__}
            | {name for name in dir(cls) if not name.startswith("_")}
            | set(getattr(cls, "__optional_keys__", ()))
        )
        for cls in classes
    }


def _flags(command):
    return {
        flag: [parameter.required, bool(getattr(parameter, "is_flag", False)), parameter.multiple, parameter.default]
        for parameter in command.params
        for flag in (*parameter.opts, *parameter.secondary_opts)
    }


def current():
    public = {name: getattr(package, name) for package in (miners, harness) for name in package.__all__}
    called = {name: value for name, value in public.items() if inspect.isfunction(value)}
    called |= {"Pattern": miners.Pattern, "PythonMiner": harness.PythonMiner}
    group = typer.main.get_command(app)
    schema = json.loads(cli("schema").stdout)
    sections = {"Experiment": schema, **schema["$defs"]}
    extras = {"describe": True, "objects": True}
    return {
        "signatures": {name: _parameters(value) for name, value in called.items()},
        "classes": _classes(*filter(inspect.isclass, public.values())),
        "commands": {name: _flags(command) for name, command in {"": group, **group.commands}.items()},
        "config": {
            name: {key: value.get("default") for key, value in section["properties"].items()}
            for name, section in sections.items()
        },
        "required": {name: section.get("required", []) for name, section in sections.items()},
        "columns": {
            "closed": list(miners.closed_patterns(miners.example(), 4, **extras)),
            "generators": list(miners.generators(miners.example(), 4, closure=True, **extras)),
            "results": list(harness.load_results(ROOT / "tests/stored/format-1")),
        },
    }
