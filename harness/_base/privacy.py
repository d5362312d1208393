"""Keep the user's environment and home folder out of what is stored."""

import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

# A shorter value is hidden only after its variable's name, since it also occurs by chance.
_SHORTEST_VALUE = 4
# A longer one is hidden even within a word.
_LONGEST_WORD = 7


def _home_pattern() -> str:
    with suppress(RuntimeError):
        homes = sorted({str(Path.home()), str(Path.home().resolve())} - {"/"}, key=len, reverse=True)
        if homes:
            return rf"(?<![\w/.~])(?:{'|'.join(map(re.escape, homes))})(?![\w-])|(?<=-[A-Z]){re.escape(homes[0])}(?=/)"
    return "(?!)"


def without_home(value: Any) -> Any:
    """Write the home folder as `~`, in a text or in all the texts of some plain data."""
    pattern = re.compile(_home_pattern())

    def shortened(part: Any) -> Any:
        if isinstance(part, dict):
            return {shortened(key): shortened(inner) for key, inner in part.items()}
        if isinstance(part, list | tuple):
            return list(map(shortened, part))
        return pattern.sub("~", part) if isinstance(part, str) and "/" in part else part

    return shortened(value)


def without_secrets(text: str, variables: Mapping[str, str]) -> str:
    """Replace the value of each variable by its name.

    >>> without_secrets("no access for s3cr3t-t0ken, as N=1 and 1 < 2", {"TOKEN": "s3cr3t-t0ken", "N": "1"})
    'no access for $TOKEN, as N=$N and 1 < 2'
    """
    names: dict[str, str] = {}
    for name, value in variables.items():
        parts = value.split(os.pathsep) if name.endswith("PATH") else value.splitlines()
        spellings = {value, repr(value)[1:-1], json.dumps(value)[1:-1], repr(os.fsencode(value))[2:-1]}
        spellings |= {part for part in parts if len(part) > _LONGEST_WORD}
        names |= {spelling: name for spelling in spellings if len(spelling) >= _SHORTEST_VALUE and spelling in text}
    # Below the home folder, a path is of more use with `~` than with a variable's name.
    names.pop(os.environ.get("HOME", ""), None)
    if names:
        longest_first = sorted(names, key=len, reverse=True)
        patterns = (
            re.escape(word) if len(word) > _LONGEST_WORD else rf"(?<!\w){re.escape(word)}(?!\w)"
            for word in longest_first
        )
        text = re.sub("|".join(patterns), lambda found: f"${names[found[0]]}", text)
    for name, value in variables.items():
        if 0 < len(value) < _SHORTEST_VALUE and name in text:
            assigned = rf"""(?<!\w)({re.escape(name)}["']?\s*[=:,]>?\s*b?["']?){re.escape(value)}(?!\w)"""
            text = re.sub(assigned, lambda found, name=name: f"{found[1]}${name}", text)  # type: ignore[misc]
    return str(without_home(text))
