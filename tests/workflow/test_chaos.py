import numpy as np

from boolchaos.core.source import Source
from boolchaos.core.tables import read_table
from boolchaos.findings.model import Findings
from support.systems import random_widths, telegraph

SMALL = ["chaos.points=1000", "chaos.surrogates=2", "capture.shards=1"]


def run(cli, folder, *targets, settings):
    assignments = [word for one in (*SMALL, *settings) for word in ("--set", one)]
    return cli("run", *targets, "--preset", "quick", "-d", folder, *assignments)


def test_the_virtual_bench_gives_every_table_and_figure_and_an_export(cli, tmp_path):
    figures = {
        "figure1": Source.COMPUTED,
        "chaos_tests": Source.VIRTUAL,
        "dynamics": Source.VIRTUAL,
    }
    targets = [f"results/figures/{name}.png" for name in figures]
    settings = ["chaos.node=6", "fixed_points.sides=[2]", "capture.characterize.duration=1e-6"]
    run(cli, tmp_path, *targets, "results/pulses/characterize/1.npz", settings=settings)

    results = tmp_path / "results"
    for name, source in figures.items():
        assert set(read_table(results / f"figures/{name}.csv")["source"]) == {source}
    tests = read_table(results / "characterize/chaos_tests.csv")
    assert tests.select("node", "surrogate").rows() == [(6, 0), (6, 1), (6, 2)]
    claims = Findings.read(results / "findings/chaos_tests.json").claims
    assert claims["noise_limit"].value == tests["noise_limit_percent"][0]

    said = cli("export", tmp_path / "node.bin", "--node", 6, "-d", tmp_path).stdout
    assert f"{(tmp_path / 'node.bin').stat().st_size} of 5 bits" in said
    assert Source.VIRTUAL in said


def test_imported_files_that_are_too_short_are_left_out_with_the_reason(cli, tmp_path):
    np.save(tmp_path / "short.npy", telegraph(random_widths(10)))
    (tmp_path / "sheet.csv").write_text("node,file\n4,short.npy\n")
    settings = ["bench.kind=files", "files.path=sheet.csv"]
    run(cli, tmp_path, "results/figures/chaos_tests.png", settings=settings)

    found = Findings.read(tmp_path / "results/findings/chaos_tests.json")
    assert "node 4 is used instead" in found.remarks[0]
    assert "too few to shuffle" in found.remarks[1]
    assert not any(one.value is not None or one.contradicts for one in found.claims.values())
