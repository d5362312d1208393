"""Paths as users type them."""

import os
from os import PathLike
from pathlib import Path


def user_path(path: "str | PathLike[str]") -> Path:
    """Expand a path as a shell would.

    `~` is the home folder. Unlike `Path.expanduser`, this leaves a name such as `~$book.xlsx` as it is.
    """
    return Path(os.path.expanduser(path))  # noqa: PTH111
