"""The datasets that have a name: find one, or download it."""

import hashlib
import os
import threading
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import platformdirs
import yaml

from harness._base.checksums import file_checksum
from harness._base.host import DATA
from miners import InputError
from miners._base.errors import VariableError
from miners._base.files import atomic_path, user_path
from miners._base.notices import notice
from miners._tables.files import raw_file
from miners._tables.formats.archives import unpacked
from miners._tables.options import ReadOptions
from miners._tables.raw import RawColumn, RawTable
from miners._tables.table import Table
from miners._tables.values.assembly import assemble

DATA_VARIABLE = "INTERVALBENCH_DATA"
_SECONDS = 5.0
_MAX_BYTES = 10_000_000


class UnavailableError(InputError):
    """A dataset that cannot be had just now. In an experiment that is a result, not a failure."""


@dataclass(frozen=True)
class NamedDataset:
    name: str
    title: str
    file: str
    sha256: str
    source: str
    credit: str
    url: str | None = None
    label_column: str | None = None
    megabytes: int = 0  # where it is large enough to need more time
    names: list[str] | None = None  # of the columns, for a file with no header
    gap: str | None = None  # the file's code for a missing value

    @property
    def cached(self) -> Path:
        return Path(platformdirs.user_cache_dir("intervalbench"), "data", self.file)

    @property
    def how_to_get(self) -> str:
        return f"Save {self.url} in a folder, and set {DATA_VARIABLE} to that folder."

    def find(self) -> Path | None:
        """Return the file, if it is on this machine. A damaged copy in the cache counts as absent."""
        if self.url is None:
            return self._checked(DATA / self.file, "Install intervalbench again.")
        folder = os.environ.get(DATA_VARIABLE)
        places = (f"{inner}{self.file}{packed}" for inner in ("", "*/") for packed in ("", ".gz"))
        for path in (path for place in places if folder for path in sorted(user_path(folder).glob(place))):
            try:
                return self._checked(path, f"Replace it with {self.url}, or mine it by its path.")
            except InputError as error:
                raise VariableError(f"{DATA_VARIABLE}: {error}") from error
        return self.cached if self.cached.is_file() and file_checksum(self.cached) == self.sha256 else None

    def _checked(self, path: Path, cure: str) -> Path:
        try:
            content = path.read_bytes()
            if hashlib.sha256(unpacked(content, str(path))).hexdigest() == self.sha256:
                return path
        except OSError as error:
            raise InputError(f"{path}: cannot read it ({error.strerror}). {cure}") from error
        raise InputError(f"{path}: its checksum is not that of the dataset {self.name!r}. {cure}")

    def raw(self, options: ReadOptions) -> RawTable:
        raw = raw_file(self.find() or self._download(), options.changed({"header": self.names is None}))
        raw.source = self.name
        for column, name in zip(raw.columns, self.names or [], strict=False):
            column.name = name
        if self.gap:
            raw.columns = [
                RawColumn(column.name, ["" if cell == self.gap else cell for cell in column.cells])
                for column in raw.columns
            ]
        if self.label_column and options.given["label_column"] is None:
            (labels,) = (column for column in raw.columns if column.name == self.label_column)
            raw.columns.remove(labels)
            raw.labels = list(labels.cells)
        return raw

    def load(self, options: ReadOptions) -> Table:
        return assemble(self.raw(options), options)

    def _download(self) -> Path:
        outcome: list[bytes | str] = []
        # requests' timeout covers neither a stalled name lookup nor a server that trickles.
        fetch = threading.Thread(target=lambda: outcome.append(_fetch(self.url or "")), daemon=True)
        fetch.start()
        fetch.join(1.5 * _SECONDS * (1 + self.megabytes))
        content = outcome[0] if outcome else "no answer in time"
        if isinstance(content, bytes) and hashlib.sha256(content).hexdigest() != self.sha256:
            content = "the download has the wrong checksum"
        if isinstance(content, str):
            raise UnavailableError(f"{self.name} is unavailable ({content}). {self.how_to_get}")
        try:
            self.cached.parent.mkdir(parents=True, exist_ok=True)
            with atomic_path(self.cached) as partial:
                partial.write_bytes(content)
        except (OSError, InputError) as error:
            raise UnavailableError(
                f"{self.name} is unavailable (the cache is not writable). {self.how_to_get}"
            ) from error
        notice(f"Downloaded {self.name} to {self.cached}.")
        return self.cached


def _fetch(url: str) -> bytes | str:
    """Return the content, or why there is none."""
    import requests

    try:
        with requests.get(url, timeout=_SECONDS, stream=True) as response:
            if not response.ok:
                return f"the server answered {response.status_code}"
            content = b""
            for chunk in response.iter_content(1 << 16):
                content += chunk
                if len(content) > _MAX_BYTES:
                    return "the download is too large"
            return content
    except (OSError, ValueError) as error:
        # requests raises a plain OSError for a file of certificates that is not there.
        about_trust = isinstance(error, requests.exceptions.SSLError) or "TLS CA" in str(error)
        bundle = next((name for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE") if os.environ.get(name)), None)
        if about_trust and bundle:
            return f"the certificates that {bundle} names are absent or do not fit; correct or unset it"
        return "the download failed"


@cache
def catalogue() -> dict[str, NamedDataset]:
    entries = yaml.safe_load((DATA / "catalogue.yaml").read_text(encoding="utf-8"))
    return {name: NamedDataset(name, **entry) for name, entry in entries.items()}
