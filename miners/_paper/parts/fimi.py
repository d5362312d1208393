"""Read the FIMI format: one transaction a line, as whole numbers between spaces."""

from pathlib import Path

from miners._base.errors import InputError


def read_transactions(path: Path) -> list[list[int]]:
    """Read a FIMI file.

    A blank line is a transaction with no items, except at the end of the file, where editors leave them.
    """
    try:
        lines = path.read_bytes().removeprefix(b"\xef\xbb\xbf").rstrip().splitlines()
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}). Check the path.") from error
    transactions = []
    for number, line in enumerate(lines, 1):
        words = line.split()
        if words and (not b"".join(words).isdigit() or max(map(len, words)) > 18):
            word = next(word for word in words if not word.isdigit() or len(word) > 18)
            raise InputError(
                f"{path}, line {number}: {word[:40].decode(errors='replace')!r} is not an item. "
                "Write plain text, with whole numbers of up to 18 digits between spaces."
            )
        transactions.append([int(word) for word in words])
    return transactions
