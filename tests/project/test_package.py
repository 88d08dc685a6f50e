"""What holds for the package as a whole."""

import ast
import doctest
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import boolchaos
from boolchaos.core.paths import PACKAGE

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]

DOMAIN = {"analysis", "bandits", "bench", "fpga", "lattice", "twin", "waveforms"}
ABOVE_THE_DOMAIN = {"archive", "cli", "config", "findings", "pipeline", "report", "stages"}


def imports_between_parts():
    graph = {}
    for path in PACKAGE.glob("*/**/*.py"):
        part = path.relative_to(PACKAGE).parts[0]
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom):
                # A stage's digest follows neither of these.
                assert node.level == 0, path
                assert node.module != "boolchaos", path
                if node.module.startswith("boolchaos."):
                    graph.setdefault(part, set()).update({node.module.split(".")[1]} - {part})
    return graph


def test_imports_point_one_way():
    graph = imports_between_parts()
    assert [part for part in DOMAIN if graph[part] & ABOVE_THE_DOMAIN] == []
    order = list(TopologicalSorter(graph).static_order())
    assert order.index("lattice") < order.index("stages")


@pytest.mark.parametrize("name", boolchaos.__all__)
def test_each_export_loads_and_is_documented(name):
    assert getattr(boolchaos, name).__doc__
    assert any(name in page.read_text() for page in PAGES)


def test_the_stubs_match_the_native_module(tmp_path):
    command = [sys.executable, "-m", "mypy.stubtest", "boolchaos._native"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("page", [p for p in PAGES if ">>>" in p.read_text()], ids=lambda p: p.name)
def test_the_examples_in_the_docs_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = re.sub(r"(?m)^```.*$", "", page.read_text())
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_in_the_docs_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
