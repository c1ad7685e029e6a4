"""A YAML file as plain values with their line numbers.

Scalars stay the text that was typed, and the schema converts them. So `NO`, `1960:01`,
`1980.10` and `1e-4` mean what they say, whatever YAML 1.1 would make of them.
"""

import codecs
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from svcli import limits
from svcli.errors import InputError

Key = tuple[str | int, ...]
Schema = TypeVar("Schema", bound=BaseModel)

_NULL, _MERGE = "tag:yaml.org,2002:null", "tag:yaml.org,2002:merge"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PROBLEMS_SHOWN = 5


@dataclass
class Document:
    name: str
    tree: dict[str, Any]
    folder: Path = field(default_factory=Path)
    places: dict[Key, str] = field(default_factory=dict)

    def locate(self, key: Key) -> str:
        """Where the key, or its nearest parent, was written."""
        known = (key[:end] for end in range(len(key), 0, -1) if key[:end] in self.places)
        return self.places.get(next(known, ()), self.name)

    def override(self, assignments: Iterable[str]) -> None:
        """Apply `--set dotted.key=value`; the value is YAML."""
        for assignment in assignments:
            dotted, equals, text = assignment.partition("=")
            place = f"--set {assignment}"
            key = tuple(dotted.strip().split("."))
            if not equals or not all(key):
                raise InputError(f"{place}: write KEY=VALUE, as in --set sampler.draws=500.")
            self.assign(key, _Reader(place).read(text), place)

    def assign(self, key: tuple[str, ...], value: Any, place: str) -> None:
        """Set a key, which messages then locate at `place`."""
        section = self.tree
        for parent in key[:-1]:
            entry = section.get(parent) or {}
            section[parent] = section = _as_mapping(parent, entry, place)
        section[key[-1]] = value
        self.places = {k: v for k, v in self.places.items() if k[: len(key)] != key}
        for end in range(1, len(key) + 1):
            self.places.setdefault(key[:end], place)

    def validate(self, schema: type[Schema]) -> Schema:
        try:
            return schema.model_validate(self.tree)
        except ValidationError as error:
            problems: dict[Key, str] = {}
            for problem in error.errors():
                key, text = self._describe(problem)
                problems.setdefault(key, text)
            raise InputError("\n".join(list(problems.values())[:_PROBLEMS_SHOWN])) from None

    def _describe(self, problem: Any) -> tuple[Key, str]:
        key = tuple(part for part in problem["loc"] if not _is_union_label(part))
        text = problem["msg"].removeprefix("Value error, ").replace("Input should", "should")
        if problem["type"] == "unknown_key":
            key += (problem["ctx"]["key"],)
        elif problem["type"] == "missing":
            text = "is missing, and has no default"
        elif problem["type"] in ("model_type", "dict_type"):
            text = "should be a mapping of `key: value` lines, with a space after each colon"
        elif problem["type"] == "tuple_type":
            text = "should be a list, as in [A, B]"
        elif problem["type"] != "value_error" and isinstance(problem["input"], str):
            text = f"{text.split(', unable')[0]}, not '{problem['input']}'"
        subject = ".".join(part for part in key if isinstance(part, str))
        text = text if text.endswith((".", "?")) else f"{text}."
        return key, ": ".join(filter(None, [self.locate(key), subject, text]))


def _is_union_label(part: str | int) -> bool:
    """pydantic names the alternative that it tried among the keys."""
    pattern = r"(constrained-)?(float|int|str|bool)|[a-z-]+\[.*\]"
    return isinstance(part, str) and re.fullmatch(pattern, part) is not None


def _as_mapping(name: str, entry: Any, place: str) -> dict[str, Any]:
    """The long form of a section that was written in short."""
    if isinstance(entry, dict):
        return entry
    if name in ("data", "source") and isinstance(entry, str):
        return {"source" if name == "data" else "path": entry}
    if isinstance(entry, str):
        return {"type": entry}
    if name == "variables" and all(isinstance(item, str) for item in entry):
        return dict.fromkeys(entry)
    raise InputError(f"{place}: `{name}` is a list. Set all of it, as in {name}=[A, B].")


class _Reader:
    """Turns YAML text into values, within the limits on nesting and alias expansion."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.places: dict[Key, str] = {}
        self.nodes = 0

    def read(self, text: str) -> Any:
        text = re.sub(r"(?m)(?<=\S: )( *)-(?= *(?:[,}]|\r?$| #))", r"\1'-'", text)  # a lone minus
        try:
            self._check_depth(text)
            node = yaml.compose(text, Loader=yaml.SafeLoader)
        except yaml.MarkedYAMLError as error:
            hint = " Indent with spaces, not tabs." if "\\t" in str(error.problem) else ""
            place = self._place(error.problem_mark)
            if "expected ':'" in str(error.problem):
                place, hint = self._place(error.context_mark), " Put a space after the colon."
            problem = ", ".join(filter(None, [error.context, error.problem]))
            raise InputError(f"{place}: not valid YAML: {problem}.{hint}") from None
        except yaml.YAMLError:
            raise InputError(f"{self.name}: not a YAML file: it holds binary data.") from None
        return None if node is None else self._value(node, ())

    def _place(self, mark: Any) -> str:
        return f"{self.name}, line {mark.line + 1}"

    def _check_depth(self, text: str) -> None:
        depth = 0
        for event in yaml.parse(text, Loader=yaml.SafeLoader):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            self._check_size(depth, event.start_mark)

    def _check_size(self, depth: int, mark: Any) -> None:
        if depth > limits.MAX_YAML_DEPTH or self.nodes > limits.MAX_YAML_NODES:
            raise InputError(
                f"{self._place(mark)}: past the limit of {limits.MAX_YAML_DEPTH} levels of "
                f"nesting or {limits.MAX_YAML_NODES:,} values, aliases expanded."
            )

    def _value(self, node: yaml.Node, key: Key) -> Any:
        self.nodes += 1
        self._check_size(len(key), node.start_mark)
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, key)
        if isinstance(node, yaml.SequenceNode):
            for index, item in enumerate(node.value):
                self.places[(*key, index)] = self._place(item.start_mark)
                if isinstance(item, yaml.ScalarNode):
                    self.places[(*key, item.value)] = self._place(item.start_mark)
            return [self._value(item, (*key, index)) for index, item in enumerate(node.value)]
        return None if node.tag == _NULL else node.value

    def _mapping(self, node: yaml.MappingNode, key: Key) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        written: dict[str, Any] = {}
        for name, entry in node.value:
            place = self._place(name.start_mark)
            if not isinstance(name, yaml.ScalarNode):
                raise InputError(f"{place}: a key must be a plain name.")
            if name.value in written:
                raise InputError(f"{place}: `{name.value}` is given twice. Keep one.")
            self.places[(*key, name.value)] = place
            value = self._value(entry, (*key, name.value))
            if name.tag == _MERGE and isinstance(value, dict):
                merged |= value
            else:
                written[name.value] = value
        return merged | written


def marked_encoding(raw: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte order mark says so."""
    return next((encoding for mark, encoding in _MARKS if raw.startswith(mark)), None)


def _decode(raw: bytes, name: str) -> str:
    unmarked = {0: "utf-16-be", 1: "utf-16-le"}.get(raw.find(b"\0"), "utf-8-sig")
    text = raw.decode(marked_encoding(raw) or unmarked, errors="replace")
    for number, line in enumerate(text.splitlines(), 1):
        if "\ufffd" in re.split(r"(?:^|\s)#", line)[0]:  # a comment may be in any code page
            raise InputError(f"{name}, line {number}: not UTF-8 text. Save the file as UTF-8.")
    text = re.sub(r"(?m)^[ \xa0]+", lambda indent: " " * len(indent[0]), text.rstrip("\x1a"))
    return re.sub(r"(?m)[ \t\xa0]+(?=\r?$| #)|(?<=\S)\t+|(?<=[:,-])\xa0", " ", text)


def read_document(source: str | Path) -> Document:
    """Read a YAML mapping from a file, or from standard input for `-`."""
    piped = str(source) == "-"
    name = "standard input" if piped else str(source)
    try:
        with sys.stdin.buffer if piped else Path(source).open("rb") as stream:
            raw = stream.read(limits.MAX_SPEC_BYTES + 1)
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}.") from None
    if raw.startswith(b"\x89HDF"):
        raise InputError(f"{name} is a run file. This command takes a YAML file.")
    if len(raw) > limits.MAX_SPEC_BYTES:
        raise InputError(f"{name}: larger than the limit of {limits.MAX_SPEC_BYTES:,} bytes.")
    reader = _Reader(name)
    tree = reader.read(_decode(raw, name))
    if not isinstance(tree, dict):
        raise InputError(
            f"{name}: holds no `key: value` lines. A spec is a YAML file that names the model and "
            "the data file; `svcli init` writes an example."
        )
    return Document(name, tree, Path() if piped else Path(source).parent, reader.places)
