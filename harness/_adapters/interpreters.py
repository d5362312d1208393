"""Where a Python miner runs: in our interpreter, in one that its entry names, or in the peers' own environment."""

import json
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import platformdirs

from miners import InputError
from miners._base import notice, user_path

PEERS_VARIABLE = "INTERVALBENCH_PEERS"
# Stands for the peers' interpreter, whose path differs from machine to machine.
PEERS = "<peers>"
# pysubgroup needs NumPy 1, so the peers cannot share our environment.
PEER_PACKAGES = ("pysubgroup>=0.9,<0.10", "prim>=1,<2", "scikit-learn>=1.4", "highspy>=1.8")
HOW_TO_GET_PEERS = "'intervalbench install-peers' gets it."
_BORROWED = ("harness", "miners", "lazy_loader", "psutil")


def peers_folder() -> Path:
    return user_path(
        os.environ.get(PEERS_VARIABLE) or Path(platformdirs.user_cache_dir("intervalbench"), "peers")
    ).absolute()


def interpreter_path(python: str) -> str:
    return str(peers_folder() / "bin/python") if python == PEERS else python


def hosting(python: str = "") -> list[str]:
    """The command that starts `harness._hosted.main`."""
    if not python:
        return [sys.executable, "-m", "harness._hosted.main"]
    folders = {name: str(Path(spec.origin or "").parents[1]) for name in _BORROWED if (spec := find_spec(name))}
    return [
        interpreter_path(python),
        "-P",
        str(Path(folders["harness"], "harness/_hosted/elsewhere.py")),
        json.dumps(folders),
    ]


def install_peers() -> Path:
    """Build the environment, or bring it up to date."""
    folder = peers_folder()
    if folder.exists() and not (folder / "pyvenv.cfg").exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(f"{folder} is in use, and is no Python environment. Set {PEERS_VARIABLE} to another folder.")
    notice(f"Installing {', '.join(PEER_PACKAGES)} into {folder}.")
    pip = [
        interpreter_path(PEERS),
        "-m",
        "pip",
        "install",
        "--disable-pip-version-check",
        *PEER_PACKAGES,
    ]
    for command in ([sys.executable, "-m", "venv", str(folder)], pip):
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode:
            raise InputError(
                f"The peers could not be installed:\n{(done.stdout + done.stderr)[-1500:]}\n"
                "Check the network. pysubgroup needs NumPy 1, which is built for Python 3.12 at most."
            )
    return folder
