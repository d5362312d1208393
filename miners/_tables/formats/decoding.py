"""From bytes to text with plain line ends."""

import codecs

from miners._base.errors import InputError
from miners._base.notices import notice
from miners._tables.options import ReadOptions

# UTF-32's mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def _marked(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark names, or that the zero bytes of wide digits give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4000]
    zeros = tuple(2 * head[place::4].count(0) > len(head[place::4]) for place in range(4))
    wide = {(0, 1, 0, 1): "utf-16-le", (1, 0, 1, 0): "utf-16-be", (0, 1, 1, 1): "utf-32-le", (1, 1, 1, 0): "utf-32-be"}
    return next((encoding for pattern, encoding in wide.items() if pattern == zeros), None)


def decode(data: bytes, source: str, options: ReadOptions, cure: str = "") -> str:
    """Turn bytes into text. `cure` replaces the advice on options, for a file that has none."""

    def advice(example: str) -> str:
        return cure or f"Name its encoding, as in {options.spell('encoding', example)}."

    encoding = options.given["encoding"] or _marked(data)
    guessed = None
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise InputError(f"{source}, line {line}: this is not {encoding}. {advice('cp1252')}") from error
        # Digits are the same in every code page, so a wrong guess can spoil only names and labels.
        text, guessed = data.decode("cp1252", errors="replace"), line
    except (LookupError, ValueError) as error:
        raise InputError(f"{source}: {encoding!r} is no text encoding. Try utf-8, utf-16 or cp1252.") from error
    # Old Windows programs end a file with Ctrl-Z, and some pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        formats = "" if cure else " Tables are read from CSV, TSV, text, ARFF, xlsx, Parquet and Feather."
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{source}, line {line}: a zero byte; this does not look like text.{formats} {advice('utf-16')}"
        )
    if guessed:
        notice(
            f"{source}, line {guessed}: not UTF-8, so the file is read as Windows-1252. "
            f"Do names look wrong? {advice('cp1251')}"
        )
    for line_end in ("\r\r\n", "\r\n", "\r", "\x85", "\u2028"):
        text = text.replace(line_end, "\n")
    return text
