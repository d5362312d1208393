"""Find a config's mistakes and put them in the user's terms."""

import re
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from harness._config import schema
from harness._config.document import Document, Place
from miners._base.errors import suggest

_SECTIONS: dict[str, type[schema.Section]] = {
    "datasets": schema.DatasetSpec,
    "miners": schema.MinerSpec,
    "sample": schema.Sample,
    "synthetic": schema.Synthetic,
    "patterns": schema.PatternsSpec,
    "input": schema.InputSpec,
    "figures": schema.FigureSpec,
    "limits": schema.LimitsSpec,
    "agreement": schema.Agreement,
    "precision": schema.PrecisionSpec,
}
_EXPECTED = {
    "list_type": "a list, such as [a, b]",
    "model_type": "keys with values, such as {key: value}",
    "dict_type": "keys with values, such as {key: value}",
    "string_type": 'text; put quotes around a value such as "{input}"',
    "int_type": "a whole number",
    "bool_type": "true or false",
    "too_short": "a list with at least one entry",
}


def schema_mistakes(document: Document, error: ValidationError) -> None:
    for place, message in in_plain_words(error):
        document.note(place, message)


def in_plain_words(
    error: ValidationError, top: type[schema.Section] = schema.Experiment
) -> Iterator[tuple[Place, str]]:
    for mistake in error.errors():
        place, kind = mistake["loc"], mistake["type"]
        # A key that takes several types has a step for each, such as `list[str]`.
        steps = place[: place.index("version") + 1] if "version" in place else place
        *outer, key = ["", *(step for step in steps if isinstance(step, str))]
        if kind == "extra_forbidden":
            message = f"unknown key {key!r}. {suggest(key, _SECTIONS.get(outer[-1], top).model_fields)}"
        elif kind == "missing":
            message = f"the key {key!r} is missing. Add it."
        elif kind == "value_error":
            message = f"{key}: {mistake['ctx']['error']}"
        elif kind == "literal_error":
            choices = re.findall(r"'(.*?)'", mistake["ctx"]["expected"])
            message = f"{key} cannot be {str(mistake['input'])[:40]!r}. {suggest(str(mistake['input']), choices)}"
        elif kind in _EXPECTED:
            message = f"{key} must be {_EXPECTED[kind]}."
        else:
            message = f"{key}: {mistake['msg']}."
        yield place, message


def named_entries(document: Document, section: str) -> Iterator[tuple[Place, dict[str, Any]]]:
    """Yield the entries that have a name. What is wrong with the others, the schema says."""
    entries = document.data.get(section)
    for index, entry in enumerate(entries if isinstance(entries, list) else []):
        if isinstance(entry, str) and section == "miners":
            entry = {"name": entry}
        if isinstance(entry, dict) and isinstance(entry.get("name"), str):
            yield (section, index), entry
