"""A miner's code: the user's files on which its results depend.

Those are the files and folders that its entry names, and every source file in a script's language that lies in the
script's folder, below it, or on its search path. Nobody can tell which of those sources a run will load, so a change to
any of them runs the cells again. Only those that the scripts mention travel, to a worker or into a bundle.
"""

import json
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from harness._base.checksums import checksum, file_checksum
from harness._base.host import is_environment, is_installed
from harness._base.process import ask
from harness._results.journal import JOURNAL
from miners import InputError
from miners._base.files import user_path

_PYTHON = (".py", ".so")
_SCRIPTS = (".py", ".sh", ".bash", ".R", ".r", ".jl", ".pl", ".pm", ".rb", ".js", ".m", ".java")
CODE_SUFFIXES = (*_SCRIPTS, ".so", ".dylib", ".jar", ".class")
_MAX_NAMED, _MAX_SEARCHED = 5000, 500_000
_IMPORT = re.compile(r"(?:\bfrom\s+([\w.]+)\s+)?\bimport\s+(\([^)]*\)|[\w., \t]+)")
_QUOTED = re.compile(r"""(["'])([^"'\n\0]{1,300})\1""")
_COMPUTED_IMPORT = re.compile(r"__import__|import_module|runpy|pkgutil|spec_from_file_location")
_EXTENDS_THE_PATH = re.compile(r"sys\.path|addsitedir")
_GOES_UP = re.compile(r"""parent\.parent|parents\[|dirname\(\s*[\w.]*dirname|pardir|["']\.\./?["']""")
# This runs in the miner's own interpreter. It prints the version and the places of each package that it is asked for.
_WHERE_ARE = """
import importlib.metadata, importlib.util, json, sys
found = {}
for name in sys.argv[1:]:
    spec = importlib.util.find_spec(name)
    if spec:
        version = "".join(known.version for known in importlib.metadata.distributions(name=name))
        found[name] = version, list(spec.submodule_search_locations or [spec.origin])
print(json.dumps(found))
"""


class Code:
    def __init__(self, base: Path, env: dict[str, str]) -> None:
        self.base = base
        self.env = env
        self.digests: dict[str, str] = {}  # of the files that travel, by their paths
        self.folders: list[Path] = []  # which the entry names
        self.import_folders: list[Path] = []  # in which Python finds files, though the entry does not say so
        self.versions: dict[str, str] = {}  # of the installed packages that the scripts import
        self.unmentioned: list[Path] = []  # the sources that count, and do not travel
        self.python: list[str] = []  # the command of its interpreter, where that is known
        self._roots: dict[Path, list[Path]] = {}  # the folders that are searched, each with the code below it
        self._unread: list[Path] = []
        self._suffixes: set[str] = set()  # of the scripts' languages
        self._words: set[str] = set()  # which the scripts mention
        self._imports: set[str] = set()
        self._looked_for: set[str] = {"harness", "miners", *sys.stdlib_module_names}
        self._takes_any_module = False
        self._install_dates: dict[str, int] = {}

    def add(self, path: Path) -> None:
        """Count a file or a folder that the entry names."""
        if not path.is_dir():
            self._add_file(path)
            return
        if is_installed(path, self.base) or path in (Path(path.anchor), Path.home(), *_temporary_folders()):
            return
        self.folders.append(path)
        # The config's own folder also holds the paper and its notes.
        holds_the_config = self.base.resolve().is_relative_to(path.resolve())
        files = [file for file in _files_below(path) if file.suffix in CODE_SUFFIXES or not holds_the_config]
        if len(files) > _MAX_NAMED:
            raise InputError(f"{path} has over {_MAX_NAMED:,} files. Name only those that the miner needs.")
        self.digests |= {str(file): _digest(file) for file in files}

    def add_python(self, text: str, folders: Iterable[Path] = ()) -> None:
        """Count what some Python code imports, or may import from `folders`."""
        self._suffixes.update(_PYTHON)
        for folder in (*folders, *search_folders(self.env, "PYTHONPATH")):
            self._search(folder)
        for package, names in _IMPORT.findall(text):
            self._words.update(re.findall(r"\w+", f"{package} {names}"))
            modules = [package] if package else re.findall(r"(?:^|,)\s*(\w+)", names)
            self._imports.update(module.partition(".")[0] for module in modules)
        for _, quoted in _QUOTED.findall(text):
            self._words.update(quoted.split("/"))
        self._takes_any_module |= bool(_COMPUTED_IMPORT.search(text))

    def complete(self) -> str:
        """Add all that the named files lead to. Return a checksum of what counts and does not travel, if any does."""
        self._add_search_paths()
        while True:
            while self._unread:
                self._read_script(self._unread.pop())
            mentioned = [(root, file) for root, file in self._candidates() if self._is_mentioned(root, file)]
            for root, file in mentioned:
                self._add_file(file, is_named=False)
                if file.suffix in _PYTHON and root not in self.import_folders:
                    self.import_folders.append(root)
            if not mentioned and not self._find_packages():
                break
        sources = {file: root for root, file in self._candidates() if file.suffix in self._suffixes}
        self.unmentioned = sorted(sources)
        digests = sorted((str(file.relative_to(root)), _digest(file)) for file, root in sources.items())
        return checksum(digests, self._install_dates) if digests or self._install_dates else ""

    @property
    def uses_our_miners(self) -> bool:
        return "miners" in self._imports

    def _add_file(self, path: Path, is_named: bool = True) -> None:
        self.digests[str(path)] = _digest(path)
        if path.suffix not in _SCRIPTS and not _shebang(path):
            return
        if not is_installed(path, self.base) and is_named:
            self._search(path.resolve().parent if path.is_symlink() else path.parent)
        if not is_installed(path, self.base) or "python" in _shebang(path):
            self._unread.append(path)

    def _add_search_paths(self) -> None:
        for name, value in self.env.items():
            for path in search_folders(self.env, name) if is_search_path(name) else [Path(value)]:
                if not path.is_absolute() or is_installed(path, self.base):
                    continue
                if path.is_dir() and (name in ("PATH", "PYTHONPATH") or not is_search_path(name)):
                    self.folders.append(path)
                    self._search(path)
                elif is_search_path(name) or path.suffix in CODE_SUFFIXES:
                    for part in existing(path):
                        self.add(part)

    def _search(self, folder: Path) -> None:
        folder = Path(os.path.normpath(self.base / folder))
        if folder not in self._roots and folder.is_dir() and not is_installed(folder, self.base):
            files = _files_below(folder)
            self._roots[folder] = [file for file in files if file.suffix in CODE_SUFFIXES or os.access(file, os.X_OK)]

    def _read_script(self, path: Path) -> None:
        text = path.read_text(errors="replace")
        if path.suffix != ".py" and "python" not in _shebang(path):
            # A shell has no modules to look for, so it runs only what its script names.
            self._suffixes |= {path.suffix} - {"", ".sh", ".bash"}
            self._words.update(re.findall(r"[\w.+-]+", text))
            return
        if not self.python and "python" in _shebang(path):
            self.python = _shebang(path).split()
        self.add_python(text, _folders_put_on_the_path(path, text))

    def _candidates(self) -> Iterator[tuple[Path, Path]]:
        known = {os.path.normpath(path) for path in self.digests}
        return ((root, file) for root, files in self._roots.items() for file in files if str(file) not in known)

    def _is_mentioned(self, root: Path, file: Path) -> bool:
        *folders, name = file.relative_to(root).parts
        if file.suffix in _PYTHON and self._takes_any_module:
            return True
        if not self._words.issuperset(folders):
            return False
        module = name.partition(".")[0]
        is_imported = module in self._words or (bool(folders) and module in ("__init__", "__main__"))
        # A script names a folder of classes, and not each of them.
        is_on_a_class_path = file.suffix in (".class", ".jar") and bool(folders)
        return name in self._words or is_on_a_class_path or (file.suffix in _PYTHON and is_imported)

    def _find_packages(self) -> bool:
        """Ask the interpreter for the imports that no folder has. Tell whether there were any."""
        tops = {file.relative_to(root).parts[0].partition(".")[0] for root in self._roots for file in self._roots[root]}
        names = sorted(filter(str.isidentifier, self._imports - self._looked_for - tops))
        if not names or not self.python:
            return False
        self._looked_for.update(names)
        printed, _, exit_code = ask([*self.python, "-c", _WHERE_ARE, *names], self.env)
        found = {} if exit_code else json.loads(printed.splitlines()[-1])
        for name, (version, places) in found.items():
            for place in filter(Path.exists, map(Path, filter(None, places))):
                if is_installed(place, self.base):
                    self.versions[name] = version
                    # A package that is installed again after an edit keeps its version.
                    self._install_dates[name] = _install_date(place)
                else:
                    self._search(place.parent)
        return True


def existing(path: Path) -> list[Path]:
    """Return what a part of a search path stands for. Java's `lib/*` is the archives in a folder."""
    if path.name == "*":
        return [path.parent] if path.parent.is_dir() else []
    return [path] if os.path.exists(path) else []  # noqa: PTH110  # A word may be too long for a name.


def holds_code(folder: Path) -> bool:
    return any(file.suffix in CODE_SUFFIXES for file in _files_below(folder))


def _temporary_folders() -> list[Path]:
    return [Path(name) for name in ("/tmp", "/var/tmp", "/dev/shm", os.environ.get("TMPDIR", "/tmp"))]


def _install_date(place: Path) -> int:
    files = [file for file in place.iterdir() if file.is_file()] if place.is_dir() else [place]
    return max((int(file.stat().st_mtime) for file in files), default=0)


def _digest(path: Path) -> str:
    try:
        return file_checksum(path)
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}). Check the path.") from error


def _shebang(path: Path) -> str:
    with path.open("rb") as file:
        line = file.readline(300)
    return os.fsdecode(line[2:]) if line.startswith(b"#!") else ""


def _files_below(folder: Path) -> Iterator[Path]:
    """Yield a folder's files, without hidden ones, bytecode, environments and results."""
    visited = set()
    searched = 0
    for place, folders, names in os.walk(folder, followlinks=True):
        here = Path(place)
        is_passed_over = JOURNAL in names or is_environment(here) or here.resolve() in visited
        if is_passed_over and here != folder:
            folders.clear()
            continue
        visited.add(here.resolve())
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__pycache__", "node_modules")))
        searched += len(names)
        if searched > _MAX_SEARCHED:
            raise InputError(f"{folder} has over {_MAX_SEARCHED:,} files. Give the miner a folder of its own.")
        yield from (here / name for name in sorted(names) if not name.startswith(".") and (here / name).is_file())


def _folders_put_on_the_path(script: Path, text: str) -> list[Path]:
    """Return the folders that a script may add to `sys.path`: any near it that it names, or else the one above it."""
    if not _EXTENDS_THE_PATH.search(text):
        return []
    names = {quoted for _, quoted in _QUOTED.findall(text) if quoted.strip("./~")}
    places = (start / user_path(name) for name in sorted(names) for start in script.parents[:3])
    folders = [place for place in places if os.path.isdir(place) and place not in _temporary_folders()]  # noqa: PTH112
    return folders or (list(script.parents[1:2]) if _GOES_UP.search(text) else [])


# The paths in a config's entry for a miner.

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
        return os.pathsep.join(
            os.path.normpath(base / entry) if _is_relative(entry, base) else entry for entry in entries
        )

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
