"""What a plot shows, as plain series, and how each of them looks. `drawing` turns it into a figure."""

import math
import statistics
import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from harness._results.result import STARVED
from miners._base.notices import printable
from miners._base.plot_style import COLOURS

# How each series looks, and what the legend calls it. No two look alike in black and white.

_MARKERS = "os^vDP<>phH*d"
# Our miners are solid lines, the rivals dashed and the peers dotted. The numbers pick a colour and a marker.
_STYLES = {
    "minintchange": (0, "-"),
    "lcm": (1, "--"),
    "minintchangeg-h": (2, "-"),
    "minintchangeg-t": (3, "-"),
    "grgrowth": (4, "--"),
    "witness": (6, "-"),
    "witness-is": (5, "-"),
    "pyfim-closed": (8, ":"),
    "pyfim-generators": (7, ":"),
    "grouped": (7, "-"),
    "grouped-generators": (1, "-"),
    "narrow": (2, "-"),
    "exact": (0, "-"),
    "exact-simplified": (6, "-"),
    "climb": (5, "-"),
    "pysubgroup": (4, ":"),
    "pysubgroup-one-sided": (1, ":"),
    "prim": (3, ":"),
    "tree": (2, ":"),
    "milp": (7, ":"),
    "|FCIP|": (0, "-"),
    "|FIPG|": (6, "-."),
    "|FISG|": (4, "--"),
    "|FNIP|": (2, "-"),
    "|FIPG| / |FISG|": (4, "-"),
    "|FIPG| / |FCIP|": (2, "-"),
}
_DASHES = (
    "-",
    (0, (5, 2)),
    (0, (1, 1.2)),
    (0, (6, 1.5, 1, 1.5)),
    (0, (2.5, 2.5)),
    (0, (6, 1.5, 1, 1.5, 1, 1.5)),
    (0, (10, 2)),
)
_HATCHES = ("", "/////", ".....", "xxxxx", "\\\\\\\\\\", "-----", "ooo", "|||||", "+++++", "**")
_LEGEND_LETTERS = 46


class Look(NamedTuple):
    label: str
    style: dict[str, Any]  # of a line
    hatch: str = ""


def numbered_look(label: str, number: int) -> Look:
    """Return the look of the series with this number. Colours, markers and dashes repeat at different rates."""
    style = {"color": COLOURS[number % len(COLOURS)], "marker": _MARKERS[number % len(_MARKERS)]}
    return Look(
        _wrapped(label), style | {"linestyle": _DASHES[number % len(_DASHES)]}, _HATCHES[number % len(_HATCHES)]
    )


def usual_looks(labels: dict[str, str]) -> dict[str, Look]:
    """Give our miners, the rivals and the counts their looks of every report, and other miners the rest."""
    looks = {}
    for name in dict.fromkeys([*labels, *_STYLES]):
        if name in _STYLES:
            colour, line = _STYLES[name]
            # Hollow markers tell a count from the miner that has its colour.
            face = "white" if name.startswith("|") else COLOURS[colour]
            style = {"color": COLOURS[colour], "marker": _MARKERS[colour], "linestyle": line, "markerfacecolor": face}
            looks[name] = Look(_wrapped(labels.get(name, name)), style)
        else:
            looks[name] = numbered_look(labels[name], _free_number(name, list(labels)))
    return looks


def _free_number(name: str, names: Sequence[str]) -> int:
    taken = {_STYLES[name][0] for name in names if name in _STYLES}
    place = [name for name in names if name not in _STYLES].index(name)
    return [number for number in range(len(names) + 1) if number not in taken][place]


def caveats_of(cells: Sequence[Mapping[str, Any]], of_memory: bool) -> str:
    """Return what a legend has to add to a miner's name, given its rows of the results. A label does not remove it."""
    if of_memory:
        applies = {
            "whole process": any(
                cell["status"] == "ok" and cell["above_idle_mb"] in (None, cell["peak_rss_mb"]) for cell in cells
            ),
            "an upper bound": any(cell.get("peak_is_bound") for cell in cells),
        }
    else:
        applies = {
            "whole process": any(cell["timing"] == "process" for cell in cells),
            "with writing": any(cell.get("task") == "list" for cell in cells),
            "on part of a core": any((cell.get("cpu_share") or 1) < STARVED for cell in cells),
        }
    applies["a subset"] = any(cell.get("subset") for cell in cells)
    return "".join(f", {caveat}" for caveat in applies if applies[caveat])


def _wrapped(label: str) -> str:
    return textwrap.fill(printable(label), _LEGEND_LETTERS, max_lines=5, break_on_hyphens=False)


# What a plot shows, as plain series. `_report.drawing` turns it into a figure.

SUPPORT_AXIS = "Minimal support (% of objects)"
# A run that was stopped has no count, nor any such figure. It is drawn at the end of that axis.
OFF_THE_SCALE = math.inf


@dataclass
class Series:
    points: list[tuple[float, float]] = field(default_factory=list)
    ranges: list[tuple[float, float, float]] = field(default_factory=list)  # x, least and most of the repeats
    limits: list[tuple[float, float]] = field(default_factory=list)  # where a run was stopped
    bands: list[tuple[float, float, float]] = field(default_factory=list)  # x, and its estimate's 95% interval
    spreads: list[tuple[float, float, float]] = field(default_factory=list)  # x, least and most over the seeds
    published: list[tuple[float, float]] = field(default_factory=list)
    centre: tuple[float, float] | None = None
    constant: float | None = None  # for a miner that does not have the parameter along x

    def merge_seeds(self) -> None:
        """Replace the points that share an x by their median, and keep their spread."""
        heights: dict[float, list[float]] = defaultdict(list)
        for x, y in sorted(self.points):
            heights[x].append(y)
        self.points = [(x, statistics.median(ys)) for x, ys in heights.items()]
        if any(len(ys) > 1 for ys in heights.values()):
            self.spreads = [(x, min(ys), max(ys)) for x, ys in heights.items()]
            self.ranges = []


@dataclass
class Panel:
    title: str
    x_label: str
    y_label: str
    series: dict[str, Series]  # by variant, family or ratio
    # Points that are joined; a line with no markers; samples of a curve; points alone; bars; or a staircase.
    form: Literal["lines", "unmarked", "curves", "dots", "bars", "steps"] = "lines"
    # None makes an axis logarithmic where its values span a wide range.
    log_x: bool | None = None
    log_y: bool | None = None
    categories: list[str] = field(default_factory=list)  # the names of the places 0, 1, ... along x
    x_falls: bool = False
    has_diagonal: bool = False
    y_top: float | None = None


@dataclass
class Plot:
    name: str
    title: str
    panels: list[Panel]
    note: str = ""
    is_of_memory: bool = False
    width: float | None = None  # in inches, as is the height
    height: float | None = None
