from itertools import product

import polars as pl

from boolchaos.analysis.chaos.settings import FixedPointSettings
from boolchaos.core.source import Source
from boolchaos.core.tables import read_table
from boolchaos.findings.model import Findings
from boolchaos.lattice.graph import build_network
from boolchaos.lattice.settings import LatticeSettings
from boolchaos.stages import fixed_points, lyapunov
from boolchaos.twin.fixed_point_experiment import find_cases, is_fixed_point
from boolchaos.twin.settings import TwinSettings


def test_the_default_sides_give_every_topology_with_and_without_a_fixed_point():
    cases = find_cases(FixedPointSettings().sides)
    kinds = {(lattice.topology, prediction.has_fixed_point) for lattice, prediction in cases}
    assert kinds == set(product(["hexagonal", "square", "periodic-square"], [True, False]))


def test_predictions_equal_a_search_of_every_state():
    for lattice, prediction in find_cases([2, 3]):
        if lattice.nodes < 10:
            network = build_network(lattice)
            states = product((0, 1), repeat=lattice.nodes)
            assert prediction.has_fixed_point == any(is_fixed_point(network, s) for s in states)


def experiment(folder, **settings):
    files = {"table": folder / "runs.csv", "findings": folder / "findings.json"}
    fixed_points.main(
        lattice=LatticeSettings(rows=6, cols=6, copies=2),
        fixed_points=FixedPointSettings(starts=3, duration=1e-6, **settings),
        twin=TwinSettings(),
        seed=1,
        **files,
    )
    return read_table(files["table"]), Findings.read(files["findings"])


def test_only_lattices_with_a_fixed_point_settle_and_they_settle_on_one(tmp_path):
    runs, found = experiment(tmp_path, sides=(2, 3))
    settled = runs.filter("settled")
    assert settled["has_fixed_point"].all()
    assert settled["final_is_fixed_point"].all()
    assert settled["settling_time_s"].max() > 0
    without_fixed_point = runs.filter(~pl.col("has_fixed_point"))
    assert not without_fixed_point["final_is_fixed_point"].any()
    assert without_fixed_point["transitions"].min() > 1000
    assert runs.filter(start="random", nodes=18)["start_state"].n_unique() == 3

    assert {key: claim.value for key, claim in found.claims.items()} == {
        "no_fixed_point": 1,
        "hexagonal_settles": 1,
        "sustained_without_fixed_point": 1,
    }
    # Six random starts all settled, but that is too few to say that every start does.
    assert found.claims["hexagonal_settles"].inconclusive
    assert found.claims["no_fixed_point"].source == Source.COMPUTED
    assert "of 72 at 6×6" in found.claims["no_fixed_point"].note
    assert "no lattice without one was simulated" in found.remarks[2]
    assert "6×6 hexagonal lattice has no fixed point" in found.remarks[0]


def test_a_start_at_rest_does_not_count_as_settling(tmp_path):
    runs, found = experiment(tmp_path, sides=(5,))
    assert runs.filter(topology="hexagonal", settled=True)["start"].to_list() == ["all low"]
    assert found.claims["hexagonal_settles"].value == 0
    assert not found.claims["hexagonal_settles"].inconclusive
    assert "0 of 3 at 5×5" in found.claims["hexagonal_settles"].note


def exponents(folder, lattice):
    files = {name: folder / name for name in ("network", "table", "curves", "findings")}
    build_network(lattice).write(files["network"])
    lyapunov.main(twin=TwinSettings(), nudges=8, horizon=30e-9, seed=1, **files)
    table = read_table(files["table"])
    return table.rows_by_key("network", named=True, unique=True), Findings.read(files["findings"])


def test_the_lattice_diverges_and_the_ring_does_not(tmp_path):
    rows, _ = exponents(tmp_path, LatticeSettings(rows=4, cols=4))
    assert rows["lattice"]["diverges"]
    assert rows["lattice"]["exponent_per_ns"] > 1
    assert not rows["ring oscillator"]["diverges"]
    assert abs(rows["ring oscillator"]["exponent_per_ns"]) < 0.01


def test_a_lattice_at_rest_has_no_exponent(tmp_path):
    rows, found = exponents(tmp_path, LatticeSettings(rows=2, cols=2, xnor=()))
    assert list(rows) == ["ring oscillator"]
    assert "stopped switching" in found.remarks[0]
