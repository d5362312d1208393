"""Which of the user's files go into a bundle, and the config that finds them there."""

import copy
import csv
import io
import itertools
import os
import re
import shutil
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from harness._adapters.base import Adapter
from harness._adapters.registry import RIVALS
from harness._base.host import is_installed
from harness._base.privacy import without_home
from harness._config.adapters import resolve_variants
from harness._config.catalogue import catalogue
from harness._config.code import at_home, is_search_path
from harness._config.schema import DatasetSpec, MinerSpec
from harness._results.journal import Journal, Record
from harness._run.plan import load_datasets, named_digests
from harness._run.session import digest_now
from miners import InputError
from miners._base.errors import some, suggest
from miners._base.files import user_path
from miners._base.notices import held_notices
from miners._base.text import plural
from miners._tables.files import raw_file
from miners._tables.formats.parts import files_in
from miners._tables.options import KIND_OPTIONS, READ_OPTIONS
from miners._tables.raw import RawTable
from miners._tables.table import Table, gaps_of
from miners._tables.values.selection import name_columns
from miners._tables.values.words import text_of

_RUN_AGAIN = "Restore it, or run the config again, so that the results are those of these files."


@dataclass
class Packing:
    config: dict[str, Any]
    files: dict[Path, str] = field(default_factory=dict)  # each with its place in the bundle
    tables: dict[str, str] = field(default_factory=dict)  # the used parts of data files, as CSV by their places
    folders: list[str] = field(default_factory=list)  # which have to be there, even if they are empty
    sources: dict[str, str] = field(default_factory=dict)  # by the checksum of a table, the place of its file
    inputs: list[Path] = field(default_factory=list)  # all that the experiment read
    holds: list[str] = field(default_factory=list)  # what is packed, in sentences
    needs: list[str] = field(default_factory=list)  # what is left out, in sentences
    private_notes: list[str] = field(default_factory=list)  # for the authors alone


def _plain(path: Path | str) -> Path:
    return Path(os.path.normpath(path))


def pack(journal: Journal, folder: Path, without: Collection[str], scratch: Path) -> Packing:
    """Choose what goes into a bundle. `without` names the miners and datasets whose files stay out."""
    plan = journal.plan
    assert plan is not None
    packing = Packing(copy.deepcopy(plan["config"]))
    datasets, miners = packing.config["datasets"], packing.config["miners"]
    names = [entry["name"] for entry in (*miners, *datasets)]
    for name in without:
        if name not in names:
            raise InputError(f"{folder} has no miner or dataset {name!r} to leave out. {suggest(name, names)}")
    base = _base_of(plan, folder)

    whole_files = _pack_data(packing, plan, base, without, scratch)
    variants = {entry["name"]: _variants(packing, entry, plan["miners"][entry["name"]], base) for entry in miners}
    code = {name: _code_files(packing, name, adapters, base, name in without) for name, adapters in variants.items()}
    adapters = [adapter for name in variants if name not in without for adapter in variants[name]]
    named_folders = [_plain(path) for adapter in adapters for path in adapter.folders]
    imported = [_plain(path) for adapter in adapters for path in adapter.import_folders]
    folders = [path for path in (*named_folders, *imported) if not is_installed(path, base)]
    files = [*whole_files, *(path for paths in code.values() for path in paths)]
    places = _Places(base, files, folders)
    packing.files = {path: place for path in files if (place := places.of(path))}
    packing.folders = [place for path in folders if (place := places.of(path))]
    packing.inputs += [Path(path) for adapters in variants.values() for adapter in adapters for path in adapter.files]

    packing.sources = {
        digest: source if source in packing.tables else places.word(source)
        for digest, source in packing.sources.items()
    }
    for entry in datasets:
        if "path" in entry and entry["path"] not in packing.tables:
            entry["path"] = places.word(entry["path"])
    for entry in miners:
        _rewrite(entry, places)
        paths = code[entry["name"]]
        if paths:
            _add_import_folders(entry, variants[entry["name"]], places)
            programs = [f"the program {path.name}" for path in paths if os.access(path, os.X_OK)]
            others = [path.name for path in paths if not os.access(path, os.X_OK)]
            packing.holds.append(f"{entry['name']}: {', '.join(filter(None, [*programs, some(others, 10)]))}.")
    named = [entry.get("from", entry["name"]) for entry in datasets if not {"path", "synthetic"} & entry.keys()]
    if named:
        packing.needs.append(f"intervalbench ships or downloads these datasets: {some(dict.fromkeys(named), 50)}.")
    return packing


def _base_of(plan: Record, folder: Path) -> Path:
    """Return the folder that the config's paths start from."""
    entries = [*plan["config"]["datasets"], *plan["config"]["miners"]]
    if "base" not in plan and any({"path", "command", "object"} & entry.keys() for entry in entries):
        raise InputError(f"{folder} does not say where its config's files are. Run that config once more; it resumes.")
    base = (folder.resolve() / user_path(plan.get("base", ""))).resolve()
    if not base.is_dir():
        raise InputError(
            f"{folder} has moved, and its config's files are not in {base}. Run the config once more; it resumes."
        )
    return base


def _pack_data(packing: Packing, plan: Record, base: Path, without: Collection[str], scratch: Path) -> list[Path]:
    """Pack the used part of each data file. Return the files that go as they are."""
    ran_on = {facts["source"]: facts.get("file_sha256") for facts in plan["datasets"].values()}
    known = {entry.sha256: entry for entry in catalogue().values()}
    files = []
    for index, entry in enumerate(packing.config["datasets"]):
        if "path" not in entry:
            continue
        path = _plain(base / at_home(entry["path"]))
        packing.inputs.append(path)
        digest = digest_now(path)
        if digest is None or digest != ran_on.get(entry["path"], digest):
            raise InputError(f"{path} has changed or gone since the runs were made. {_RUN_AGAIN}")
        public = known.get(digest)
        if public:
            source = public.url or "intervalbench's folder data"
            packing.needs.append(
                f"{path.name} is the dataset {public.name}, which has its own terms. Get it from {source}."
            )
        elif entry["name"] in without:
            packing.needs.append(f"{entry['name']} needs {path.name}, which the authors have left out.")
        elif (used := used_data(entry, base, scratch)) is None:
            packing.needs.append(f"{entry['name']} needs {path.name}, whose unused parts could not be cut off.")
        else:
            place = entry["path"] if used.text is None else _place_for(used.text, packing, base)
            packing.config["datasets"][index] = used.entry | {"path": place}
            packing.sources |= dict.fromkeys(used.digests, place)
            packing.holds.append(f"{entry['name']}: {plural(used.rows, 'row')} of {some(used.names, 20)}.")
            if used.text is None:
                files += files_in(path) if path.is_dir() else [path]
    return files


def _place_for(text: str, packing: Packing, base: Path) -> str:
    """Give a table a place that none of the authors' files has. Equal tables share one."""
    places = (f"used-data/table-{number}.csv" for number in itertools.count(1))
    return next(
        place for place in places if not (base / place).exists() and packing.tables.setdefault(place, text) == text
    )


def _variants(packing: Packing, entry: dict[str, Any], ran: Record, base: Path) -> list[Adapter]:
    """Find a miner as it is now, and check that it is the one that ran. What stays on this machine leaves its entry."""
    name = entry["name"]
    if "binary" in entry or ran["origin"] == "original":
        if name in RIVALS:
            entry.pop("binary", None)
            entry.pop("version", None)
            cure = "A re-implementation runs in its place."
        else:
            entry["binary"] = f"./{Path(entry['binary']).name}"
            cure = f"Put your own build into files/ as {Path(entry['binary']).name}."
        packing.needs.append(f"{name} was {ran['engine']}, which may not be passed on. {cure}")
        return []
    variants = []
    if ran["origin"] == "user" or "files" in entry:
        variants = resolve_variants(MinerSpec.model_validate(entry), base)
        changed = [file for file, digest in named_digests(variants) if [file, digest] not in ran["file_sha256"]]
        if changed:
            raise InputError(f"{name}: {some(changed)} has changed since the runs were made. {_RUN_AGAIN}")
    entry.pop("python", None)
    if ran["origin"] == "peer":
        packing.needs.append(f"{name} needs {ran['engine']}.")
    packages = [f"{package} {version}" for package, version in ran.get("packages", {}).items() if package != "code"]
    if packages:
        packing.needs.append(f"{name} ran with {some(packages, 30)}.")
    return variants


def _code_files(packing: Packing, name: str, variants: list[Adapter], base: Path, is_left_out: bool) -> list[Path]:
    """Return the files of a miner that are packed, and say which are not."""
    files = list(dict.fromkeys(_plain(path) for adapter in variants for path in adapter.files))
    if is_left_out:
        if files:
            packing.needs.append(f"{name} needs {some(path.name for path in files)}, which the authors have left out.")
        return []
    installed = [path for path in files if is_installed(path, base)]
    if installed:
        packing.needs.append(f"{name} needs {some(dict.fromkeys(path.name for path in installed))}.")
    folders = [_plain(folder) for adapter in variants for folder in adapter.folders]
    linked = [path for path in files if path not in installed and _leads_out(path, folders)]
    if linked:
        packing.needs.append(f"{name} needs {plural(len(linked), 'file')} that links in its folders lead out to.")
        packing.private_notes.append(f"To pack {some(str(link.resolve()) for link in linked)}, copy it over its link.")
    unmentioned = dict.fromkeys(path for adapter in variants for path in adapter.unmentioned)
    if unmentioned:
        packing.needs.append(f"{name} had {plural(len(unmentioned), 'source file')} near it that it does not mention.")
        packing.private_notes.append(f"If {name} uses {some(unmentioned)}, add that to its key files, and run again.")
    return [path for path in files if path not in (*installed, *linked)]


def _leads_out(path: Path, folders: list[Path]) -> bool:
    """Tell whether a file lies in some of the folders only by way of a link."""
    around = [folder for folder in folders if path.is_relative_to(folder)]
    return bool(around) and not any(path.resolve().is_relative_to(folder.resolve()) for folder in folders)


def _add_import_folders(entry: dict[str, Any], variants: list[Adapter], places: "_Places") -> None:
    """Let Python find what it found outside the config's folder, since a script's own way there ends with the move."""
    outside = (_plain(folder) for adapter in variants for folder in adapter.import_folders)
    moved = [places.of(folder) for folder in outside if not folder.is_relative_to(places.base)]
    stated = entry.get("env", {}).get("PYTHONPATH", "").split(os.pathsep)
    if any(moved):
        entry.setdefault("env", {})["PYTHONPATH"] = os.pathsep.join(dict.fromkeys(filter(None, [*stated, *moved])))


class _Places:
    """Where files go. Those in the config's folder keep their places, and others keep their neighbours."""

    def __init__(self, base: Path, files: list[Path], folders: list[Path]) -> None:
        self.base = base
        outside = sorted(
            {folder for folder in (*(file.parent for file in files), *folders) if not folder.is_relative_to(base)}
        )
        roots = [path for path in outside if not any(path != other and path.is_relative_to(other) for other in outside)]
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
        if is_ours and (place := self.of(path)):
            return place
        # Of a path in the authors' home that is not packed, such as a log, only the name is left.
        return path.name if without_home(str(path)).startswith("~/") else word

    def argument(self, word: str) -> str:
        """Rewrite a path, or those within a word. Only a whole word is found from the config's folder by itself."""
        whole = self.word(word)
        if whole != word and not re.search("[=:]", word):
            return whole
        return self.within(word)

    def within(self, text: str) -> str:
        parts = re.split(r"([=:])", text)
        plain = (part.replace("{base}", str(self.base)) for part in parts)
        moved = [self.word(text) if text.startswith(("/", "~")) else text for text in plain]
        return "".join(
            old if new == old or new.startswith("/") else f"{{base}}/{new}"
            for old, new in zip(parts, moved, strict=True)
        )


def _rewrite(entry: dict[str, Any], places: _Places) -> None:
    env = entry.get("env", {})
    search = env.get("PATH") and os.pathsep.join(
        str(places.base / at_home(entry)) for entry in env["PATH"].split(os.pathsep)
    )
    for holder, key in ((entry, "command"), (entry.get("patterns", {}), "command"), (entry, "version")):
        words = holder.get(key)
        if isinstance(words, list):
            holder[key] = [places.word(words[0], True, search), *map(places.argument, words[1:])]
    for name, value in env.items():
        entries = value.split(os.pathsep)
        env[name] = os.pathsep.join(map(places.word, entries)) if is_search_path(name) else places.within(value)
    for name, values in entry.get("params", {}).items():
        entry["params"][name] = [places.word(value) if isinstance(value, str) else value for value in values]
    if "files" in entry:
        entry["files"] = list(map(places.word, entry["files"]))


# The part of a user's data file that an experiment used, as a bundle holds it.

Entry = dict[str, Any]
_CHOOSING_KEYS = ("columns", "exclude", "label_column")
_KEYS_OF_FILES = tuple(name for name, option in READ_OPTIONS.items() if option.of_files)


@dataclass(frozen=True)
class UsedData:
    entry: Entry  # the config's entry that reads it, but for its path
    names: list[str]
    rows: int
    text: str | None  # as CSV, or None where the file holds nothing else and can go as it is
    digests: list[str]  # of the tables that the miners got


def used_data(entry: Entry, base: Path, scratch: Path) -> UsedData | None:
    """Cut a file down to what its entry uses. The result is None if the miners would not get the same from that."""
    spec = DatasetSpec.model_validate(entry)
    with held_notices():
        datasets = list(load_datasets(spec, base))
        raw = raw_file(base / user_path(entry["path"]), spec.reading)
        name_columns(raw)
    digests = [dataset.facts["sha256"] for dataset in datasets]
    if spec.target is None:
        kept, columns = _mined(entry, _before_sweeping(spec, base) if spec.steps > 1 else datasets[0].data)
        # A sweep draws its own rows again, so it needs them all.
        kept |= {"sample": entry["sample"]} if spec.steps > 1 and spec.sample else {}
    else:
        searched = {variable.column for dataset in datasets for variable in dataset.data[0].variables}
        kept, columns = _asked_about(entry, raw, searched)
    names = list(columns)
    rows = len(columns[names[0]])
    is_a_sheet = raw.numbers is not None and raw.separator is None
    hides_more = is_a_sheet or raw.labels is not None or spec.skip_rows or spec.ignore_rows
    if len(names) == len(raw.columns) and rows == raw.rows and not hides_more:
        return UsedData(entry, names, rows, None, digests)

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([names, *zip(*columns.values(), strict=True)])
    trial = scratch / "trial.csv"
    trial.write_text(text.getvalue(), encoding="utf-8")
    kept |= {"columns": names, "header_rows": 1, "separator": ","}
    try:
        with held_notices():
            again = list(load_datasets(DatasetSpec.model_validate(kept | {"path": str(trial)}), base))
    except InputError:
        return None
    is_the_same = [dataset.facts["sha256"] for dataset in again] == digests
    return UsedData(kept, names, rows, text.getvalue(), digests) if is_the_same else None


def _before_sweeping(spec: DatasetSpec, base: Path) -> Table:
    """Return all rows of the columns that some step of a sweep uses."""
    widest = [max(spec.first_columns)] if spec.first_columns else None
    with held_notices():
        whole = spec.model_copy(update={"sample": None, "decimals": None, "first_columns": widest})
        return next(load_datasets(whole, base)).data


def _mined(entry: Entry, table: Table) -> tuple[Entry, dict[str, Sequence[str | None]]]:
    """Return the table that was mined, and an entry that reads it with nothing left to choose or to sample."""
    settled = (*READ_OPTIONS.keys() - {"keep"}, "sample")
    kept = {key: value for key, value in entry.items() if key not in settled}
    columns: dict[str, Sequence[str | None]] = {}
    for name, values, gaps in zip(table.names, table.columns, gaps_of(table), strict=True):
        columns[name] = ["NA" if gap else str(value) for value, gap in zip(values.tolist(), gaps, strict=True)]
    return kept | {"decimal": ".", "columns": list(table.names)}, columns


def _asked_about(entry: Entry, raw: RawTable, searched: set[str]) -> tuple[Entry, dict[str, Sequence[str | None]]]:
    """Return the columns that were searched or that the question names, and an entry that reads them alike."""
    question = str([entry.get(key) for key in ("target", "where", "given", "compare")])
    used = [column for column in raw.columns if column.name in searched or column.name in question]
    names = [column.name for column in used]
    kept = {key: value for key, value in entry.items() if key not in (*_CHOOSING_KEYS, *_KEYS_OF_FILES)}
    if "decimal" in entry or raw.separator == ";":
        kept["decimal"] = entry.get("decimal", ",")
    orders = {column.name: list(column.order) for column in used if column.order} | entry.get("order", {})
    for key, by_column in (("order", orders), ("read", entry.get("read", {}))):
        kept[key] = {name: value for name, value in by_column.items() if name in names}
    kept["nominal"] = [name for name in entry.get("nominal", []) if name in names]
    columns: dict[str, Sequence[str | None]] = {}
    for column in used:
        gaps = [False] * raw.rows if column.gaps is None else column.gaps
        columns[column.name] = [None if gap else text_of(cell) for cell, gap in zip(column.cells, gaps, strict=True)]
    return {key: value for key, value in kept.items() if value or key not in (*KIND_OPTIONS, "read")}, columns
