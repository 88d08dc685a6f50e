from boolchaos.stages.simulate import main
from boolchaos.twin.edges import Edges
from boolchaos.twin.settings import TwinSettings
from support.twin_networks import lattice


def run(folder, network, recording="bandit", threads=1):
    network.write(folder / "network.json")
    main(
        network=folder / "network.json",
        edges=folder / "edges.npz",
        recording=recording,
        design="main",
        duration=1e-6,
        twin=TwinSettings(),
        seed=1,
        threads=threads,
    )
    return (folder / "edges.npz").read_bytes()


def test_the_file_depends_on_the_recording_and_not_on_threads(tmp_path):
    first = run(tmp_path, lattice(6, 6))
    assert first == run(tmp_path, lattice(6, 6), threads=2)
    assert first != run(tmp_path, lattice(6, 6), recording="characterize")


def test_simulates_the_network_that_it_is_given(tmp_path):
    run(tmp_path, lattice(2, 3))
    assert Edges.read(tmp_path / "edges.npz").nodes == 12
