"""The workflow as a module of another Snakefile, and Snakemake's lints."""

import re
import subprocess
import sys

import numpy as np
import pytest

from boolchaos.core.paths import HDL
from boolchaos.core.provenance import JobRecord
from boolchaos.pipeline.module import SNAKEFILE
from support import scopefiles as scope

TABLE = "results/characterize/all_pairs.csv"
OUTER = f"""
from boolchaos.pipeline.module import SNAKEFILE

FILES = {{"bench": {{"kind": "files"}}, "capture": {{"shards": 1}}}}

module a:
    snakefile: SNAKEFILE
    config: {{**FILES, "files": {{"path": "../data", "dt": 1e-9}}, "nmi": {{"bins": 8}}}}
    prefix: "run a"

module b:
    snakefile: SNAKEFILE
    config: {{**FILES, "files": {{"path": "own"}}, "fpga": {{"board": "my.toml"}}}}
    prefix: "deep/b"

use rule * from a as a_*
use rule * from b as b_*

rule both:
    default_target: True
    input: rules.a_all_pairs.output.pairs, "deep/b/{TABLE}"
"""


def snakemake(folder, *arguments, status=0):
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=500)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def outer(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outer")
    for data, nodes in (("data", 2), ("deep/b/own", 3)):
        (folder / data).mkdir(parents=True)
        for node in range(nodes):
            np.save(folder / data / f"node{node}.npy", scope.telegraph(2000, seed=node))
    (folder / "deep/b/my.toml").write_bytes((HDL / "boards/ice40-hx8k.toml").read_bytes())
    (folder / "Snakefile").write_text(OUTER)
    snakemake(folder)
    return folder


def test_each_instance_has_its_own_config_and_records_without_the_prefix(outer):
    for folder, bins, first_file in (("run a", 8, "../data"), ("deep/b", 32, "own")):
        record = JobRecord.read(outer / folder / "results/logs/all_pairs.json")
        assert (record.rule, record.settings["bins"]) == ("all_pairs", bins)
        assert TABLE in record.outputs
        imported = JobRecord.read(outer / folder / "results/logs/import_files.1.json")
        assert f"{first_file}/node0.npy" in imported.inputs
    assert not (outer / "results").exists()


def test_an_instance_can_be_run_on_its_own_and_the_outer_workflow_notices(cli, outer):
    table = outer / "run a" / TABLE
    before = table.read_bytes()
    assert "Nothing to be done" in cli("run", TABLE, "-d", outer / "run a").stdout
    cli("run", TABLE, "-d", outer / "run a", "--set", "nmi.bins=4")
    assert table.read_bytes() != before
    jobs = re.findall(r"rule (\w+):", snakemake(outer))
    assert jobs == ["a_all_pairs", "both"]
    assert table.read_bytes() == before


@pytest.mark.parametrize("prefix", ["x", "/ABSOLUTE/x", None])
def test_the_whole_workflow_stays_inside_its_prefix(tmp_path, prefix):
    prefix = prefix and prefix.replace("/ABSOLUTE", str(tmp_path))
    (tmp_path / "Snakefile").write_text(
        f"module m:\n    snakefile: {SNAKEFILE!r}\n    prefix: {prefix!r}\n"
        "    config: {'presets': 'quick', 'bandit': {'probabilities': [0.2, 0.8]}}\n"
        "use rule * from m\n"
    )
    files = re.findall(r"(?m)^ +(?:input|output|log): (.*)", snakemake(tmp_path, "-n"))
    paths = {path for line in files for path in line.split(", ")}
    results = f"{prefix}/results/" if prefix else "results/"
    assert f"{results}archive.zip" in paths
    assert [path for path in paths if not path.startswith(results)] == []


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("config: {'sede': 2}", "module m: unknown key 'sede'"),
        ("config: {'chaos': {'node': 2000}}", "chaos.node is 2000"),
        ("replace_prefix: {'results/': 'other/'}", "not `replace_prefix:`"),
    ],
)
def test_a_mistake_in_the_module_statement_gets_a_plain_message(tmp_path, statement, message):
    (tmp_path / "Snakefile").write_text(
        f"module m:\n    snakefile: {SNAKEFILE!r}\n    {statement}\nuse rule * from m\n"
    )
    assert message in snakemake(tmp_path, "-n", status=1)


def test_the_linter_only_asks_for_conda_or_a_container(tmp_path):
    printed = snakemake(tmp_path, "--snakefile", SNAKEFILE, "--lint", status=1)
    titles = set(re.findall(r"(?m)^ +\* (.*):$", printed))
    assert titles == {"Specify a conda environment or container for each rule."}
