"""Numbers as a reader wants them."""

from collections.abc import Mapping
from decimal import Decimal

from miners._base.notices import one_line
from miners._base.text import plural

# The end of an engine's name, where our program stands in for somebody else's.
REIMPLEMENTED = "(re-implementation)"


def whole(number: int | None) -> str:
    return "" if number is None else f"{number:,}"


def rounded(number: float) -> str:
    """Write three significant digits, and all of a longer whole part.

    >>> rounded(0.01234), rounded(12.34), rounded(12345.6)
    ('0.0123', '12.3', '12,346')
    """
    return f"{number:,.0f}" if number >= 99.95 or number == 0 else f"{Decimal(f'{number:#.3g}'):f}"


def duration(seconds: float) -> str:
    return f"{rounded(seconds * 1000)} ms" if seconds < 1 else f"{rounded(seconds)} s"


def cut_percent(part: int, total: int) -> str:
    """Cut off, not rounded, as in the paper's Table 4.

    >>> cut_percent(1165824, 69646301)
    '1.6%'
    """
    tenths = 1000 * part // total
    return f"{tenths // 10}.{tenths % 10}%" if tenths or not part else "<0.1%"


def share(count: int, search_space: str) -> Decimal:
    return Decimal(count) / Decimal(search_space)


def goal_text(target: str, max_columns: int | None, size_exponent: float | None, level: str, sets: bool) -> str:
    """Describe what a best pattern is sought for.

    >>> goal_text("class = 1", 3, 0.5, "60%", False)
    'class = 1 on 3 columns, a = 0.5, level 60%'
    """
    columns = "all columns" if max_columns is None else plural(max_columns, "column")
    return f"{one_line(target)} on {columns}{options_text(size_exponent, level, sets)}"


def options_text(size_exponent: float | None, level: str, sets: bool) -> str:
    """Write the options that differ from their defaults, each after a comma."""
    exponent = "" if size_exponent in (1, None) else f", a = {size_exponent:g}"
    return exponent + ((f", level {level}") if level else "") + ((", sets") if sets else "")


def value_text(value: object) -> str:
    """Write a parameter's value as a config has it, and as a command gets it."""
    return str(value).lower() if isinstance(value, bool) else str(value)


def variant_text(name: str, swept: Mapping[str, object]) -> str:
    """Name one of the variants that a sweep makes of a miner.

    >>> variant_text("cbo", {"order": "given", "threads": 2}), variant_text("lcm", {})
    ('cbo (order=given, threads=2)', 'lcm')
    """
    return f"{name} ({', '.join(f'{key}={value_text(value)}' for key, value in swept.items())})" if swept else name


def honest_name(name: str, engine: str) -> str:
    """Keep a re-implementation from appearing under the name of the original.

    >>> honest_name("LCM", "intervalbench-lcm (re-implementation)"), honest_name("LCM", "LCM (original)")
    ('LCM (re-impl.)', 'LCM')
    """
    return f"{name} (re-impl.)" if engine.endswith(REIMPLEMENTED) and "re-impl" not in name.lower() else name
