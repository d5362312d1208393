"""Users' files: we write each whole or not at all, replace or remove only what we wrote, and spare the inputs.

A file that the user names as an output is theirs to replace, unless it is an input. `check_outputs` holds that. A file
whose name we choose, as in a result folder, is replaced only while it is as we wrote it. `OwnFiles` holds that.
"""

import hashlib
import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import combinations
from os import PathLike
from pathlib import Path

from miners._base.errors import InputError
from miners._base.notices import notice

# Write a file so that it appears whole or not at all.


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a hidden neighbour to write to. It takes the file's place if the block ends well."""
    partial = None
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file to write.")
        if path.exists() and not path.is_file():
            # A device or a pipe must be written to, not replaced.
            yield path
            return
        target = path.resolve()
        partial = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.partial")
        partial.touch(exist_ok=False)
        yield partial
        with partial.open("r+b") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"{path}: cannot write it ({error.strerror or error}). "
            "Check that the folder exists, is writable and has free space."
        ) from error
    finally:
        if partial is not None:
            with suppress(OSError):
                partial.unlink()


def write_text(path: Path, text: str) -> None:
    with atomic_path(path) as partial:
        partial.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")


# Paths as users type them.


def user_path(path: "str | PathLike[str]") -> Path:
    """Expand a path as a shell would.

    `~` is the home folder. Unlike `Path.expanduser`, this leaves a name such as `~$book.xlsx` as it is.
    """
    return Path(os.path.expanduser(path))  # noqa: PTH111


# The one rule for users' files: we replace or remove only what we wrote, and never write over an input.

STANDARD_STREAM = Path("-")


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuse an output that is an input, lies in a folder that is one, or is another output too."""
    files = [path for path in outputs if path and path != STANDARD_STREAM]
    sources = list(filter(None, inputs))
    for output in files:
        for source in sources:
            if _is_same_file(output, source):
                raise InputError(f"{output} is the input, and would be overwritten. Choose another name.")
            if source != STANDARD_STREAM and source.is_dir() and _lies_in(output, source):
                raise InputError(f"{output} lies in {source}, which is an input. Choose a place outside it.")
    for one, other in combinations(files, 2):
        if one.resolve() == other.resolve() or _is_same_file(one, other):
            raise InputError(f"{one} is named for two outputs. Give each its own file.")


def _is_same_file(output: Path, source: Path) -> bool:
    """Tell whether two names lead to one plain file, by whatever links. A device or a pipe loses nothing."""
    with suppress(OSError, ValueError):
        found = os.fstat(sys.stdin.fileno()) if source == STANDARD_STREAM else source.stat()
        return output.is_file() and os.path.samestat(output.stat(), found)
    return False


def _lies_in(output: Path, folder: Path) -> bool:
    places = (output.resolve(), output.parent.resolve() / output.name)
    is_a_part = output.is_file() and any(_is_same_file(output, part) for part in folder.rglob("*"))
    return is_a_part or any(place.is_relative_to(folder.resolve()) for place in places)


class OwnFiles:
    """The files that we have written into a folder. A list there has the checksum and the name of each."""

    LIST = ".intervalbench-written"

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._list = folder / self.LIST
        self._lines: set[str] = set()
        with suppress(FileNotFoundError):
            self._lines = set(self._list.read_text(encoding="utf-8", errors="replace").splitlines())

    def _line(self, path: Path, content: bytes) -> str:
        return f"{hashlib.sha256(content).hexdigest()}  {path.relative_to(self._folder).as_posix()}"

    def _save_list(self) -> None:
        write_text(self._list, "".join(f"{line}\n" for line in sorted(self._lines)))

    def is_ours(self, path: Path) -> bool:
        name = f"  {path.relative_to(self._folder).as_posix()}"
        if not any(line.endswith(name) for line in self._lines) or path.is_symlink() or not path.is_file():
            return False
        return self._line(path, path.read_bytes()) in self._lines

    def write(self, name: str, content: str | bytes) -> Path:
        """Write a file, and return its path. Where somebody else's has its name, ours stands beside that."""
        if isinstance(content, str):
            content = content.encode(errors="backslashreplace")
        wanted = path = self._folder / name
        while os.path.lexists(path) and not self.is_ours(path):
            path = path.with_stem(f"{path.stem}.new")
        if path != wanted and not os.path.lexists(path):
            notice(f"{wanted} is not as intervalbench wrote it, so it stays as it is. The new one is {path.name}.")
        # The list comes first, so that a crash in between leaves no file of ours that seems a stranger's.
        line = self._line(path, content)
        self._lines.add(line)
        self._save_list()
        path.parent.mkdir(exist_ok=True)
        with atomic_path(path) as partial:
            partial.write_bytes(content)
        return path

    def remove(self, paths: Iterable[Path]) -> None:
        """Delete those of the files that are ours."""
        for path in filter(self.is_ours, list(paths)):
            path.unlink()
        names = {line.partition("  ")[2] for line in self._lines}
        ours = filter(self.is_ours, (self._folder / name for name in names if not Path(name).is_absolute()))
        self._lines = {self._line(path, path.read_bytes()) for path in ours}
        self._save_list()
