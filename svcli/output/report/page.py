"""The page and its building blocks. All text is escaped, and nothing is loaded from elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from svcli import __version__
from svcli.output.plots import to_data_uri


@dataclass
class Section:
    """Blocks are (kind, content). `command` says how to get the numbers."""

    title: str
    blocks: list[tuple[str, Any]] = field(default_factory=list)

    def add(self, kind: str, content: Any) -> "Section":
        self.blocks.append((kind, content))
        return self

    def text(self, text: str) -> "Section":
        return self.add("text", text)

    def notes(self, table: pd.DataFrame) -> "Section":
        """What the command says beside that table."""
        self.blocks += [("text", note) for note in table.attrs.get("notes", ())]
        return self

    def figure(self, figure: Figure, caption: str, command: str) -> "Section":
        return self.add(
            "figure", {"uri": to_data_uri(figure), "caption": caption, "command": command}
        )

    def table(self, table: pd.DataFrame) -> "Section":
        table = table.dropna(axis="columns", how="all")
        numeric = [pd.api.types.is_numeric_dtype(dtype) for dtype in table.dtypes]
        rows = [[_cell(value) for value in row] for row in table.itertuples(index=False)]
        return self.add("table", {"columns": list(table), "numeric": numeric, "rows": rows})


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.4g}"
    return str(value)


def render(title: str, lead: str, sections: Sequence[Section]) -> str:
    source = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(source)
    return template.render(title=title, lead=lead, sections=sections, version=__version__)
