"""One figure beside its target. Every figure is better the lower it is, and every ratio has ours first."""

from collections.abc import Sequence
from dataclasses import dataclass

from harness._base.numbers import duration, rounded


@dataclass(frozen=True)
class Measured:
    what: str
    value: float
    unit: str
    target: float
    detail: str
    # False where the other side is an earlier commit, or a program that outsiders cannot get.
    public: bool = True

    @property
    def met(self) -> bool:
        return self.value <= self.target

    def text(self, value: float) -> str:
        """Write a figure. A small ratio reads better as a fraction."""
        small = self.unit == "×" and 0 < value < 0.25
        return f"1/{rounded(1 / value)}" if small else rounded(value) + self.unit


def ratio(what: str, ours: float, other: float, target: float, public: bool = True) -> Measured:
    """Return the ratio of two times."""
    return Measured(what, ours / other, "×", target, f"{duration(ours)} against {duration(other)}", public)


def share(what: str, outcomes: Sequence[bool], percent: float) -> Measured:
    """Return the share of a simulation's cases that went wrong."""
    return Measured(what, 100 * sum(outcomes) / len(outcomes), "%", percent, f"{sum(outcomes)} of {len(outcomes)}")


def threads_ratio(what: str, one: float, two: float, pair: float, speed_up: float) -> Measured:
    """Return the gain from a second thread.

    `pair` is the time of two separate runs side by side, which is the best that the machine can give two threads.
    """
    detail = f"{duration(two)} against {duration(one)}; two processes reach {pair / 2 / one:.3f}×"
    return Measured(f"{what}: two threads against one", two / one, "×", 1 / speed_up, detail)
