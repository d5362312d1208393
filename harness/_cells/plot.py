"""What a plot shows, as plain series. `_report.drawing` turns it into a figure."""

from dataclasses import dataclass, field

SUPPORT_AXIS = "Minimal support (% of objects)"


@dataclass
class Series:
    points: list[tuple[float, float]] = field(default_factory=list)
    ranges: list[tuple[float, float, float]] = field(default_factory=list)  # x, least and most of the repeats
    limits: list[tuple[float, float]] = field(default_factory=list)  # where a run was stopped
    centre: tuple[float, float] | None = None


@dataclass
class Panel:
    title: str
    x_label: str
    y_label: str
    series: dict[str, Series]  # by miner, family or ratio
    log_y: bool = True
    lines_only: bool = False
    scattered: bool = False  # its points are not joined

    @property
    def against_support(self) -> bool:
        return self.x_label == SUPPORT_AXIS


@dataclass
class Plot:
    name: str
    title: str
    panels: list[Panel]
    note: str = ""
