"""A pattern as conditions on named columns, and the rows that it covers."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, suggest
from miners._base.text import Number
from miners._tables.mixed import MixedTable, Variable

Sign = Literal["≥", "≤", ">", "<", "=", "≠", "is missing", "is known"]

NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?"
_TRUTHS = {"false": 0, "true": 1}


class Condition(NamedTuple):
    """A missing cell satisfies only `is missing`."""

    column: str
    sign: Sign
    value: str = ""  # as written


def is_number(text: str) -> bool:
    return bool(re.fullmatch(NUMBER, text))


def number_like(text: str, like: Array) -> Number | None:
    """In the type that compares exactly with these values. None for a word."""
    if not re.fullmatch(rf"{NUMBER}|[-+]?inf", text):
        return None
    exact = Decimal(text)
    if like.dtype.kind == "f":
        return float(exact)
    return int(exact) if re.fullmatch(r"[-+]?[0-9]+", text) else exact


def same_value(one: str, other: str) -> bool:
    """Another reader may spell 1 as 1.0, and True as TRUE."""
    if one != other and is_number(one) and is_number(other):
        return Decimal(one) == Decimal(other)
    return one == other or (one.lower() == other.lower() and one.lower() in ("true", "false"))


def satisfied(variable: Variable, condition: Condition) -> Array:
    if variable.nominal and is_number(condition.value) and all(word.lower() in _TRUTHS for word in variable.values):
        # Mined patterns have booleans as 0 and 1.
        truths = np.array([0, *(_TRUTHS[word.lower()] for word in variable.values)])
        variable = Variable.of(variable.name, truths[variable.codes], variable.codes == 0, nominal=False)
    sign, values = condition.sign, variable.values
    holds = np.zeros(len(values) + 1, bool)
    if sign in ("is missing", "is known"):
        holds[0], holds[1:] = sign == "is missing", sign == "is known"
    elif variable.nominal and sign in "=≠":
        words = values.tolist()
        exact = condition.value in words
        holds[1:] = [word == condition.value if exact else same_value(word, condition.value) for word in words]
    elif variable.nominal and len(values):
        raise InputError(
            f"Column {variable.name!r} holds words such as {values[0]!r}, so it has no {sign}. Use = or ≠."
        )
    elif (number := number_like(condition.value, values)) is not None:
        # Python compares integers, decimals and floats exactly, where NumPy would round.
        places = range(len(values))
        left, right = (1 + find(places, number, key=values.item) for find in (bisect_left, bisect_right))
        holds[
            {"≥": left, ">": right, "≤": 1, "<": 1}.get(sign, left) : {"≥": None, ">": None, "<": left}.get(sign, right)
        ] = True
    if sign == "≠":
        holds[1:] = ~holds[1:]
    return holds[variable.codes]


def covered(table: MixedTable, conditions: Sequence[Condition]) -> Array:
    inside = np.ones(table.rows, bool)
    for condition in conditions:
        if condition.column not in table.names:
            raise InputError(
                f"{table.source}: there is no column {condition.column!r}. {suggest(condition.column, table.names)}"
            )
        inside &= satisfied(table[condition.column], condition)
    return inside
