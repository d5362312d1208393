"""Where a Python miner runs: in our interpreter, in one that its entry names, or in the peers' own environment."""

import json
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import platformdirs

from miners import InputError
from miners._base.notices import notice
from miners._base.paths import user_path

PEERS_VARIABLE = "INTERVALBENCH_PEERS"
# These stand for interpreters whose paths differ from machine to machine.
PEERS = "<peers>"
OPTIKON = "<optikon>"
# Each one's place in the peers' folder, and its packages. pysubgroup needs NumPy 1, and optikon an older Numba.
ENVIRONMENTS = {
    PEERS: ("", ("pysubgroup>=0.9,<0.10", "prim>=1,<2", "ema-workbench>=2.5,<3", "scikit-learn>=1.4", "highspy>=1.8")),
    OPTIKON: ("optikon", ("optikon>=0.4,<0.5", "pandas")),
}
HOW_TO_GET_PEERS = "'intervalbench install-peers' gets it."
_BORROWED = ("harness", "miners", "lazy_loader", "psutil")


def peers_folder() -> Path:
    return user_path(
        os.environ.get(PEERS_VARIABLE) or Path(platformdirs.user_cache_dir("intervalbench"), "peers")
    ).absolute()


def interpreter_path(python: str) -> str:
    return str(peers_folder() / ENVIRONMENTS[python][0] / "bin/python") if python in ENVIRONMENTS else python


def hosting(python: str = "") -> list[str]:
    """Return the command that starts `harness._adapters.worker`."""
    if not python:
        return [sys.executable, "-m", "harness._adapters.worker"]
    folders = {name: str(Path(spec.origin or "").parents[1]) for name in _BORROWED if (spec := find_spec(name))}
    return [
        interpreter_path(python),
        "-P",
        str(Path(folders["harness"], "harness/_adapters/elsewhere.py")),
        json.dumps(folders),
    ]


def build_peers_environment() -> Path:
    """Build the environments, or bring them up to date."""
    folder = peers_folder()
    if folder.exists() and not (folder / "pyvenv.cfg").exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(f"{folder} is in use, and is no Python environment. Set {PEERS_VARIABLE} to another folder.")
    for python, (place, packages) in ENVIRONMENTS.items():
        notice(f"Installing {', '.join(packages)} into {folder / place}.")
        _install([sys.executable, "-m", "venv", str(folder / place)])
        _install([interpreter_path(python), "-m", "pip", "install", "--disable-pip-version-check", *packages])
    return folder


def _install(command: list[str]) -> None:
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise InputError(
            f"The peers could not be installed:\n{(done.stdout + done.stderr)[-1500:]}\n"
            "Check the network. pysubgroup needs NumPy 1, which is built for Python 3.12 at most."
        )
