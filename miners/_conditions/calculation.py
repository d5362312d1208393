"""Numbers and comparisons that are worked out from columns, such as `tip / fare` or `paid + tax != total`.

Python's parser reads a formula, and nothing of it is ever run: its tree is walked, and only the nodes below are known.
"""

import ast
import decimal
import re
import warnings
from collections.abc import Callable
from decimal import Decimal
from functools import reduce
from typing import Any

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, suggest
from miners._base.notices import notice
from miners._conditions.parser import NAME
from miners._tables.mixed import Variable
from miners._tables.raw import RawTable
from miners._tables.values.moments import DAY, read_moment

_LONGEST = 1000
_TOKEN = re.compile(rf"(?P<date>\d{{4}}-\d\d-\d\d(?:[ T]\d\d:[\d:.]+)?)|{NAME.pattern}|[<>=!]=|[=≤≥≠^]")
_IN_DAYS = ("dates", "times", "durations")
# Doubles that are this close, as a share of the numbers that they came from, are compared again as decimals.
_CLOSE = 1e-9
_EXACT = decimal.Context(prec=80, traps=[])
_EQUAL = Decimal("1e-60")
_SIGNS = {"=": "==", "≤": "<=", "≥": ">=", "≠": "!=", "^": "**"}
_FUNCTIONS: dict[str, Callable[..., Any]] = {"abs": np.abs, "log": np.log, "sqrt": np.sqrt}
_EXACT_FUNCTIONS: dict[str, Callable[..., Any]] = _FUNCTIONS | {"log": np.frompyfunc(Decimal.ln, 1, 1)}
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


class NoSuchColumnError(InputError):
    """The table lacks a column that a formula names."""


class Calculation:
    def __init__(self, raw: RawTable, text: str, read: Callable[[str], Variable]) -> None:
        """Parse a formula. `read` gives a column by its name."""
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
        self._variables = list(map(read, self._inputs))
        for variable in (variable for variable in self._variables if variable.kind in _IN_DAYS):
            if any(isinstance(node, ast.BinOp) for node in ast.walk(self._tree)):
                notice(f"{raw.source}: in a formula, {variable.name!r} counts in days.")

    @property
    def is_condition(self) -> bool:
        is_negation = isinstance(self._tree, ast.UnaryOp) and isinstance(self._tree.op, ast.Not)
        return is_negation or isinstance(self._tree, ast.Compare | ast.BoolOp)

    def _unreadable(self, why: str) -> InputError:
        return InputError(f"{self._raw.source}: cannot read {self._text.replace('`', '')[:80]!r}: {why}. {_HOW}")

    def _in_python(self, token: re.Match[str]) -> str:
        """Spell a token for the parser. A column becomes its number, so that `yield` and `Sepal.Length` are names."""
        if token["date"]:
            moment = read_moment(token["date"])
            if moment is None:
                raise self._unreadable(f"{token['date']} is no date")
            return f"({moment.value} / {DAY})"
        name = token["bare"] if token["quoted"] is None else token["quoted"]
        is_called = self._text[token.end() :].lstrip().startswith("(")
        if name is None or (token["bare"] and (name in _KEYWORDS or (is_called and name in _FUNCTIONS))):
            return _SIGNS.get(token[0], token[0])
        if is_called:
            raise self._unreadable(f"there is no function {name!r}, only {', '.join(_FUNCTIONS)}")
        if name not in self._by_name:
            raise self._no_column(name)
        if name not in self._inputs:
            self._inputs.append(name)
        return f" _{self._inputs.index(name)} "

    def _no_column(self, name: str) -> InputError:
        is_a_formula = bool(re.search(r"[<>≤≥≠*/+(`]|!=| - ", self._text))
        name = name if is_a_formula else self._text.partition("=")[0].strip()
        advice = suggest(name, self._by_name)
        if is_a_formula:
            advice += " In a formula, odd names go in `backticks`."
        return NoSuchColumnError(f"{self._raw.source}: there is no column {name!r}. {advice}")

    def values(self) -> Array:
        """Return its value in each row, which for a condition is 0 or 1. It is NaN where there is none."""
        try:
            with np.errstate(all="ignore"):
                values = self._numbers(self._tree)
        except (RecursionError, OverflowError):
            raise self._unreadable("it is nested too deeply, or has too large a number") from None
        has_gap = np.any([variable.codes == 0 for variable in self._variables], axis=0)
        undefined = np.flatnonzero(np.isnan(values) & ~has_gap)
        if len(undefined):
            notice(
                f"{self._raw.source}: {self._text!r} divides by zero, overflows, or takes a logarithm or root out of "
                f"range in {len(undefined):,} of the rows, first in {self._raw.place(int(undefined[0]))}."
            )
        return np.where(has_gap, np.nan, values)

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
        holds = np.where(np.isfinite(one) & np.isfinite(other), compare(one, other), np.nan) + np.zeros(self._raw.rows)
        amounts = (variable for variable in self._variables if variable.kind in ("numbers", *_IN_DAYS))
        size = np.abs(one) + np.abs(other) + sum(np.abs(self._cells(variable)) for variable in amounts)
        close = np.flatnonzero((np.abs(one - other) <= _CLOSE * size) & ~np.isnan(holds))
        if len(close):
            with decimal.localcontext(_EXACT):
                difference = self._exactly(left, close) - self._exactly(right, close) + np.zeros(len(close), object)
            holds[close] = compare(list(map(_sign_of, difference, size[close].tolist())), 0)
        return holds

    def _exactly(self, node: ast.expr, rows: Array) -> Any:
        """Work out a number for some rows in decimals, as the cells were written. In doubles, 0.1 + 0.2 is not 0.3."""
        match node:
            case ast.Name(id=name) if (variable := self._variables[int(name[1:])]).kind in ("numbers", *_IN_DAYS):
                codes, places = np.unique(variable.codes[rows], return_inverse=True)
                unit = DAY if variable.kind in _IN_DAYS else 1
                return np.array([Decimal(str(value)) / unit for value in variable.values[codes - 1].tolist()])[places]
            case ast.Constant(value=number):
                return np.array([Decimal(str(+number))])  # type: ignore[operator]
            case ast.Call(func=ast.Name(id=name), args=[only]):
                return _EXACT_FUNCTIONS[name](self._exactly(only, rows))
            case ast.BinOp(left=left, op=sign, right=right):
                return _ARITHMETIC[type(sign)](self._exactly(left, rows), self._exactly(right, rows))
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=only):
                return _ARITHMETIC[type(sign)](self._exactly(only, rows))
        return np.array(list(map(Decimal, self._numbers(node)[rows].tolist())))

    def _cells(self, variable: Variable) -> Array:
        if variable.kind == "numbers":
            return variable.numbers()
        if variable.kind in _IN_DAYS:
            return variable.numbers() / DAY
        words = [variable.text_of(code) for code in range(1, len(variable.values) + 1)]
        if {word.lower() for word in words} <= {"true", "false"}:
            return np.array([np.nan, *(word.lower() == "true" for word in words)])[variable.codes]
        return np.array(["", *words], object)[variable.codes]


def _sign_of(difference: Decimal, size: float) -> int:
    """Return -1, 0 or 1. A third times three falls short of 1 only in the last of many digits, which is 0."""
    if difference.is_nan() or abs(difference) < _EQUAL * Decimal(size):
        return 0
    return (difference > 0) - (difference < 0)
