"""YAML as plain data, with the line of every value, and its mistakes in the user's terms."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from harness._config import schema
from miners import InputError
from miners._base.errors import suggest
from miners._base.files import user_path
from miners._tables.formats.archives import decode
from miners._tables.options import ReadOptions

Place = tuple[str | int, ...]

MAX_BYTES = 1_000_000
MAX_VALUES = 100_000
MAX_DEPTH = 20
_MAX_SHOWN = 50
_TAG = "tag:yaml.org,2002:"
# Under these keys `no`, `1.10` and `007` are text, whatever YAML would make of them.
_TEXT_KEYS = {"name", "path", "binary", "command", "columns", "exclude", "label_column", "sheet", "files", "miners"}
_TEXT_KEYS |= {"base", "label", "version", "subset", "baseline", "datasets", "x", "y", "x_label", "y_label"}
_TEXT_KEYS |= {
    "env",
    "target",
    "where",
    "given",
    "compare",
    "gaps",
    "nominal",
    "python",
    "pattern",
    "ignore_rows",
    "encoding",
    "min_support",
    "time",
    "memory",
    "loop",
    "repeat_under",
}


@dataclass
class Document:
    path: Path
    data: Any = None
    lines: dict[Place, int] = field(default_factory=dict)
    mistakes: list[tuple[int, str]] = field(default_factory=list)

    @property
    def base(self) -> Path:
        """Return the folder that the config's paths start from."""
        folder = self.path.absolute().parent
        given = self.data.get("base")
        return (folder / user_path(given)).resolve() if isinstance(given, str) else folder

    def note(self, place: Place, message: str) -> None:
        while place and place not in self.lines:
            place = place[:-1]
        self.mistakes.append((self.lines.get(place, 1), message))

    def raise_mistakes(self) -> None:
        mistakes = sorted(set(self.mistakes))
        if mistakes:
            shown = [f"  line {line}: {message}" for line, message in mistakes[:_MAX_SHOWN]]
            rest = [f"  and {len(mistakes) - _MAX_SHOWN:,} more"] if len(mistakes) > _MAX_SHOWN else []
            count = f"{len(mistakes):,} mistake{'s' if len(mistakes) > 1 else ''}"
            raise InputError("\n".join([f"{self.path} has {count}:", *shown, *rest]))


def parse_yaml(path: Path) -> Document:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}). Check the path.") from error
    if len(content) > MAX_BYTES:
        raise InputError(f"{path}: a config is limited to {MAX_BYTES:,} bytes. Split it.")
    try:
        text = decode(content, str(path), ReadOptions("config"), cure="Save it as UTF-8.")
        _check_depth(text, path)
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        begun = f" ({error.context}, from line {error.context_mark.line + 1})" if error.context_mark else ""
        raise InputError(
            f"{path}, line {mark.line + 1 if mark else 1}: this is not YAML: {error.problem}{begun}. "
            "Indent with spaces, close every bracket, and put quotes around text with : # { or %."
        ) from error
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{path}, line {line}: YAML does not allow this control character. Delete it.") from error
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"{path}, line 1: this is not a config. Write one with the keys 'datasets' and 'miners'.")
    document = Document(path)
    document.data = _Builder(document).build(root, (), 0)
    return document


def _check_depth(text: str, path: Path) -> None:
    """Refuse deep nesting. PyYAML slows down with the square of the depth, and then runs out of stack."""
    depth = 0
    event: Any
    for event in yaml.parse(text, yaml.SafeLoader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH:
            raise InputError(
                f"{path}, line {event.start_mark.line + 1}: nesting is limited to {MAX_DEPTH} levels. Flatten it."
            )


class _Builder:
    """Expands aliases as it goes, and so counts what they would blow up to."""

    def __init__(self, document: Document) -> None:
        self._document, self._values = document, 0

    def build(self, node: yaml.Node, place: Place, depth: int) -> Any:
        self._values += 1
        line = node.start_mark.line + 1
        if self._values > MAX_VALUES or depth > MAX_DEPTH:
            raise InputError(
                f"{self._document.path}, line {line}: with its aliases expanded, the config is over the limit of "
                f"{MAX_VALUES:,} values or {MAX_DEPTH} levels. Use fewer aliases, and none inside its own anchor."
            )
        self._document.lines.setdefault(place, line)
        if not node.tag.startswith(_TAG) or "python" in node.tag:
            self._document.note(
                place, f"tags such as {node.tag.replace(_TAG, '!!')} are not allowed. Write the plain value."
            )
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, (*place, index), depth + 1) for index, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, place, depth)
        if place[2:3] == ("params",):
            return _parameter(node)
        is_text = place[2:3] in (("env",), ("metrics",), ("read",))
        return _scalar(node, "env" if is_text else next((key for key in reversed(place) if isinstance(key, str)), ""))

    def _mapping(self, node: yaml.MappingNode, place: Place, depth: int) -> dict[str, Any]:
        family_texts: dict[str, Any] = {}
        lines: dict[str, int] = {}
        merges: list[yaml.Node] = []
        for key_node, value_node in node.value:
            key, line = key_node.value, key_node.start_mark.line + 1
            if key_node.tag == _TAG + "merge":
                merges += value_node.value if isinstance(value_node, yaml.SequenceNode) else [value_node]
            elif not isinstance(key, str):
                self._document.mistakes.append((line, "a key must be a word. Put quotes around text with { or [."))
            elif key in family_texts:
                self._document.mistakes.append((line, f"duplicate key {key!r}, first on line {lines[key]}. Keep one."))
            else:
                lines[key] = self._document.lines.setdefault((*place, key), line)
                family_texts[key] = self.build(value_node, (*place, key), depth + 1)
        for merge in merges:
            merged = self.build(merge, place, depth + 1)
            if isinstance(merged, dict):
                family_texts = merged | family_texts
            else:
                self._document.note(place, "<< merges only mappings. Point it at one.")
        return family_texts


def _scalar(node: yaml.Node, key: str) -> Any:
    text, kind = node.value, node.tag.removeprefix(_TAG)
    if kind == "null":
        return None
    if key in _TEXT_KEYS:
        return text
    if kind == "bool":
        return text.lower() in ("true", "yes", "on")
    return int(text.replace("_", "")) if kind == "int" and re.fullmatch(r"[+-]?[0-9][0-9_]{0,30}", text) else text


def _parameter(node: yaml.Node) -> Any:
    """Read a parameter's value. What is quoted stays text, and so do `no` and `007`."""
    text, kind = node.value, node.tag.removeprefix(_TAG)
    if kind == "null":
        return None
    if getattr(node, "style", None):
        return text
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if re.fullmatch(r"[+-]?(0|[1-9][0-9]{0,30})", text):
        return int(text)
    is_decimal = re.fullmatch(r"[+-]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][+-]?[0-9]{1,2})?", text)
    return float(text) if is_decimal else text


# Find a config's mistakes and put them in the user's terms.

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
