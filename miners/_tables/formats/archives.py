"""From a file's bytes to its text: archives, formats that are refused, and encodings."""

import bz2
import gzip
import io
import json
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import pairwise
from pathlib import PurePosixPath
from typing import Any

from charset_normalizer import from_bytes

from miners._base.errors import InputError, some
from miners._base.notices import notice
from miners._tables.options import ReadOptions, check_bytes

# Formats that are not read. Some would pass for text in columns, so they are recognised and named.

# How a file starts, what it is, and a function that reads it.
_SIGNATURES = (
    (rb"\x93NUMPY", "a NumPy .npy file", "numpy.load"),
    (rb"\x80[\x02-\x05]", "a Python pickle", "pandas.read_pickle"),
    (rb"\x89HDF", "an HDF5 file", "pandas.read_hdf"),
    (rb"SQLite format 3\0", "an SQLite database", "pandas.read_sql"),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", "scipy.io.loadmat"),
    (rb"(RDX\d\n)?X\n\0\0\0", "an R data file", ""),
    (rb"ORC[\0-\x1f](?=.{0,200}\0)", "an ORC file", "pandas.read_orc"),
    (rb"%%MatrixMarket", "a Matrix Market file", "scipy.io.mmread"),
    (rb"%PDF-", "a PDF document", ""),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", ""),
    (rb"7z\xbc\xaf|Rar!\x1a", "a 7z or RAR archive", ""),
)
_SAMPLE = 200_000
_NUMBER = r"[-+]?[\d.]+(?:[eE][-+]?\d+)?"
_LIBSVM = re.compile(rf"(?:{_NUMBER}(?:,{_NUMBER})*)?(?:\s+qid:\d+)?(?:(?:^|\s+)\d+:{_NUMBER})*\s*(?:#.*)?")
_SPMF = re.compile(r"[-\d<> ]+ -1 -2|[-\d ]+ #SUP:.*|\d+( \d+)+:[-\d.]+:[-\d. ]+")


def foreign(source: str, what: str, loader: str = "") -> InputError:
    python = f", or load it with {loader} and pass the table to the library" if loader else ""
    return InputError(f"{source}: this is {what}, a format that is not read. Save the table as CSV or Parquet{python}.")


def refuse_foreign_bytes(data: bytes, source: str) -> None:
    for signature, what, loader in _SIGNATURES:
        if re.match(signature, data, re.DOTALL):
            raise foreign(source, what, loader)


def refuse_foreign_text(text: str, source: str) -> None:
    head = text[:_SAMPLE].strip()
    if _is_json(head):
        raise foreign(source, "JSON other than JSON Lines", "pandas.read_json")
    if re.match(r"<(\?xml|!doctype|html|table)\b", head, re.IGNORECASE):
        raise foreign(source, "HTML or XML", "pandas.read_html")
    whole_words = head if len(text) <= _SAMPLE else head.rpartition("\n" if "\n" in head else " ")[0]
    lines = [line for line in map(str.strip, whole_words.split("\n")[:200]) if line and line[0] not in "#%"]
    if all(map(_LIBSVM.fullmatch, lines)) and any(re.search(r"\s\d+:", line) for line in lines):
        raise foreign(source, "LIBSVM data", "sklearn.datasets.load_svmlight_file")
    if lines and (lines[0].startswith(("@CONVERTED_FROM", "@ITEM=")) or all(map(_SPMF.fullmatch, lines))):
        raise foreign(source, "SPMF data")
    if _are_transactions(lines):
        raise foreign(source, "a list of transactions, as SPMF and FIMI have them")


def _is_json(head: str) -> bool:
    """Tell whether a text is JSON. A header such as `[mm],[kg]` starts with a bracket too."""
    if re.match(r'\[\s*[\[{]|\{\s*"[^"\n]*"\s*:', head):
        return True
    first = head.partition("\n")[0]
    with suppress(ValueError, RecursionError):
        return head.startswith("[") and bool(json.loads(first if "," in first and first.endswith("]") else head))
    return False


def _are_transactions(lines: list[str]) -> bool:
    """Tell whether these are rows of rising whole numbers between spaces, of several lengths."""
    if not all(re.fullmatch(r"[0-9]{1,18}( [0-9]{1,18})*", line) for line in lines):
        return False
    rows = [list(map(int, line.split())) for line in lines]
    thousands = all(re.fullmatch(r"\d{1,3}( \d{3})*", line) for line in lines)
    return not thousands and len(set(map(len, rows))) > 1 and all(a < b for row in rows for a, b in pairwise(row))


# From bytes to text with plain line ends.

# With more to choose from, a few signs such as µ and ° are taken for Chinese.
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be", "cp1252"]
_UTF_8 = ("utf-8", "utf8", "utf_8", "utf-8-sig", "utf_8_sig")
# Read with letters of the wrong width, a text starts with zeros, or has no ASCII sign at all.
_LIKE_A_TABLE = re.compile(r"(?!.{0,3}\0).{0,1000}?[ -~]", re.DOTALL)


def as_utf8(data: bytes, source: str, options: ReadOptions, cure: str = "") -> bytes:
    """Return a text in UTF-8, with plain line ends. `cure` replaces the advice on options, for a file that has none."""
    # Decoding a long text of ASCII, only to encode it again, would take as long as parsing it.
    is_ready = data.isascii() and b"\0" not in data and (options.given["encoding"] or "utf-8").lower() in _UTF_8
    if not is_ready:
        data = _decoded(data, source, options, cure).encode(errors="replace")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # Old Windows programs end a file with Ctrl-Z.
    return data.rstrip(b"\x1a")


def decode(data: bytes, source: str, options: ReadOptions, cure: str = "") -> str:
    return as_utf8(data, source, options, cure).decode()


def _decoded(data: bytes, source: str, options: ReadOptions, cure: str) -> str:
    advice = cure or f"Name its encoding, as in {options.spell('encoding', 'cp1251')}."
    encoding = options.given["encoding"] or _encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{source}, line {line}: this does not look like text in {encoding}. {advice}") from error
    except (LookupError, ValueError) as error:
        raise InputError(f"{source}: {encoding!r} is no text encoding. Try utf-8, utf-16 or cp1252.") from error
    # Some programs pad a file with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{source}, line {line}: a zero byte; this does not look like text. {advice}")
    if encoding == "cp1252" and not options.given["encoding"]:
        notice(f"{source}: not UTF-8, so the file is read as Windows-1252. Do names look wrong? {advice}")
    return text.replace("\x85", "\n").replace("\u2028", "\n")


def _encoding_of(data: bytes) -> str:
    # The library ranks encodings by how much the text is like prose, which a table is not. So its verdict on mess is
    # switched off, and UTF-8 comes first wherever it fits.
    matches = from_bytes(data, cp_isolation=_ENCODINGS, threshold=1.0, preemptive_behaviour=False)
    fitting = [name for match in matches if _LIKE_A_TABLE.match(str(match)) for name in match.could_be_from_charset]
    return "utf-8" if "utf_8" in fitting or not fitting else fitting[0]


# gzip, bzip2, xz, zip and tar files that hold one table. The size limit is enforced while they unpack.

_CHUNK = 1 << 22
_MAX_LAYERS = 4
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
    for _ in range(_MAX_LAYERS):
        try:
            inner = _open(data, source)
            if inner is None:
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
