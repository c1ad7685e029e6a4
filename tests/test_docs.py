import re
from pathlib import Path

from docs.reference import pages
from svcli.models.registry import FAMILIES

ROOT = Path(__file__).parent.parent
MANUAL = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]


def test_the_references_are_in_step_with_the_code():
    for path, text in pages().items():
        assert path.read_text(encoding="utf-8") == text, "run `make docs`"


def test_every_link_leads_somewhere_and_every_page_is_linked():
    targets = {
        (page.parent / link).resolve()
        for page in MANUAL
        for link in re.findall(r"\]\(([^):#]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    }
    assert [target for target in targets if not target.exists()] == []
    assert {page.resolve() for page in MANUAL[1:]} <= targets


def test_the_guide_to_the_models_names_them_all():
    guide = (ROOT / "docs" / "models" / "README.md").read_text(encoding="utf-8")
    assert [name for name in FAMILIES if f"`{name}`" not in guide] == []
