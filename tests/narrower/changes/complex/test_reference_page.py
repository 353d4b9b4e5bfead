"""The examples of docs/complex-changes.md give what the page says."""

import re
from pathlib import Path

import pytest

from narrower.changes.complex import DefinitionError, detect, parse_definitions
from narrower.rdf.terms import local_name
from tests.narrower.changes.snippets import compare
from tests.servers import ROOT

DOCS = ROOT / "docs"
PAGE = (DOCS / "complex-changes.md").read_text()
OLD, NEW = re.findall(r"```turtle\n(.*?)```", PAGE, re.S)


def examples(language: str) -> list[tuple[str, str]]:
    found = re.findall(rf"```{language}\n(.*?)```\n```text\n(.*?)```", PAGE, re.S)
    assert len(found) == PAGE.count(f"```{language}\n") > 0
    return found


def test_definitions() -> None:
    texts, outputs = zip(*examples("changes"), strict=True)
    found = detect(parse_definitions("".join(texts)), compare(OLD, NEW))
    assert [change.describe(local_name) for change in found] == "".join(outputs).splitlines()


def test_mistakes() -> None:
    for text, message in examples("changes-refused"):
        with pytest.raises(DefinitionError) as raised:
            parse_definitions(text)
        assert str(raised.value) == message.strip()


@pytest.mark.parametrize("page", ["changes.md", "complex-changes.md"])
def test_python(page: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    Path("old.ttl").write_text(OLD)
    Path("new.ttl").write_text(NEW)
    (code,) = re.findall(r"```python\n(.*?)```", (DOCS / page).read_text(), re.S)
    *steps, last = code.splitlines()
    names: dict[str, object] = {}
    exec("\n".join(steps), names)
    assert "Add_Individual" in eval(last, names)
