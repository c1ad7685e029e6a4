"""Messages name flags and commands. This rewords them for someone who called from Python."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

SWITCHES = {
    "by_origin", "by_shock", "cold", "convergence", "cumulate", "density", "force", "kernel",
    "levels", "list", "only_horizon", "overall", "partial", "paths", "prior", "residuals", "resume",
    "shares", "within_common",
}  # fmt: skip
METHODS = {
    "classify", "decompose", "diagnose", "fevd", "fitted", "forecast", "impute", "irf", "outliers",
    "roots", "summary", "vol",
}  # fmt: skip
RENAMED = {"--set": "overrides", "-o": "output"}

_END = r"(?=[.,:;)`]*(?:\s|$))"
_FLAG = re.compile(rf"(?:--[a-z]+(?:-[a-z]+)*|-o){_END}")
# What may follow a flag as its value, besides the one that the caller gave.
_VALUE = re.compile(
    r" (\d\S*?|[\w.]+=\S+?|FILE|cholesky|heteroskedasticity|history|levels|sd|series|unit"
    rf"|volatility){_END}"
)
_COMMAND = re.compile(r"`svcli ([a-z]+) ?")
_QUOTED = re.compile(r"'[^'\n]*'(?!\w)")
_START = re.compile(r"(?<![^\s(])(?:`?-|`svcli |')")


def _texts(value: Any) -> Iterator[str]:
    """The strings in an argument, however deep; of a table, its labels."""
    if isinstance(value, str | os.PathLike):
        yield str(value)
    elif isinstance(value, Mapping):
        yield from _texts([*value, *value.values()])
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _texts(item)
    elif hasattr(value, "columns"):
        yield from _texts(list(value.columns))


class Keywords:
    """Turns `--first-origin 1990-01` into `first_origin="1990-01"`, in the messages of one call."""

    def __init__(self, arguments: Mapping[str, Any]) -> None:
        self._arguments = arguments
        self._own: set[str] = set()
        self.keep(list(arguments.values()))

    def keep(self, value: Any) -> None:
        """Leave the user's own text in `value` as it is, though it looks like a flag."""
        for text in _texts(value):
            if _START.search(text):
                path = PurePath(text)
                self._own |= {t for t in (text, *path.parts, path.stem) if _START.search(t)}

    def __call__(self, message: str) -> str:
        own = [m.span() for text in self._own for m in re.finditer(re.escape(text), message)]
        pieces, done = [], 0
        for at in (match.start() for match in _START.finditer(message)):
            flag = at + (message[at] == "`")
            if at < done or any(first <= at < stop or first == flag for first, stop in own):
                continue
            text, end = self._reworded(message, at)
            pieces += [message[done:at], text]
            done = end
        return "".join(pieces) + message[done:]

    def _reworded(self, message: str, at: int) -> tuple[str, int]:
        """What starts at that place, in Python's terms, and where it ends."""
        if quoted := _QUOTED.match(message, at):
            return quoted[0], quoted.end()
        command, ticked = _COMMAND.match(message, at), message[at] == "`"
        keywords, end = self._keywords(message, command.end() if command else at + ticked)
        if not (command or keywords) or (ticked and not message.startswith("`", end)):
            return "", at
        if command:
            keywords = f"{'Results' if command[1] in METHODS else 'svcli'}.{command[1]}({keywords})"
        return f"`{keywords}`", end + ticked

    def _keywords(self, message: str, end: int) -> tuple[str, int]:
        """Flags in a row, each with its value."""
        found: list[str] = []
        while flag := _FLAG.match(message, end + bool(found)):
            name, end = RENAMED.get(flag[0], flag[0][2:].replace("-", "_")), flag.end()
            value = "" if name in SWITCHES else self._value(name, message, end)
            end += len(value) + bool(value)
            found.append(f"{name}={_literal(name, value)}")
            if not message.startswith(" ", end):
                break
        return ", ".join(found), end

    def _value(self, name: str, message: str, at: int) -> str:
        for text in sorted(_texts(self._arguments.get(name)), key=len, reverse=True):
            if re.match(f" {re.escape(text)}{_END}", message[at:]):
                return text
        return match[1] if (match := _VALUE.match(message, at)) else ""


def _literal(name: str, value: str) -> str:
    if name in SWITCHES:
        return "True"
    if value in ("", "FILE"):
        return ""
    if name == "overrides":
        return json.dumps([value], ensure_ascii=False)
    return value if value.isdecimal() else json.dumps(value, ensure_ascii=False)
