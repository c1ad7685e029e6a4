"""Tables for a paper, in LaTeX with booktabs."""

from collections.abc import Iterator

import pandas as pd

from svcli.output.cells import columns_of, is_number, printable, rounded

_PAGE_ROWS = 40
_TEXT_WIDTH = 345  # points, in a 10-point article
_DIGIT_WIDTHS = {"small": 4.7, "footnotesize": 4.3, "scriptsize": 4.0}
_ESCAPES = str.maketrans(
    {mark: "\\" + mark for mark in "&%$#_{}"}
    # After a row's end, a bare bracket or star would be read as an argument.
    | {mark: "{" + mark + "}" for mark in "[*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def _escape(text: str) -> str:
    return printable(text).translate(_ESCAPES)


def _math(number: str) -> str:
    digits, _, exponent = number.partition("e")
    if exponent:
        return rf"${digits} \times 10^{{{int(exponent)}}}$"
    return "$" + number.replace("inf", r"\infty") + "$" if number else ""


def _fitted(widths: list[int]) -> str:
    """The commands that bring columns of so many characters within a page, if any are needed."""
    if 5.0 * sum(widths) + 12 * len(widths) <= _TEXT_WIDTH:
        return ""
    room = (_TEXT_WIDTH - 6 * len(widths)) / sum(widths)
    sizes = [name for name, width in _DIGIT_WIDTHS.items() if width <= room]
    advice = "" if sizes else " % Too wide for an upright page: turn it, or ask for fewer columns."
    return rf"\{(sizes or ['scriptsize'])[0]}\setlength{{\tabcolsep}}{{3pt}}{advice}"


def latex(frame: pd.DataFrame) -> Iterator[str]:
    """A tabular, or a longtable when it would not fit on a page."""
    long = len(frame) > _PAGE_ROWS
    environment = "longtable" if long else "tabular"
    numeric = [is_number(column) for column in columns_of(frame)]
    texts = rounded(frame, str)
    fitting = _fitted(
        [max(map(len, [str(name), *cells])) for name, cells in zip(frame, texts, strict=True)]
    )
    columns = [
        list(map(_math if number else _escape, cells))
        for cells, number in zip(texts, numeric, strict=True)
    ]
    yield f"% Needs \\usepackage{{booktabs{',longtable' * long}}}\n"
    if fitting:
        yield f"\\begingroup{fitting}\n"
    yield f"\\begin{{{environment}}}{{{''.join('lr'[number] for number in numeric)}}}\n\\toprule\n"
    yield " & ".join(_escape(str(name)) for name in frame.columns) + " \\\\\n\\midrule\n"
    if long:
        yield "\\endhead\n\\bottomrule\n\\endfoot\n"
    for row in zip(*columns, strict=True):
        # booktabs' rules take a leading parenthesis for an argument too.
        yield "{}" * row[0].startswith("(") + " & ".join(row) + " \\\\\n"
    yield "\\bottomrule\n" * (not long) + f"\\end{{{environment}}}\n"
    if fitting:
        yield "\\endgroup\n"
