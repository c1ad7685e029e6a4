"""Arithmetic on columns, by recursive descent.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom [("^" | "**") signed]
atom    = number | name | quoted name | function "(" sum ["," number] ")" | "(" sum ")"
"""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from svcli.arrays import Array
from svcli.data.transforms import shifted
from svcli.errors import InputError, suggestion

_MAX_DEPTH = 50
_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
      | (?P<name>[^\W\d][\w.]*)
      | (?P<quoted>`[^`]+`|'[^']+'|"[^"]+"|\[[^\]]+\])
      | (?P<sign>\*\*|\S)""",
    re.VERBOSE,
)
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_FUNCTIONS = {"log": np.log, "ln": np.log, "exp": np.exp, "abs": np.abs, "sqrt": np.sqrt}
_SHIFTS = ("lag", "diff")
QUOTING = "Put a name with spaces or signs in backticks: `S&P 500`."


class Result(NamedTuple):
    values: Array
    undefined: Array  # rows where the inputs are there, but the arithmetic has no finite answer


class _Token(NamedTuple):
    kind: str
    text: str


class _Parser:
    def __init__(self, formula: str, column: Callable[[str], Array], rows: int) -> None:
        self.formula, self.column, self.rows = formula, column, rows
        found = _TOKEN.finditer(formula)
        self.tokens = [_Token("end", ""), *[_Token(m.lastgroup or "", m[0]) for m in found][::-1]]
        self.depth = 0

    def accept(self, *signs: str) -> str | None:
        return self.tokens.pop().text if self.tokens[-1].text in signs else None

    def expected(self, wanted: str) -> InputError:
        token = self.tokens[-1]
        found = "ends" if token.kind == "end" else f"has '{token.text}'"
        return InputError(f"the formula '{self.formula}' {found} where {wanted} belongs. {QUOTING}")

    def computed(self, function: Callable[..., Array], *inputs: Result) -> Result:
        with np.errstate(all="ignore"):
            values = function(*(given.values for given in inputs))
        absent = np.any([np.isnan(given.values) for given in inputs], axis=0)
        failed = ~np.isfinite(values) & ~absent
        undefined = np.any([failed, *(given.undefined for given in inputs)], axis=0)
        return Result(np.where(absent | failed, np.nan, values), undefined)

    def sum(self) -> Result:
        result = self.product()
        while sign := self.accept("+", "-"):
            result = self.computed(_OPERATORS[sign], result, self.product())
        return result

    def product(self) -> Result:
        result = self.signed()
        while sign := self.accept("*", "/"):
            result = self.computed(_OPERATORS[sign], result, self.signed())
        return result

    def signed(self) -> Result:
        self.depth += 1
        if self.depth > _MAX_DEPTH:
            raise InputError(f"the formula is nested more than {_MAX_DEPTH} deep. Simplify it.")
        if sign := self.accept("+", "-"):
            result = self.computed(np.negative if sign == "-" else np.positive, self.signed())
        else:
            result = self.atom()
            if self.accept("^", "**"):
                result = self.computed(np.power, result, self.signed())
        self.depth -= 1
        return result

    def atom(self) -> Result:
        if self.accept("("):
            return self.closed(self.sum())
        if self.tokens[-1].kind in ("sign", "end"):
            raise self.expected("a name or a number")
        kind, text = self.tokens.pop()
        if kind == "name" and self.accept("("):
            return self.closed(self.call(text.lower()))
        if kind == "number":
            values = np.full(self.rows, float(text))
        else:
            values = self.column(text[1:-1] if kind == "quoted" else text)
        return self.computed(np.positive, Result(values, np.zeros(self.rows, dtype=bool)))

    def closed(self, result: Result) -> Result:
        if not self.accept(")"):
            raise self.expected("')'")
        return result

    def call(self, name: str) -> Result:
        if name in _FUNCTIONS:
            return self.computed(_FUNCTIONS[name], self.sum())
        if name not in _SHIFTS:
            known = [*_FUNCTIONS, *_SHIFTS]
            raise InputError(f"there is no function '{name}'. {suggestion(name, known)}")
        result, periods = self.sum(), 1
        if self.accept(","):
            if not re.fullmatch(r"[0-9]{1,5}", self.tokens[-1].text):
                raise self.expected("a whole number of periods")
            periods = int(self.tokens.pop().text)
        earlier = Result(shifted(result.values, periods), shifted(result.undefined, periods) == 1)
        return earlier if name == "lag" else self.computed(np.subtract, result, earlier)


def evaluate(formula: str, column: Callable[[str], Array], rows: int) -> Result:
    """A formula's values, where `column(name)` gives `rows` values of a series."""
    parser = _Parser(formula, column, rows)
    result = parser.sum()
    if parser.tokens[-1].kind != "end":
        raise parser.expected("an operator")
    return result
