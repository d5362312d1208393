"""Print docs/api.md, from the docstrings of the public names."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

import harness
import miners
from miners.sklearn import PatternFeatures

_HEAD = """# API reference

Every public name, as `help()` shows it, less the examples. `scripts/api_reference.py` writes this page from the
docstrings. These arguments mean the same in every function of `miners` that has them:"""


def public() -> Iterator[tuple[str, Any]]:
    for package in (miners, harness):
        for name in sorted(package.__all__, key=str.casefold):
            yield f"{package.__name__}.{name}", getattr(package, name)
    yield "miners.sklearn.PatternFeatures", PatternFeatures
    for method in ("fit", "transform", "get_feature_names_out"):
        yield f"PatternFeatures.{method}", getattr(PatternFeatures, method)


def shared_arguments() -> str:
    return (inspect.getdoc(miners) or "").rpartition("\n\n")[2]


def parameters_of(thing: Any) -> list[inspect.Parameter]:
    if inspect.isclass(thing) and issubclass(thing, BaseException | dict):
        return []
    return [parameter for name, parameter in inspect.signature(thing).parameters.items() if name != "self"]


def _call(name: str, thing: Any) -> str:
    plain = [parameter.replace(annotation=parameter.empty) for parameter in parameters_of(thing)]
    return f"`{name.rpartition('.')[2]}{inspect.Signature(plain)}`" if plain else ""


def _markdown(paragraph: str) -> str:
    title, _, body = paragraph.partition("\n")
    if title == "Args:":
        return re.sub(r"^    (\S+):", r"- `\1`:", body, flags=re.MULTILINE).replace("\n        ", "\n  ")
    return f"Returns: {inspect.cleandoc(body)}" if title == "Returns:" else paragraph


def page() -> str:
    parts = [_HEAD, _markdown(shared_arguments())]
    for name, thing in public():
        described = (inspect.getdoc(thing) or "").partition("\n\n>>>")[0]
        parts += [f"## {name}", _call(name, thing), *map(_markdown, described.split("\n\n"))]
    return "\n\n".join(filter(None, parts)) + "\n"


if __name__ == "__main__":
    print(page(), end="")
