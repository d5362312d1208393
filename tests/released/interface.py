"""The public interface as plain data. The JSON file beside this one is what it was at the last release."""

import inspect
import json

import typer

import harness
import miners
from harness._adapters.registry import BUILT_IN
from harness._cli import app
from harness._config.catalogue import catalogue
from miners.sklearn import PatternFeatures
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
    called |= {"PatternFinder": harness.PatternFinder, "PatternFeatures": PatternFeatures}
    group = typer.main.get_command(app)
    schema = json.loads(cli("schema").stdout)
    sections = {"Experiment": schema, **schema["$defs"]}
    penguins = ROOT / "data/penguins.csv"
    extras = {"describe": True, "objects": True}
    rules = miners.rules(penguins, top=2, shuffles=0)
    findings = miners.discover(penguins, "sex=male", top=1)
    return {
        "signatures": {name: _parameters(value) for name, value in called.items()},
        "classes": _classes(*filter(inspect.isclass, public.values()))
        | {"PatternFeatures": sorted(name for name in vars(PatternFeatures) if not name.startswith("_"))},
        "commands": {name: _flags(command) for name, command in {"": group, **group.commands}.items()},
        "config": {
            name: {key: value.get("default") for key, value in section["properties"].items()}
            for name, section in sections.items()
        },
        "required": {name: section.get("required", []) for name, section in sections.items()},
        "miners": sorted(BUILT_IN),
        "datasets": sorted(catalogue()),
        "columns": {
            "closed": list(miners.closed_patterns(miners.example(), 4, **extras)),
            "generators": list(miners.generators(miners.example(), 4, closure=True, **extras)),
            "results": list(harness.load_results(ROOT / "tests/stored/format-5")),
            "narrow": list(miners.narrow_patterns(miners.example(), 2, max_width=1, **extras)),
            "columns": list(miners.columns(penguins)),
            "densest": list(miners.densest_patterns(penguins, top=1, shuffles=0)),
            "rules": list(rules),
            "exceptions": list(miners.exceptions(penguins, rules)),
            "checked": list(miners.check_rules(penguins, rules)),
            "scores": list(miners.evaluate(findings, penguins)),
            "curve": list(miners.tradeoff(penguins, "sex=male", ladder=True)),
            "findings": list(findings),
            "findings-holdout": list(miners.discover(penguins, "sex=male", top=1, holdout="30%")),
        },
    }
