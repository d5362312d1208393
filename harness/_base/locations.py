"""Where the shipped configs and data are, inside a wheel or a checkout; and which programs belong to their machine."""

import re
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent
CONFIGS = _ROOT / "configs"
DATA = _ROOT / "data"
_INTERPRETER = re.compile(r"(python|pypy|perl|ruby|node|java|julia|Rscript|R|octave|matlab|bash|sh|env|uv|conda)[\d.]*")


def is_interpreter(path: str) -> bool:
    """Tell whether a program is an interpreter.

    A copy of one would lose its libraries and packages, so every machine uses its own.
    """
    return bool(_INTERPRETER.fullmatch(Path(path).name))
