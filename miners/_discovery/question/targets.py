"""From a target column to its objectives: its mean, or the rate of each of its values."""

import numpy as np

from miners._base.errors import InputError, suggest
from miners._base.notices import notice
from miners._discovery.question.objective import Objective, Rate
from miners._tables.mixed import Variable
from miners._tables.options import ReadOptions
from miners._tables.values.cells import read_quantity
from miners._tables.values.moments import DAY, HOUR, MINUTE, SECOND
from miners._tables.values.words import meaning

_MOST_VALUES = 50
# Sums of greater values could overflow.
_LARGEST = 1e300
_TIME_UNITS = {"days": DAY, "hours": HOUR, "minutes": MINUTE, "seconds": SECOND}


def _class_names(name: str, words: list[str], word: str) -> tuple[str, str]:
    others = [other for other in words if other != word]
    return f"{name} = {others[0]}" if len(others) == 1 else f"{name} ≠ {word}", f"{name} = {word}"


def _mean_of(column: Variable, source: str) -> Objective:
    numbers = column.numbers()
    if not np.abs(numbers).max() < _LARGEST or numbers.min() == numbers.max():
        raise InputError(
            f"{source}: the values of {column.name!r} are too large or too close for a mean. Rescale them."
        )
    if column.kind == "durations":
        typical = np.abs(numbers).mean()
        unit = next((unit for unit, length in _TIME_UNITS.items() if typical >= 2 * length), "seconds")
        length = _TIME_UNITS[unit]
        return Objective(f"{column.name} in {unit}", numbers / length, seconds_per_unit=length / SECOND)
    if column.is_flag:
        return Rate(column.name, numbers, class_names=_class_names(column.name, ["0", "1"], "1"))
    return Objective(column.name, numbers)


def objectives_of(column: Variable, value: object, source: str, options: ReadOptions) -> list[Objective]:
    """Return what there is to explain in a column that has no gaps, or about one `value` of it."""
    name = column.name
    if len(column.values) < 2:
        held = (
            f"is {column.text_of(1)!r} in every row" if len(column.values) else "has no value in any row that is used"
        )
        raise InputError(f"{source}: {name!r} {held}, so there is nothing to explain. Choose another target.")
    if value is None and column.kind in ("numbers", "durations"):
        return [_mean_of(column, source)]
    as_durations = ""
    if column.kind == "times" and not column.parse_spec.read:
        as_durations = f" They are read as times of day. For their mean, use {options.spell_read(name, 'duration')}."
    if value is None and len(column.values) > _MOST_VALUES:
        raise InputError(
            f"{source}: {name!r} has {len(column.values):,} values, too many to explain each. "
            f"Name one, as in '{name}={column.text_of(1)}'.{as_durations}"
        )
    if value is None and as_durations:
        notice(f"{source}: each value of {name!r} is explained by itself.{as_durations}")
    words = [column.text_of(code) for code in range(1, len(column.values) + 1)]
    chosen = sorted(words) if value is None else [_named(column, words, str(value), source)]
    return [
        Rate(
            f"{name} = {word}",
            (column.codes == words.index(word) + 1) * 1.0,
            class_names=_class_names(name, words, word),
            value=word,
            typed=f"{name}={word}",
        )
        for word in chosen
    ]


def _named(column: Variable, words: list[str], wanted: str, source: str) -> str:
    if wanted in words:
        return wanted
    meant = meaning((column.kind == "numbers" and read_quantity(wanted).point) or wanted)
    if alike := [word for word in words if meaning(word) == meant]:
        return alike[0]
    raise InputError(f"{source}: {column.name!r} is never {wanted!r}. {suggest(wanted, words)}")
