"""From bytes to text with plain line ends."""

import re

from charset_normalizer import from_bytes

from miners._base.errors import InputError
from miners._base.notices import notice
from miners._tables.options import ReadOptions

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
