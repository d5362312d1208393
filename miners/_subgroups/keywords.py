"""Keywords that are declared elsewhere, in a function's signature and its docstring."""

import inspect
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeVar

from miners._subgroups.settings import OPTIONS, Settings
from miners._tables.options import KIND_OPTIONS, READ_OPTIONS, ReadOptions, check_keywords

_Function = TypeVar("_Function", bound=Callable[..., Any])
# In a docstring, this line stands for an entry on each keyword.
_PLACE = "{keywords}"


class Keyword(NamedTuple):
    default: Any
    help: str
    annotation: Any = inspect.Parameter.empty


def search_keywords(*, only: Iterable[str] = OPTIONS, without: Iterable[str] = ()) -> dict[str, Keyword]:
    return {
        name: Keyword(option.default, option.flag.help, option.annotation)
        for name, option in OPTIONS.items()
        if name in only and name not in without
    }


def reading_keywords(names: Iterable[str] = KIND_OPTIONS) -> dict[str, Keyword]:
    options = READ_OPTIONS | KIND_OPTIONS
    return {name: Keyword(options[name].default, options[name].help) for name in names}


def describe(documented: Any, keywords: Mapping[str, Keyword]) -> None:
    entries = [
        textwrap.fill(f"{name}: {keyword.help}", 116, initial_indent="    ", subsequent_indent="        ")
        for name, keyword in keywords.items()
    ]
    documented.__doc__ = inspect.cleandoc(documented.__doc__ or "").replace(f"    {_PLACE}", "\n".join(entries))


def with_keywords(keywords: Mapping[str, Keyword], *, only: bool = False) -> Callable[[_Function], _Function]:
    """Declare keywords for a function with `**options`. With `only`, it takes no others."""

    def declare(function: _Function) -> _Function:
        signature = inspect.signature(function)
        *own, rest = signature.parameters.values()
        added = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
            for name, (default, _, annotation) in keywords.items()
        ]
        parameters = [*own, *added] if only else [*own, *added, rest]
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        describe(function, keywords)
        return function

    return declare


def split_keywords(function: Callable[..., Any], given: Mapping[str, Any]) -> tuple[Settings, ReadOptions]:
    check_keywords(given, [*inspect.signature(function).parameters, *READ_OPTIONS])
    settings = Settings(**{name: value for name, value in given.items() if name in OPTIONS})
    return settings, ReadOptions(**{name: value for name, value in given.items() if name not in OPTIONS})
