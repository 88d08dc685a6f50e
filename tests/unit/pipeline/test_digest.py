"""Code digests find modules by name, so a module that moves must not drop out of them unnoticed."""

import ast
import re

import pytest

from boolchaos.core.paths import PACKAGE, WORKFLOW
from boolchaos.pipeline.digest import _statements, module_digests

RULES = "".join(path.read_text() for path in sorted(WORKFLOW.glob("rules/*.smk")))
STAGES = {path.stem for path in PACKAGE.glob("stages/[!_]*.py")}


def test_rules_and_stage_modules_have_the_same_names():
    assert set(re.findall(r'\bstage\(\s*"(\w+)"', RULES)) == STAGES


def test_no_import_is_relative():
    relative = [
        path
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.ImportFrom) and node.level
    ]
    assert relative == []


def test_a_digest_covers_indirect_imports_and_rust_but_no_unused_module():
    digests = module_digests("boolchaos.stages.simulate")
    assert {"boolchaos.core.storage", "boolchaos._native.twin"} <= digests.keys()
    assert "boolchaos._native.bandit" not in digests
    assert "boolchaos.report.style" not in digests


def test_an_import_is_found_in_every_kind_of_block():
    tree = ast.parse("""
class A:
    async def f():
        try: import a
        except* E: import b
        else: import c
        finally: import d
        match x:
            case 1:
                with y: import e
        for z in x: pass
        else: import f
""")
    found = [node.names[0].name for node in _statements(tree) if isinstance(node, ast.Import)]
    assert sorted(found) == list("abcdef")


def test_a_module_that_does_not_exist_is_an_error():
    with pytest.raises(ModuleNotFoundError, match=r"boolchaos\.stages\.gone"):
        module_digests("boolchaos.stages.gone")
