"""Open a result folder for writing. Its files may stand among the user's own, as in the folder of a paper."""

import base64
import itertools
from collections.abc import Iterable
from pathlib import Path

from harness._results.journal import JOURNAL, Journal
from miners import InputError
from miners._base.files import OwnFiles, check_outputs
from miners._base.notices import notice

PAGE = "report.html"
RECORDS = ("results.csv", "resolved-config.yaml", "provenance.json")
# What every table of each format has in its first line.
_FIRST_LINES = {".md": b"**", ".csv": b",marks,notes", ".tex": b"% Needs \\usepackage{booktabs"}


def report_files(folder: Path) -> list[Path]:
    """Return the files that lie where a report's tables, plots and page would."""
    return [*folder.glob("tables/*"), *folder.glob("plots/*"), *folder.glob("report*.html")]


def check_folder(folder: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a folder that holds somebody else's results, or whose files are inputs of the experiment."""
    is_ours = (folder / OwnFiles.LIST).exists() or Journal(folder, quiet=True).plan is not None
    taken = [name for name in (JOURNAL, PAGE, *RECORDS) if (folder / name).exists()]
    if taken and not is_ours:
        raise InputError(f"{folder} holds a {taken[0]} that would be overwritten. Choose another folder with --out.")
    written = filter(OwnFiles(folder).is_ours, report_files(folder)) if is_ours else []
    check_outputs([*(folder / name for name in (JOURNAL, *RECORDS)), *written], inputs)


def cleared(folder: Path) -> OwnFiles:
    """Remove our tables and plots. What an earlier config left would pass for a result of this one."""
    if not (folder / OwnFiles.LIST).exists() and (folder / JOURNAL).exists():
        _set_aside_unlisted_report(folder)
    files = OwnFiles(folder)
    files.remove(report_files(folder))
    return files


def _set_aside_unlisted_report(folder: Path) -> None:
    """Move the report of a folder that has no list of our files, since nothing tells whether it was edited."""
    page = (folder / PAGE).read_bytes() if (folder / PAGE).is_file() else b""

    def is_of_the_report(path: Path) -> bool:
        if path.parent.name == "plots":
            picture = path.with_suffix(".png")
            return picture.is_file() and base64.b64encode(picture.read_bytes()) in page
        if path.suffix not in _FIRST_LINES or not path.is_file():
            return False
        return _FIRST_LINES[path.suffix] in path.read_bytes().partition(b"\n")[0]

    found = [folder / name for name in (PAGE, *RECORDS) if (folder / name).is_file()]
    found += filter(is_of_the_report, report_files(folder) if page else [])
    names = (f"earlier-report-{number}" for number in itertools.count(1))
    aside = next(folder / name for name in names if not (folder / name).exists())
    for path in found:
        target = aside / path.relative_to(folder)
        target.parent.mkdir(parents=True, exist_ok=True)
        path.rename(target)
    if found:
        notice(f"The earlier report is now in {aside}. Delete that unless you have edited it.")
