"""Find the user's own Python files that a miner rests on, so that a change to any of them runs its cells again."""

import ast
import os
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path

# In a run's folder, this file lists the user's modules that were imported, each path ended by a zero byte.
IMPORTED = "imported.txt"


@cache
def _libraries() -> list[Path]:
    ours = Path(__file__).parents[2]
    installed = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return [*map(Path, installed), ours / "harness", ours / "miners"]


def is_users(path: Path) -> bool:
    """Tell whether a file is none of Python's, of ours, or of an installed package's."""
    installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return not installed and not any(map(path.is_relative_to, _libraries()))


def _imports(file: Path) -> Iterator[tuple[int, str]]:
    """Yield the number of leading dots and the name of all that a file may import, in its functions too."""
    try:
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
    except (OSError, SyntaxError, ValueError, RecursionError):
        return
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from ((0, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ((node.level, ".".join(filter(None, [node.module, alias.name]))) for alias in node.names)


def _files_of(name: str, folders: Iterable[Path]) -> Iterator[Path]:
    """Yield the files that could be a dotted name's module, or a package above it."""
    parts = name.split(".")
    for folder in folders:
        for length in range(1, len(parts) + 1):
            stem = folder.joinpath(*parts[:length])
            candidates = [stem.with_suffix(".py"), stem / "__init__.py", stem.with_suffix(".so")]
            compiled = stem.parent.glob(f"{stem.name}.*.so") if stem.name.isidentifier() else []
            yield from filter(os.path.isfile, [*candidates, *compiled])


def imported_by(files: Iterable[Path], folders: Sequence[Path]) -> tuple[set[Path], set[str]]:
    """Follow the imports of some files through the user's folders.

    Returns those files with all that they lead to, and the names of the other packages that any of them imports.
    """
    found = set(files)
    waiting = list(found)
    packages = set()
    while waiting:
        file = waiting.pop()
        for dots, name in _imports(file) if file.suffix != ".so" else []:
            own = set(_files_of(name, file.parents[dots - 1 : dots] if dots else folders))
            if not own and not dots:
                packages.add(name.partition(".")[0])
            waiting += own - found
            found |= own
    return found, packages - set(sys.stdlib_module_names)


class ImportLog:
    """A finder of modules that finds none, and only writes down the user's. It catches names that are computed."""

    def __init__(self) -> None:
        self._log = Path(IMPORTED).absolute()

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> None:
        spec = PathFinder.find_spec(name, path)
        if spec and spec.has_location and spec.origin and is_users(Path(spec.origin)):
            with self._log.open("ab") as log:
                log.write(os.fsencode(spec.origin) + b"\0")


def logged_imports(folder: Path) -> list[Path]:
    log = folder / IMPORTED
    return [Path(os.fsdecode(path)) for path in log.read_bytes().split(b"\0")[:-1]] if log.is_file() else []
