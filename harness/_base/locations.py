"""Where the shipped configs and data are, inside a wheel or a checkout; and which files belong to their machine."""

import os
import re
import sys
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent
CONFIGS = _ROOT / "configs"
DATA = _ROOT / "data"
_INTERPRETER = re.compile(r"(python|pypy|perl|ruby|node|java|julia|Rscript|R|octave|matlab|bash|sh|env|uv|conda)[\d.]*")
_OF_THE_SYSTEM = ("/usr", "/bin", "/sbin", "/lib", "/System", "/opt/homebrew", sys.prefix, sys.base_prefix)


def is_installed(path: Path, base: Path) -> bool:
    """Tell whether a file or folder is the system's, ours or an installed package's, and so not the user's own.

    A config's folder, `base`, is the user's wherever it lies.
    """
    if not {"site-packages", "dist-packages"}.isdisjoint(path.parts):
        return True
    if is_interpreter(str(path)) and path.is_file():
        return True
    environments = (folder for folder in path.parents if is_environment(folder))
    places = (*map(Path, _OF_THE_SYSTEM), *environments, _PACKAGE, _PACKAGE.with_name("miners"))
    return any(path.is_relative_to(place) and not base.is_relative_to(place) for place in places)


def is_environment(folder: Path) -> bool:
    return any(os.path.lexists(folder / mark) for mark in ("pyvenv.cfg", "conda-meta"))


def is_interpreter(path: str) -> bool:
    """Tell whether a program is an interpreter.

    A copy of one would lose its libraries and packages, so every machine uses its own.
    """
    return bool(_INTERPRETER.fullmatch(Path(path).name))
