"""One archive from which a reviewer can open an experiment's results, and run it again."""

import json
import os
import re
import shutil
import tempfile
import zipfile
from collections.abc import Collection
from pathlib import Path
from typing import Any

import yaml

from harness._base.checksums import file_checksum
from harness._config.code import BUNDLED_PROGRAMS
from harness._report.files import write_report
from harness._report.packing import Packing, pack
from harness._results.journal import JOURNAL, Journal, Record, locked
from harness._results.reading import NOT_RUN, read_results
from miners import InputError
from miners._base.files import atomic_path, check_outputs, write_text
from miners._base.text import plural

_README = """# {name}

This experiment was measured with intervalbench {version}. With that installed, run these in this folder.

    intervalbench report results                 # make the tables and plots again from the stored runs
    intervalbench run config.yaml --out rerun    # measure everything on your machine
    intervalbench compare results rerun

`results/report.html` opens in a browser as it is. `files/` has the authors' data and programs. A config runs the
programs that it names, with your rights, so read `config.yaml` first.
"""


def write_bundle(folder: Path, archive: Path, without: Collection[str] = ()) -> list[str]:
    """Write the archive, and return the lines that tell its authors what it holds and what it lacks."""
    if archive.suffix.lower() != ".zip":
        raise InputError(f"{archive}: a bundle is a zip archive. End its name in .zip.")
    results = read_results(folder)
    with locked(folder), tempfile.TemporaryDirectory(prefix="intervalbench-") as temporary:
        journal = Journal(folder)
        packing = pack(journal, folder, without, Path(temporary))
        check_outputs([archive], packing.inputs)
        waiting = sum(cell.detail == NOT_RUN for cell in results.cells)
        if waiting:
            packing.needs.append(
                f"The run was cut short: {waiting:,} of {plural(len(results.cells), 'cell')} never ran."
            )
        top = Path(temporary, "bundle", re.sub(r"[^\w.-]+", "-", archive.stem).strip(".") or "experiment")
        _lay_out(top, packing)
        records = _records(journal, packing, top / "files")
        write_text(top / "results" / JOURNAL, "".join(json.dumps(record) + "\n" for record in records))
        write_report(read_results(top / "results"), top / "results")
        version = next((host["versions"].get("intervalbench", "") for host in results.hosts.values()), "")
        readme = _README.format(name=" ".join(packing.config["name"].split()), version=version)
        for title, sentences in (("In this archive", packing.holds), ("Not in this archive", packing.needs)):
            if sentences:
                readme += "\n".join(["", f"## {title}", "", *_items(sentences), ""])
        write_text(top / "README.md", readme)
        with (
            atomic_path(archive) as partial,
            zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as zipped,
        ):
            for path in sorted(top.rglob("*")):
                zipped.write(path, path.relative_to(top.parent))
    lines = [f"Wrote {archive}, with the config and its results."]
    if packing.holds:
        lines += ["It holds these too. To leave one out, use --without NAME.", *_items(packing.holds)]
    if packing.needs:
        lines += ["Its README names what it does not hold:", *_items(packing.needs)]
    return lines + packing.private_notes


def _items(sentences: list[str]) -> list[str]:
    return [f"- {sentence}" for sentence in dict.fromkeys(sentences)]


def _lay_out(top: Path, packing: Packing) -> None:
    for name in ("results", "files", *(f"files/{folder}" for folder in packing.folders)):
        (top / name).mkdir(parents=True, exist_ok=True)
    for source, name in packing.files.items():
        (top / "files" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, top / "files" / name)
    for name, text in packing.tables.items():
        (top / "files" / name).parent.mkdir(exist_ok=True)
        write_text(top / "files" / name, text)
    programs = [name for source, name in packing.files.items() if os.access(source, os.X_OK)]
    if programs:
        write_text(top / "files" / BUNDLED_PROGRAMS, json.dumps(programs) + "\n")
    settings = {"base": "files"} | packing.config
    write_text(
        top / "config.yaml", yaml.safe_dump(settings, sort_keys=False, allow_unicode=True, default_flow_style=None)
    )


def _records(journal: Journal, packing: Packing, files: Path) -> list[Record]:
    """Return the journal of the latest config alone, without what names the authors' machines or came from them."""
    assert journal.plan is not None
    keys = [cell["key"] for cell in journal.plan["cells"]]
    runs = [
        record
        for key in dict.fromkeys(keys)
        for by_key in (journal.runs, journal.fold_runs)
        for record in by_key.get(key, [])
    ]
    runs += [check for cells, check in journal.checks.items() if not cells.isdisjoint(keys)]
    hosts = {host: f"machine-{number}" for number, host in enumerate(dict.fromkeys(run.get("host") for run in runs), 1)}

    def cleaned(record: Record) -> Record:
        kept: dict[str, Any] = {key: value for key, value in record.items() if key not in ("output", "imported")}
        if record.get("type") == "check":
            kept["cells"] = {key: cleaned(listing) for key, listing in record["cells"].items()}
        return kept | ({"host": hosts[record["host"]]} if record.get("host") else {})

    def described_data(facts: Record) -> Record:
        place = packing.sources.get(facts.get("sha256", ""))
        if place:
            return facts | {"source": place, "file_sha256": file_checksum(files / place)}
        return facts | {"source": Path(facts["source"]).name} if facts["source"].startswith(("~", "/")) else facts

    datasets = {name: described_data(facts) for name, facts in journal.plan["datasets"].items()}
    miners = {name: miner | {"identity": _public(miner["identity"])} for name, miner in journal.plan["miners"].items()}
    plan = journal.plan | {"config": packing.config, "base": "../files", "datasets": datasets, "miners": miners}
    described = [
        {"format": plan["format"], "type": "host", "host": hosts[host], "environment": facts}
        for host, facts in journal.hosts.items()
        if host in hosts
    ]
    return [plan, *described, *map(cleaned, runs)]


def _public(identity: Record) -> Record:
    return {key: value for key, value in identity.items() if key not in ("command", "patterns", "files", "binary")}
