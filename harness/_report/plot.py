"""What a plot shows, as plain series. `_report.drawing` turns it into a figure."""

import math
from dataclasses import dataclass, field
from typing import Literal

SUPPORT_AXIS = "Minimal support (% of objects)"
# A run that was stopped has no count, nor any such figure. It is drawn at the end of that axis.
OFF_THE_SCALE = math.inf


@dataclass
class Series:
    points: list[tuple[float, float]] = field(default_factory=list)
    ranges: list[tuple[float, float, float]] = field(default_factory=list)  # x, least and most of the repeats
    limits: list[tuple[float, float]] = field(default_factory=list)  # where a run was stopped
    bands: list[tuple[float, float, float]] = field(default_factory=list)  # x, and its estimate's 95% interval
    centre: tuple[float, float] | None = None
    constant: float | None = None  # for a miner that does not have the parameter along x


@dataclass
class Panel:
    title: str
    x_label: str
    y_label: str
    series: dict[str, Series]  # by variant, family or ratio
    # Points that are joined; samples of a curve; points alone; bars; or a staircase.
    form: Literal["lines", "curves", "dots", "bars", "steps"] = "lines"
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
