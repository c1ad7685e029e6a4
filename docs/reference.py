"""Rewrite the tables of spec.md and commands.md from the code: `make docs`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel
from typer.main import get_command

from replications.catalogue import CATALOGUE, NEEDS
from svcli.cli.main import app
from svcli.models.registry import FAMILIES, family

MARK = "<!-- `make docs` writes the rest of this page from the code. -->\n"


def _table(columns: list[str], rows: list[list[str]]) -> str:
    lines = [columns, ["---"] * len(columns), *rows]
    return "".join(
        "| " + " | ".join(c.replace("|", "\\|") for c in line) + " |\n" for line in lines
    )


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)


def _sections(key: str, section: type[BaseModel]) -> Iterator[tuple[str, str]]:
    """The table of a section's own keys, then those of the sections within it."""
    rows, inner = [], []
    for name, field in section.model_fields.items():
        nested = _section_in(field.annotation)
        if nested:
            inner.append((f"{key}.{name}".lstrip("."), nested))
        default = (
            "" if nested or field.default_factory or field.default in (None, ()) else field.default
        )
        shown = "required" if field.is_required() else str(default).lower()
        if field.description and (key, name) != ("model", "type"):
            rows.append([f"`{name}`", shown, field.description])
    if rows:
        yield key, _table(["key", "default", "meaning"], rows)
    for path, nested in inner:
        if path != "exogenous":  # written as `variables` are
            yield from _sections(path, nested)


def spec_tables() -> str:
    users: dict[tuple[str, str], list[str]] = {}
    for name in FAMILIES:
        for key, table in _sections("", family(name).schema):
            if key:
                users.setdefault((key, table), []).append(name)
    _, top = next(_sections("", family("bvar").schema.__mro__[1]))
    parts = [f"## Top-level keys\n\n{top}"]
    for (key, table), names in sorted(
        users.items(), key=lambda item: (len(item[1]) < len(FAMILIES), item[0][0])
    ):
        scope = "" if len(names) == len(FAMILIES) else f" in {', '.join(names)}"
        parts.append(f"## `{key}`{scope}\n\n{table}")
    return "\n".join(parts)


def command_tables() -> str:
    parts = []
    for name, command in get_command(app).commands.items():  # type: ignore[attr-defined]
        rows, usage = [], f"svcli {name}"
        for each in command.params:
            flags = ", ".join(each.opts)
            if each.param_type_name == "argument":
                flags = each.metavar or each.name.upper()
                usage += f" {flags}"
            rows.append(
                [
                    f"`{flags}`",
                    "" if each.default in (None, False) else str(each.default),
                    each.help or "",
                ]
            )
        table = _table(["argument or flag", "default", "meaning"], rows) if rows else ""
        parts.append(f"## `{usage}`\n\n{' '.join(command.help.split())}\n\n{table}")
    return "\n".join(parts)


def data_tables() -> str:
    studies = [
        [f"`{module.partition('.')[2]}`", ", ".join(files)]
        for module, files in NEEDS.items()
        if module.startswith("replications.")
    ]
    files = [
        [name, f"[{file.publisher}]({file.address})", file.vintage, file.how]
        for name, file in CATALOGUE.items()
    ]
    columns = ["save as", "publisher", "our vintage", "how"]
    return f"{_table(['study', 'files'], studies)}\n{_table(columns, files)}"


def pages() -> dict[Path, str]:
    """Each page as it should be."""
    tables = {"spec.md": spec_tables(), "commands.md": command_tables()}
    tables["replications/data.md"] = data_tables()
    paths = {Path(__file__).parent / name: text for name, text in tables.items()}
    return {
        path: f"{path.read_text(encoding='utf-8').partition(MARK)[0]}{MARK}\n{text.rstrip()}\n"
        for path, text in paths.items()
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
