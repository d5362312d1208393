"""A target that is worked out from columns: a condition such as `delay > 15`, or a formula such as `tip / fare`.

Python's parser reads a formula, and nothing of it is ever run: its tree is walked, and only the nodes below are known.
"""

import ast
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, suggest
from miners._base.notices import notice
from miners._patterns.applying import rows_covered
from miners._patterns.conditions import Condition
from miners._patterns.text import parse_pattern, pattern_text
from miners._patterns.values import Word
from miners._patterns.written import Written
from miners._tables.mixed import Variable
from miners._tables.options import ReadOptions
from miners._tables.raw import RawColumn, RawTable
from miners._tables.values.moments import DAY
from miners._tables.values.variables import read_variables

_LONGEST = 1000
_TOKEN = re.compile(r"""`(?P<quoted>[^`]*)`|"[^"]*"|'[^']*'|(?<![\w.])(?P<bare>[^\W\d][\w.]*)|[<>=!]=|[=≤≥≠^]""")
_SIGNS = {"=": "==", "≤": "<=", "≥": ">=", "≠": "!=", "^": "**"}
_FUNCTIONS: dict[str, Callable[..., Any]] = {"abs": np.abs, "log": np.log, "sqrt": np.sqrt}
_KEYWORDS = ("and", "or", "not")
_ARITHMETIC: dict[type, Callable[..., Any]] = {
    **{ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide, ast.Pow: np.power},
    **{ast.USub: np.negative, ast.UAdd: np.positive, ast.Not: lambda truth: 1 - truth},
    **{ast.And: np.minimum, ast.Or: np.maximum},
}
_COMPARISONS: dict[type, Callable[..., Any]] = {
    **{ast.Eq: np.equal, ast.NotEq: np.not_equal, ast.Lt: np.less, ast.LtE: np.less_equal},
    **{ast.Gt: np.greater, ast.GtE: np.greater_equal},
}
_HOW = "Write one like 'delay > 15', 'tip / fare' or 'abs(log(a) - b)', with odd names in `backticks`."


class NoSuchTargetError(InputError):
    """The table lacks a column that the target names."""


class Formula(NamedTuple):
    column: RawColumn  # its values, with NaN where it has none
    inputs: list[str]  # the names of the columns that it uses
    is_condition: bool


def formula_of(raw: RawTable, options: ReadOptions, text: str) -> Formula:
    text = text.strip()
    if conditions := _as_a_pattern(raw, text):
        # A row with a gap is neither inside nor outside, unless the gap is what is asked about.
        known = (Condition(own.column, "is known") for own in conditions if not own.sign.startswith("is "))
        inside, is_known = rows_covered(raw, options, [Written(text), Written(pattern_text(dict.fromkeys(known)))])
        values = np.where(is_known, inside, np.nan)
        return Formula(RawColumn(text, values, numeric=True), [own.column for own in conditions], True)
    return _Calculation(raw, options, text).formula()


def _as_a_pattern(raw: RawTable, text: str) -> list[Condition]:
    """Return the conditions of a text that compares columns with plain values, and nothing for any other."""
    names = [column.name for column in raw.columns]
    with suppress(InputError):
        conditions = parse_pattern(text, names)
        words = (value.text for own in conditions for value in own.values if isinstance(value, Word))
        tokens = (found["quoted"] or found["bare"] for word in words for found in _TOKEN.finditer(word))
        is_calculated = any(token in names and f'"{token}"' not in text for token in tokens)
        if not is_calculated and all(own.column in names for own in conditions):
            return conditions
    return []


class _Calculation:
    def __init__(self, raw: RawTable, options: ReadOptions, text: str) -> None:
        self._raw = raw
        self._text = text
        self._by_name = {column.name: column for column in raw.columns}
        self._inputs: list[str] = []
        if len(text) > _LONGEST:
            raise self._unreadable(f"it has over {_LONGEST:,} characters")
        source = _TOKEN.sub(self._in_python, text)
        try:
            with warnings.catch_warnings(action="ignore"):
                self._tree = ast.parse(source.strip(), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise self._unreadable("it is no column, and no whole condition or formula") from None
        if not self._inputs:
            raise self._unreadable("it names no column")
        self._variables = read_variables(raw, [self._by_name[name] for name in self._inputs], options)

    def _unreadable(self, why: str) -> InputError:
        return InputError(f"{self._raw.source}: cannot read the target {self._text[:80]!r}: {why}. {_HOW}")

    def _in_python(self, token: re.Match[str]) -> str:
        """Spell a token for the parser. A column becomes its number, so that `yield` and `Sepal.Length` are names."""
        name = token["bare"] if token["quoted"] is None else token["quoted"]
        is_called = self._text[token.end() :].lstrip().startswith("(")
        if name is None or (token["bare"] and (name in _KEYWORDS or (is_called and name in _FUNCTIONS))):
            return _SIGNS.get(token[0], token[0])
        if is_called:
            raise self._unreadable(f"there is no function {name!r}, only {', '.join(_FUNCTIONS)}")
        if name not in self._by_name:
            raise self._no_column(name)
        self._inputs += [name] * (name not in self._inputs)
        return f" _{self._inputs.index(name)} "

    def _no_column(self, name: str) -> InputError:
        is_a_formula = bool(re.search(r"[<>≤≥≠*/+(`]|!=| - ", self._text))
        name = name if is_a_formula else self._text.partition("=")[0].strip()
        advice = suggest(name, self._by_name) + " In a formula, odd names go in `backticks`." * is_a_formula
        return NoSuchTargetError(f"{self._raw.source}: there is no column {name!r} to explain. {advice}")

    def formula(self) -> Formula:
        try:
            with np.errstate(all="ignore"):
                values = self._numbers(self._tree)
        except (RecursionError, OverflowError):
            raise self._unreadable("it is nested too deeply, or has too large a number") from None
        has_gap = np.any([variable.codes == 0 for variable in self._variables], axis=0)
        if len(undefined := np.flatnonzero(np.isnan(values) & ~has_gap)):
            notice(
                f"{self._raw.source}: {self._text!r} divides by zero, overflows, or takes a logarithm or root out of "
                f"range in {len(undefined):,} of the rows, first in {self._raw.place(int(undefined[0]))}."
            )
        column = RawColumn(self._text, np.where(has_gap, np.nan, values), numeric=True)
        return Formula(column, self._inputs, _is_condition(self._tree))

    def _numbers(self, node: ast.expr) -> Array:
        values = self._value(node)
        if values.dtype == object:
            raise self._unreadable(f"{str(values.flat[0])[:40]!r} is a word, which can only be compared with = or !=")
        return np.where(np.isfinite(values), values, np.nan)

    def _truths(self, node: ast.expr) -> Array:
        values = self._numbers(node)
        if not np.isin(values[~np.isnan(values)], (0, 1)).all():
            raise self._unreadable("'and', 'or' and 'not' take conditions")
        return values

    def _value(self, node: ast.expr) -> Array:
        match node:
            case ast.Name(id=name) if name[1:].isdecimal():
                return self._cells(self._variables[int(name[1:])])
            case ast.Constant(value=int(number) | float(number)):
                return np.array(float(number))
            case ast.Constant(value=str(word)):
                return np.array(word, object)
            case ast.Call(func=ast.Name(id=name), args=[only], keywords=[]) if name in _FUNCTIONS:
                return _FUNCTIONS[name](self._numbers(only))
            case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _ARITHMETIC:
                return _ARITHMETIC[type(sign)](self._numbers(left), self._numbers(right))
            case ast.UnaryOp(op=sign, operand=only) if type(sign) in _ARITHMETIC:
                return _ARITHMETIC[type(sign)]((self._truths if isinstance(sign, ast.Not) else self._numbers)(only))
            case ast.BoolOp(op=sign, values=parts):
                return reduce(_ARITHMETIC[type(sign)], map(self._truths, parts))
            case ast.Compare(left=left, ops=signs, comparators=rights) if all(type(s) in _COMPARISONS for s in signs):
                return reduce(np.minimum, map(self._compared, [left, *rights], signs, rights))
        raise self._unreadable("it has something other than + - * / ^, comparisons, 'and', 'or' and 'not'")

    def _compared(self, left: ast.expr, sign: ast.cmpop, right: ast.expr) -> Array:
        compare = _COMPARISONS[type(sign)]
        one, other = self._value(left), self._value(right)
        if one.dtype == other.dtype == object and isinstance(sign, ast.Eq | ast.NotEq):
            return np.asarray(compare(one, other), float)
        if object in (one.dtype, other.dtype):
            raise self._unreadable("words can only be compared with words, by = or !=")
        return np.where(np.isfinite(one) & np.isfinite(other), compare(one, other), np.nan)

    def _cells(self, variable: Variable) -> Array:
        if variable.kind == "numbers":
            return variable.numbers()
        if variable.kind in ("dates", "times", "durations"):
            notice(f"{self._raw.source}: in the target, {variable.name!r} counts in days.")
            return variable.numbers() / DAY
        words = [variable.text_of(code) for code in range(1, len(variable.values) + 1)]
        if {word.lower() for word in words} <= {"true", "false"}:
            return np.array([np.nan, *(word.lower() == "true" for word in words)])[variable.codes]
        return np.array(["", *words], object)[variable.codes]


def _is_condition(node: ast.expr) -> bool:
    return isinstance(node, ast.Compare | ast.BoolOp) or (
        isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
    )
