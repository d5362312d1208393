"""Which of the user's files go into a bundle, and the config that finds them there."""

import copy
import os
import re
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from harness._adapters.base import Adapter
from harness._base.locations import is_installed
from harness._cells.journal import Journal, Record
from harness._config.schema import MinerSpec
from harness._data.named import catalogue
from harness._planning.adapters import resolve_variants
from harness._planning.paths import at_home, is_search_path
from harness._planning.plan import named_digests
from harness._running.staleness import digest_now
from miners import InputError
from miners._base import some
from miners._tables import files_in

_RUN_AGAIN = "Restore it, or run the config again, so that the results are those of these files."


@dataclass
class Packing:
    config: dict[str, Any]
    files: dict[Path, str] = field(default_factory=dict)  # each with its place in the bundle
    folders: list[str] = field(default_factory=list)  # which have to be there, even if they are empty
    renamed: dict[str, str] = field(default_factory=dict)  # the datasets' paths
    inputs: list[Path] = field(default_factory=list)  # all that the experiment read
    needs: list[str] = field(default_factory=list)  # what is left out, in sentences


def _plain(path: Path | str) -> Path:
    return Path(os.path.normpath(path))


def pack(journal: Journal, folder: Path) -> Packing:
    plan = journal.plan
    assert plan is not None
    packing = Packing(copy.deepcopy(plan["config"]))
    datasets, miners = packing.config["datasets"], packing.config["miners"]
    has_files = any("path" in entry for entry in datasets) or any(
        {"command", "object"} & entry.keys() for entry in miners
    )
    if has_files and "base" not in plan:
        raise InputError(f"{folder} does not say where its config's files are. Run that config once more; it resumes.")
    base = (folder.resolve() / plan.get("base", "")).resolve()
    if not base.is_dir():
        raise InputError(
            f"{folder} has moved, and its config's files are not in {base}. Run the config once more; it resumes."
        )
    files = _data_files(packing, plan, base)
    folders: list[Path] = []
    for entry in miners:
        variants = _variants(packing, entry, plan["miners"][entry["name"]], base)
        own = [_plain(path) for adapter in variants for path in adapter.files]
        installed = [path for path in own if is_installed(path, base)]
        packing.needs += [f"{entry['name']} needs {some(dict.fromkeys(path.name for path in installed))}."] * bool(
            installed
        )
        files += [path for path in own if path not in installed]
        folders += [
            _plain(path) for adapter in variants for path in adapter.folders if not is_installed(_plain(path), base)
        ]
    places = _Places(base, files, folders)
    packing.files = {path: name for path in files if (name := places.of(path))}
    packing.folders = [name for path in folders if (name := places.of(path))]
    for entry in (entry for entry in datasets if "path" in entry):
        packing.renamed[entry["path"]] = entry["path"] = places.word(entry["path"])
    for entry in miners:
        _rewrite(entry, places)
    if named := [entry["name"] for entry in datasets if not {"path", "synthetic"} & entry.keys()]:
        packing.needs.append(f"intervalbench ships or downloads these datasets: {some(dict.fromkeys(named), 50)}.")
    return packing


def _data_files(packing: Packing, plan: Record, base: Path) -> list[Path]:
    used = {facts["source"]: facts.get("file_sha256") for facts in plan["datasets"].values()}
    known = {entry.sha256: entry for entry in catalogue().values()}
    files = []
    for name in dict.fromkeys(entry["path"] for entry in packing.config["datasets"] if "path" in entry):
        path = _plain(base / at_home(name))
        packing.inputs.append(path)
        if (digest := digest_now(path)) is None or digest != used.get(name, digest):
            raise InputError(f"{path} has changed or gone since the runs were made. {_RUN_AGAIN}")
        if entry := known.get(digest):
            source = entry.url or "intervalbench's folder data"
            packing.needs.append(
                f"{path.name} is the dataset {entry.name}, which has its own terms. Get it from {source}."
            )
        else:
            files += files_in(path) if path.is_dir() else [path]
    return files


def _variants(packing: Packing, entry: dict[str, Any], ran: Record, base: Path) -> list[Adapter]:
    """Find a miner as it is now, and check that it is the one that ran. What stays on this machine leaves its entry."""
    name = entry["name"]
    if entry.pop("binary", None) or ran["origin"] == "original":
        packing.needs.append(
            f"{name} was {ran['engine']}, which may not be passed on. A re-implementation runs in its place."
        )
        return []
    variants = []
    if ran["origin"] == "user" or "files" in entry:
        variants = resolve_variants(MinerSpec.model_validate(entry), base)
        if changed := [file for file, digest in named_digests(variants) if [file, digest] not in ran["file_sha256"]]:
            raise InputError(f"{name}: {some(changed)} has changed since the runs were made. {_RUN_AGAIN}")
    entry.pop("python", None)
    if ran["origin"] == "peer":
        packing.needs.append(f"{name} needs {ran['engine']}.")
    if packages := [f"{own} {version}" for own, version in ran.get("packages", {}).items() if own != "code"]:
        packing.needs.append(f"{name} ran with {some(packages, 30)}.")
    return variants


class _Places:
    """Where files go. Those in the config's folder keep their places, and others keep their neighbours."""

    def __init__(self, base: Path, files: list[Path], folders: list[Path]) -> None:
        self.base = base
        outside = sorted({own for own in (*(file.parent for file in files), *folders) if not own.is_relative_to(base)})
        roots = [own for own in outside if not any(own != other and own.is_relative_to(other) for other in outside)]
        self._roots = {base: Path()} | {root: Path("outside", str(number)) for number, root in enumerate(roots, 1)}
        self._packed = {*files, *folders}

    def of(self, path: Path) -> str | None:
        return next(
            (str(to / path.relative_to(root)) for root, to in self._roots.items() if path.is_relative_to(root)), None
        )

    def word(self, word: str, is_program: bool = False, search: str | None = None) -> str:
        """Rewrite a path that would lead out of the bundle. Any other word stays as it is."""
        path = _plain(self.base / at_home(word))
        if is_program and "/" not in word and not path.is_file():
            path = _plain(shutil.which(word, path=search) or path)
            return f"./{self.of(path)}" if path in self._packed else word
        if not word.startswith(("/", "~", "..")):
            return word
        if is_program and path not in self._packed and "{" not in word:
            return path.name
        is_ours = path in self._packed or "{" in word or path.is_relative_to(self.base)
        return (is_ours and self.of(path)) or word

    def argument(self, word: str) -> str:
        """Rewrite a path, or those within a word. Only a whole word is found from the config's folder by itself."""
        if (whole := self.word(word)) != word and not re.search("[=:]", word):
            return whole
        return self.within(word)

    def within(self, text: str) -> str:
        parts = re.split(r"([=:])", text)
        plain = (part.replace("{base}", str(self.base)) for part in parts)
        moved = [self.word(own) if own.startswith(("/", "~")) else own for own in plain]
        return "".join(
            old if new == old or new.startswith("/") else f"{{base}}/{new}"
            for old, new in zip(parts, moved, strict=True)
        )


def _rewrite(entry: dict[str, Any], places: _Places) -> None:
    env = entry.get("env", {})
    search = env.get("PATH") and os.pathsep.join(
        str(places.base / at_home(own)) for own in env["PATH"].split(os.pathsep)
    )
    for holder, key in ((entry, "command"), (entry.get("patterns", {}), "command"), (entry, "version")):
        if isinstance(words := holder.get(key), list):
            holder[key] = [places.word(words[0], True, search), *map(places.argument, words[1:])]
    for name, value in env.items():
        entries = value.split(os.pathsep)
        env[name] = os.pathsep.join(map(places.word, entries)) if is_search_path(name) else places.within(value)
    for name, values in entry.get("params", {}).items():
        entry["params"][name] = [places.word(value) if isinstance(value, str) else value for value in values]
    if "files" in entry:
        entry["files"] = list(map(places.word, entry["files"]))
