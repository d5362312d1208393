"""SHA-256 of files and of plain data."""

import hashlib
import json
from pathlib import Path


def file_checksum(path: Path) -> str:
    """Return that of a file, or of a folder that holds one table in parts."""
    if path.is_dir():
        from miners._tables.formats.parts import files_in

        return checksum([(str(part.relative_to(path)), file_checksum(part)) for part in files_in(path)])
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def checksum(*values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()
