"""One figure beside its target."""

from dataclasses import dataclass

from harness._base.numbers import duration


@dataclass(frozen=True)
class Measured:
    what: str
    value: float
    unit: str
    target: float
    at_least: bool
    detail: str
    nanoseconds: float | None = None  # per pattern

    @property
    def met(self) -> bool:
        return self.value >= self.target if self.at_least else self.value <= self.target


def ratio(what: str, one: float, other: float, target: float, at_least: bool = False) -> Measured:
    """Of two times."""
    return Measured(what, one / other, "×", target, at_least, f"{duration(one)} against {duration(other)}")
