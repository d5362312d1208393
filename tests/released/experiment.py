"""An experiment on users' programs. The keys of its cells must not change, or stored runs would be done again."""

from pathlib import Path

from tests.helpers import config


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
