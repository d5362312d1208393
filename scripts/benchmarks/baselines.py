"""Probes of library calls, and the plain C++ programs that they are held against."""

import atexit
import json
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.probes import Record, process
from harness._config.catalogue import DATA_VARIABLE, catalogue
from miners import InputError
from miners._base.files import user_path
from miners._tables.arguments import as_frame
from miners._tables.options import ReadOptions

YARDSTICKS_VARIABLE = "INTERVALBENCH_YARDSTICKS"
# A public function's name, the file of its data, and its options.
Call = tuple[str, str, dict[str, Any]]


@cache
def scratch() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="intervalbench-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def saved(frame: pd.DataFrame) -> str:
    path = scratch() / f"{len(list(scratch().iterdir()))}.parquet"
    frame.rename(columns=str).to_parquet(path)
    return str(path)


def named(name: str, columns: list[str] | None = None) -> pd.DataFrame:
    return as_frame(catalogue()[name].load(ReadOptions(columns=columns))).reset_index(drop=True)


def _output_of(command: list[str], cure: str, **options: Any) -> bytes:
    try:
        return subprocess.run(command, capture_output=True, check=True, **options).stdout
    except (OSError, subprocess.CalledProcessError) as error:
        raise InputError(f"{command[0]} failed ({error}). {cure}") from error


def library(calls: list[Call]) -> Record:
    """Time calls of the library in a process of their own.

    The figures of call number i are `seconds{i}` and `answer{i}`.
    """
    command = [sys.executable, "-P", str(Path(__file__).with_name("library_probe.py")), json.dumps(calls)]
    finished = process(*command)
    for index, record in enumerate(json.loads(finished["stdout"])):
        answer = record["answer"] if isinstance(record["answer"], dict) else {"answer": record["answer"]}
        finished |= {f"{name}{index}": value for name, value in {"seconds": record["seconds"], **answer}.items()}
    return finished


@cache
def _built(name: str, *flags: str) -> str:
    source = user_path(os.environ.get(YARDSTICKS_VARIABLE, "")) / f"{name}.cpp"
    if not source.is_file():
        raise InputError(f"{name}.cpp is no part of the project. Set {YARDSTICKS_VARIABLE} to a folder that has it.")
    program = str(scratch() / "".join([name, *flags]))
    _output_of(["g++", "-std=c++20", "-O3", "-march=native", *flags, str(source), "-o", program], "Install g++.")
    return program


def _as_input(frame: pd.DataFrame, size_first: bool) -> str:
    size = f"{len(frame)} {frame.shape[1]}\n" if size_first else ""
    return size + frame.to_csv(sep=" ", header=False, index=False)


def yardstick(name: str, frame: pd.DataFrame, *arguments: object, size_first: bool = False) -> Record:
    """Run a yardstick.

    Its first line starts with its answer and ends with its own time, which leaves out reading, as ours does.
    """
    text = _as_input(frame, size_first).encode()
    words = _output_of([_built(name), *map(str, arguments)], "", input=text).splitlines()[0].split()
    seconds = float(words[-1])
    return {"answer0": float(words[0]), "detail0": float(words[1]), "seconds0": seconds, "wall_s": seconds}


def sized_yardstick(name: str, frame: pd.DataFrame, *arguments: object) -> Record:
    """Run a yardstick that is built for the table's height, reads its size first, and reports on standard error."""
    words = next((words for words in (1, 2, 4, 8) if 64 * words >= len(frame)), 0)
    text = _as_input(frame, size_first=True)
    command = [_built(name, *([f"-DW={words}"] if words else [])), *map(str, arguments)]
    report = subprocess.run(command, input=text, text=True, capture_output=True, check=True).stderr.split()
    return {"answer": int(report[report.index("count") + 1]), "wall_s": float(report[report.index("cpu") + 1])}


def data_file(name: str) -> Path:
    found = next(user_path(os.environ.get(DATA_VARIABLE, "")).glob(f"**/{name}"), None)
    if found:
        return found.absolute()
    raise InputError(
        f"{name} is not in the folder that {DATA_VARIABLE} names. docs/performance.md says where it is from."
    )
