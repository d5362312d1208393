"""gzip, bzip2, xz, zip and tar files that hold one table. The size limit is enforced while they unpack."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import PurePosixPath
from typing import Any

from miners._base.errors import InputError, some
from miners._tables.formats.foreign import foreign
from miners._tables.options import check_bytes

_CHUNK = 1 << 22
_MOST_LAYERS = 4
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_DAMAGE = (
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)


def read_limited(file: Any, source: str, unpacking: bool = False) -> bytes:
    content = io.BytesIO()
    while chunk := file.read(_CHUNK):
        content.write(chunk.encode(errors="replace") if isinstance(chunk, str) else chunk)
        check_bytes(source, content.tell(), unpacking)
    return content.getvalue()


def is_workbook(data: bytes) -> bool:
    if data.startswith(_ZIP):
        with suppress(*_DAMAGE), zipfile.ZipFile(io.BytesIO(data)) as archive:
            return any(name.startswith("xl/") or name == "content.xml" for name in archive.namelist())
    return data.startswith(b"\xd0\xcf\x11\xe0")


def unpacked(data: bytes, source: str) -> bytes:
    """Return the one file in an archive. Anything that is no archive comes back as it is."""
    for _ in range(_MOST_LAYERS):
        try:
            if (inner := _open(data, source)) is None:
                return data
            data = read_limited(inner, source, unpacking=True)
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(
                f"{source}: this compressed file or spreadsheet cannot be unpacked ({error}). "
                "Copy it again, or save it with no password."
            ) from error
    raise InputError(f"{source}: it holds archives within archives. Unpack it first.")


class _Streams:
    """bzip2 or xz streams, one after the other.

    Python's own files, and xopen with them, end in silence at padding or at a damaged stream, and so lose rows.
    """

    def __init__(self, data: bytes, new_stream: Callable[[], Any]) -> None:
        self._unread = data
        self._new_stream = new_stream
        self._stream = new_stream()

    def read(self, size: int) -> bytes:
        while True:
            if self._stream.eof:
                self._unread = self._stream.unused_data.lstrip(b"\0")
                if not self._unread:
                    return b""
                self._stream = self._new_stream()
            if self._stream.needs_input and not self._unread:
                raise EOFError("it ends in the middle of a stream")
            content = self._stream.decompress(self._unread, size)
            self._unread = b""
            if content:
                return content


def _open(data: bytes, source: str) -> Any:
    packed = io.BytesIO(data)
    if data.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=packed)
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P)", data):
        return _Streams(data, bz2.BZ2Decompressor)
    if data.startswith(b"\xfd7zXZ"):
        return _Streams(data, lzma.LZMADecompressor)
    if data.startswith(_ZIP) and not is_workbook(data):
        archive = zipfile.ZipFile(packed)
        return archive.open(_only((entry.filename for entry in archive.infolist() if not entry.is_dir()), source))
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        tape = tarfile.TarFile(fileobj=packed, ignore_zeros=True)
        return tape.extractfile(_only((entry.name for entry in tape if entry.isfile()), source))
    return None


def _only(names: Iterable[str], source: str) -> str:
    """Name the one file in an archive. macOS adds hidden files to its archives."""
    files = [name for name in names if not PurePosixPath(name).name.startswith(".")]
    if files and all(name.endswith(".npy") for name in files):
        raise foreign(source, "a NumPy .npz archive", "numpy.load")
    if len(files) != 1:
        held = f"{len(files):,} files: {some(map(repr, files))}" if files else "no file"
        raise InputError(f"{source}: this archive holds {held}. Unpack it, and name the one with the table.")
    return files[0]
