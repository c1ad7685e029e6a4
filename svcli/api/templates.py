"""Help with writing a spec: the bundled examples and the JSON Schema."""

from typing import Any

from svcli.api.arguments import File, as_path
from svcli.api.audience import public
from svcli.errors import InputError, suggestion
from svcli.output.files import check_target, replacing
from svcli.paths import bundled

DEFAULT_EXAMPLE = "us-macro"


def examples() -> dict[str, str]:
    """The bundled specs by name. Each one's first line says what it is."""
    paths = sorted(bundled("specs").glob("*.yaml"))
    return {path.stem: path.read_text(encoding="utf-8") for path in paths}


def _settings(text: str) -> list[str]:
    return [line.split("#")[0].strip().replace("type:", "model:") for line in text.splitlines()]


@public
def init(
    example: str = DEFAULT_EXAMPLE,
    output: File | None = None,
    *,
    list: bool = False,
    force: bool = False,
) -> str:
    """The text of a commented spec, by its own name or its model's; or the `list` of them."""
    known = examples()
    if list:
        width = max(map(len, known))
        titles = {name: text.splitlines()[0].removeprefix("# ") for name, text in known.items()}
        return "".join(f"{name:{width}}  {title}\n" for name, title in titles.items())
    by_model = [name for name, text in known.items() if f"model: {example}" in _settings(text)]
    name = example if example in known or not by_model else min(by_model, key=len)
    if name not in known:
        raise InputError(f"There is no example '{example}'. {suggestion(example, known)}")
    if output is not None:
        path = as_path(output, "output")
        if path.exists() and not force:
            raise InputError(f"{path} exists. Use --force to replace it.")
        check_target(path, ())
        with replacing(path) as temporary:
            temporary.write_text(known[name], encoding="utf-8")
    return known[name]


@public
def schema() -> dict[str, Any]:
    """The spec's JSON Schema."""
    from svcli.models.json_schema import json_schema

    return json_schema()
