"""What holds for the package as a whole."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter

from boolchaos.core.paths import PACKAGE

DOMAIN = {"analysis", "bandits", "bench", "chip", "fpga", "lattice", "twin", "waveforms"}
ABOVE_THE_DOMAIN = {
    "archive",
    "cli",
    "comparison",
    "config",
    "findings",
    "pipeline",
    "report",
    "stages",
    "sweep",
}
STUBS_ALONE = "[mypy]\nfollow_imports = skip\n"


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


def test_the_stubs_match_the_native_module(tmp_path):
    # Only the stubs are compared, so mypy need not read the package that holds them.
    (tmp_path / "mypy.ini").write_text(STUBS_ALONE)
    options = ("--mypy-config-file", "mypy.ini")
    command = [sys.executable, "-m", "mypy.stubtest", *options, "boolchaos._native"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
