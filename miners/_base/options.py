"""The one declaration of an option. Keywords, flags and config keys are all made from it."""

import inspect
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, NamedTuple, TypeVar, get_type_hints

from miners._base.errors import suggest

_Function = TypeVar("_Function", bound=Callable[..., Any])
# In a docstring, this line stands for an entry on each keyword.
_PLACE = "{keywords}"


class Option(NamedTuple):
    """An option, as it stands in the `Annotated` type of a field.

    A switch can be on, off or left open, and a flag only on or off. A count is a whole number from 0.
    """

    form: Literal["word", "names", "codes", "orders", "kinds", "switch", "flag", "count", "whole", "number"]
    placeholder: str
    help: str
    default: Any = None
    choices: tuple[str, ...] = ()
    of_files: bool = True  # False where a reading option also applies to a table that is in memory
    annotation: Any = inspect.Parameter.empty


def declared_in(holder: type) -> dict[str, Option]:
    """Return the options among a class's fields. A field's own default comes before that of its option."""
    options = {}
    for name, hint in get_type_hints(holder, include_extras=True).items():
        for option in getattr(hint, "__metadata__", ()):
            default = vars(holder).get(name, option.default)
            options[name] = option._replace(default=default, annotation=hint.__origin__)
    return options


def check_keywords(given: Iterable[str], known: Iterable[str]) -> None:
    unknown = sorted(set(given) - set(known))
    if unknown:
        raise TypeError(f"Unexpected keyword {unknown[0]!r}. {suggest(unknown[0], known)}")


def describe(documented: Any, options: Mapping[str, Option]) -> None:
    """Put an entry on each option into a docstring."""
    entries = [
        textwrap.fill(f"{name}: {option.help}", 116, initial_indent="    ", subsequent_indent="        ")
        for name, option in options.items()
    ]
    documented.__doc__ = inspect.cleandoc(documented.__doc__ or "").replace(f"    {_PLACE}", "\n".join(entries))


def with_keywords(options: Mapping[str, Option], *, only: bool = False) -> Callable[[_Function], _Function]:
    """Declare keywords for a function with `**options`. With `only`, it takes no others."""

    def declare(function: _Function) -> _Function:
        signature = inspect.signature(function)
        *named, rest = signature.parameters.values()
        for name, option in options.items():
            keyword = inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=option.annotation
            )
            named.append(keyword)
        parameters = named if only else [*named, rest]
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        describe(function, options)
        return function

    return declare
