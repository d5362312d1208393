"""The paths in a config's entry for a miner."""

import json
import os
import re
import stat
from contextlib import suppress
from pathlib import Path

from miners._base.paths import user_path

_BASE = "{base}"
BUNDLED_PROGRAMS = "intervalbench-programs.json"


def at_home(word: str) -> str:
    """Expand `~` where a shell would: at the start, and after the `=` of an option or the `:` of a search path."""
    return (
        re.sub(r"(?:^|(?<=[=:]))~[\w.-]*(?=/|$)", lambda found: str(user_path(found[0])), word)
        if "~/" in word or word == "~"
        else word
    )


def is_search_path(variable: str) -> bool:
    return variable.endswith("PATH")


def _is_relative(entry: str, base: Path) -> bool:
    """Tell a relative path from another value. Java's `lib/*` stands for the archives in a folder."""
    return bool(entry) and os.path.exists(base / entry.removesuffix("*"))  # noqa: PTH110


def whole_env(env: dict[str, str], base: Path) -> dict[str, str]:
    """Start relative search paths from the config's folder, since a run starts in a scratch folder."""

    def whole(name: str, value: str) -> str:
        value = value.replace(_BASE, str(base))
        if not is_search_path(name):
            return value
        entries = value.split(os.pathsep)
        return os.pathsep.join(os.path.normpath(base / own) if _is_relative(own, base) else own for own in entries)

    return {name: whole(name, value) for name, value in env.items()}


def search_folders(env: dict[str, str], variable: str) -> list[Path]:
    return [Path(entry) for entry in env.get(variable, os.environ.get(variable, "")).split(os.pathsep) if entry]


def restore_modes(base: Path) -> None:
    """Make a bundle's programs executable again. Some tools for zip archives forget which they are."""
    with suppress(OSError, ValueError, TypeError):
        for name in json.loads((base / BUNDLED_PROGRAMS).read_bytes()):
            path = (base / name).resolve()
            if path.is_relative_to(base.resolve()) and not os.access(path, os.X_OK):
                path.chmod(path.stat().st_mode | stat.S_IXUSR)
