"""The docs are true: their examples run, and the files and links that they name exist."""

import doctest
import inspect
import pydoc
import re
import runpy
from pathlib import Path

import pytest

from boolchaos.core.paths import PACKAGE

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
REFERENCE = runpy.run_path(ROOT / "scripts/api_reference.py")
PUBLIC = REFERENCE["public_objects"]()

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_examples(text, name):
    examples = doctest.DocTestParser().get_doctest(text, {}, name, name, 0)
    return doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)


@pytest.mark.parametrize("page", [p for p in PAGES if ">>>" in p.read_text()], ids=lambda p: p.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_examples(re.sub(r"(?m)^```.*$", "", page.read_text()), page.name).failed == 0


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)$", page.read_text())
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_to_a_file_and_a_heading(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text()):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def missing_source_paths(text):
    """Return the paths in `text` that start in a source folder, but do not exist there."""
    missing = []
    for path in re.findall(r"(?<![\w/.-])(?:[\w.-]+/)+[\w.*-]*", text):
        path = path.rstrip(".").removeprefix("../")
        folder = path.split("/")[0]
        # results/ has folders of the same names, but holds no Python or Rust.
        is_code = path.endswith((".py", ".pyi", ".rs", ".smk"))
        is_in_source = folder in ("pyext", "crates", "workflow", "tests", "scripts", "docs", ".ci")
        is_hdl = re.match(r"hdl/(rtl|templates|boards|lint)", path)
        is_pattern = re.search(r"[A-Z]{4}", path)
        is_source = (is_code or is_in_source or is_hdl) and not is_pattern
        if is_source and not any(any(root.glob(path.rstrip("/"))) for root in (ROOT, PACKAGE)):
            missing.append(path)
    return missing


@each_page
def test_every_source_path_exists(page):
    assert missing_source_paths(page.read_text()) == []


def test_a_missing_source_path_is_noticed():
    text = "See `pipeline/reruns.py`, `pipeline/call.py`, `crates/gone` and `results/x.csv`."
    assert missing_source_paths(text) == ["pipeline/reruns.py", "crates/gone"]


def test_the_api_page_matches_the_docstrings():
    assert (ROOT / "docs/api.md").read_text() == REFERENCE["render"](), "run `make docs`"


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_docstring_covers_the_parameters_and_has_an_example(name, tmp_path, monkeypatch):
    item = PUBLIC[name]
    found = {section.kind.value: section.value for section in REFERENCE["sections"](item)}
    if inspect.isfunction(item):
        listed = [part for entry in found["parameters"] for part in entry.name.split(", ")]
        assert listed == list(inspect.signature(item).parameters)
        assert "returns" in found
    monkeypatch.chdir(tmp_path)
    failed, attempted = run_examples(inspect.getdoc(item), name)
    assert attempted > failed == 0


@pytest.mark.parametrize("name", [name for name in PUBLIC if name.count(".") == 1])
def test_help_is_readable(name):
    text = pydoc.render_doc(PUBLIC[name], renderer=pydoc.plaintext)
    assert max(map(len, text.splitlines())) < 320
    assert "_SupportsArray" not in text
