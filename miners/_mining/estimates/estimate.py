"""An estimated count, and how it is asked for and written."""

import re
from dataclasses import dataclass

from miners._base.errors import InputError

# The harness's miners that estimate, and what each counts.
ESTIMATORS = {f"estimate-{kind}": kind for kind in ("closed", "generators", "itemset-generators")}


class UntrustedError(InputError):
    """The random paths disagree so much that no number can be given."""

    def __init__(self, message: str, at_least: int = 1) -> None:
        super().__init__(message)
        self.at_least = at_least  # this much holds all the same, at 95%


@dataclass(frozen=True)
class Estimate:
    """A number of patterns with its 95% interval. Where it was counted exactly, all three are equal.

    Args:
        count: The estimate.
        low: The interval's lower end.
        high: Its upper end.
    """

    count: int
    low: int
    high: int

    @property
    def is_exact(self) -> bool:
        return self.low == self.high

    def __str__(self) -> str:
        if self.is_exact:
            return f"exactly {self.count:,}"
        return f"about {rough_count(self.count)} (95% interval: {rough_count(self.low)} to {rough_count(self.high)})"


def rough_count(count: int) -> str:
    """Write a count with three digits.

    >>> rough_count(18), rough_count(990_976_482), rough_count(27 * 10**20)
    ('18', '991,000,000', '2.70e21')
    """
    digits = f"{count:.2e}"
    return f"{int(float(digits)):,}" if count < 10**10 else digits.replace("e+", "e")


def precision_of(given: object) -> float:
    """Read how near to the count the ends of its interval should lie."""
    form = re.fullmatch(r"([0-9]*\.?[0-9]+(?:e-[0-9]+)?) *(%?)", str(given).strip())
    if not form or not 0 < (share := float(form[1]) / (100 if form[2] else 1)) < 1:
        raise InputError(f"The precision cannot be {given!r}. Give a share between 0 and 100%, such as 5% or 0.05.")
    return share
