"""A network from an edge list, run as a user would."""

import pytest

from boolchaos.analysis.trains import read_trains
from boolchaos.cli.verify import verify
from boolchaos.lattice.network import Network
from boolchaos.pipeline import replay
from boolchaos.pipeline.launch import snakemake_command
from support.edge_lists import random_directed, write_edge_list
from support.runs import Folder
from support.twin_networks import lattice

CONFIG = """
lattice: { rows: 4, cols: 4 }
capture: { bandit: { duration: 2e-6 }, shards: 1 }
bandit: { arms: [4, 6], runs: 20, plays: 500, controls: { arms: [] } }
"""
LISTED = ("--set", "lattice={topology: file, file: mon réseau.csv}")
PULSES, BANDITS = "results/pulses/bandit/1.npz", "results/bandit/scaling.csv"
NETWORK = "results/hdl/main/network.json"


@pytest.fixture(scope="module")
def folders(cli, tmp_path_factory):
    """The same run on the built-in 4×4 lattice, and on its edge list."""
    built_in, listed = tmp_path_factory.mktemp("built-in"), tmp_path_factory.mktemp("listed")
    write_edge_list(listed / "mon réseau.csv", lattice(4, 4).inputs)
    for folder, options in ((built_in, ()), (listed, LISTED)):
        (folder / "config.yaml").write_text(CONFIG)
        cli("run", PULSES, BANDITS, "-d", folder, *options)
    return built_in, listed


def test_the_papers_lattice_as_an_edge_list_gives_the_same_results(folders):
    built_in, listed = (
        {
            path.relative_to(folder): path.read_bytes()
            for path in folder.glob("results/bandit/**/*.csv")
        }
        | {"widths": [train.widths.tolist() for train in read_trains([folder / PULSES])]}
        for folder in folders
    )
    assert len(listed["widths"]) == 32
    assert len(listed) > 2
    assert listed == built_in


def test_editing_the_wires_reruns_what_depends_on_them(cli, folders):
    folder = folders[1]
    with (folder / "mon réseau.csv").open("a") as file:
        file.write("7,7\n")
    plan = cli("run", "-n", BANDITS, "-d", folder, *LISTED).stdout
    assert "write_hdl main: the content of lattice.file changed" in plan
    assert "simulate bandit" in plan
    assert "baselines" not in plan


def test_a_rerun_uses_the_edge_lists_in_the_archive(tmp_path, monkeypatch):
    files = {
        key: write_edge_list(tmp_path / f"{nodes}.txt", random_directed(nodes))
        for key, nodes in (("lattice", 7), ("pairs.lattice", 5))
    }
    settings = [f"{key}={{topology: file, file: {file}}}" for key, file in files.items()]
    archive = Folder(tmp_path / "run", *settings).job("a", {"results/a.txt": ""}).report().archive()
    for file in files.values():
        file.unlink()

    def only_the_network(config, folder, targets, flags):
        assert config.pairs.lattice.nodes == 5
        return snakemake_command(config, folder, [NETWORK], flags)

    monkeypatch.setattr(replay, "snakemake_command", only_the_network)
    verify(archive, rerun=True, directory=tmp_path / "again")
    network = Network.read(tmp_path / "again" / NETWORK)
    assert list(map(list, network.inputs)) == random_directed(7)
