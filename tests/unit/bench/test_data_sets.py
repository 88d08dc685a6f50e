"""Which stored data set a config uses, after the design ID has changed."""

import shutil
from pathlib import Path

import pytest

from boolchaos.bench.capture import check_stored
from boolchaos.bench.data_sets import DataSets
from boolchaos.bench.errors import BenchError
from boolchaos.bench.needs import LabTask, require_bench
from boolchaos.bench.release_0_1 import released_design_id
from boolchaos.config import load_config
from boolchaos.core.paths import HDL
from boolchaos.errors import InputError
from boolchaos.fpga import project
from boolchaos.waveforms.store import Conditions
from support.bench import RELEASED_LAB

NEW_ID = "f" * 16

# Release 0.1.0 printed these. If one changes, its labs no longer find their captures.
RELEASED_IDS = {
    "lattice.rows=24": "9874fec2eccf112e",
    "fpga.board=ice40-hx8k": "bb7c2464e13b7dc1",
    "lattice.rows=3 lattice.cols=5 lattice.copies=3 lattice.xnor=[2,7]": "87bc7731a50b8709",
    "lattice.topology=square lattice.rows=7 lattice.cols=3": "4a6eb4d1cecd04eb",
    "lattice.topology=periodic-square lattice.rows=9 lattice.cols=9 fpga.board=ice40-hx8k": (
        "bbcffd95f040e067"
    ),
    "lattice.rows=4 fpga.pins.out_a=AE23 fpga.pins.trigger=J10": "4a223fca3adc1dde",
    "lattice.rows=16 lattice.cols=16 lattice.copies=10": "dd8ce1d9b2264c18",
}


@pytest.mark.parametrize(("assignments", "design_id"), RELEASED_IDS.items())
def test_the_design_ids_of_release_0_1_are_recomputed(assignments, design_id):
    cfg = load_config(assignments=assignments.split())
    assert released_design_id(cfg.lattice, cfg.fpga) == design_id


def config(*assignments):
    return load_config(RELEASED_LAB / "config.yaml", assignments=assignments)


def data_sets(root, *assignments):
    cfg = config(*assignments)
    return DataSets(root, cfg.recordings["characterize"], cfg.bench, cfg.fpga)


def task(root, *assignments, watch=False):
    cfg = config(*assignments)
    return LabTask(root, cfg.recordings["characterize"], cfg.bench, cfg.fpga, watch=watch)


SELECTIONS = config().recordings["characterize"].selections()


def copy_as(store, root, design_id, selections=SELECTIONS, **changes):
    """Store the same samples as this release would, under another design."""
    copy = data_sets(root).of_design(design_id)
    copy.prepare()
    for nodes in selections:
        samples, record = store.read(nodes)
        copy.add(samples, Conditions(**dict(record) | changes))
    return copy


@pytest.fixture(params=["release 0.1.0", "this release"])
def stored(request, tmp_path):
    """Return a complete data set of an earlier design, alone in its root."""
    (released,) = data_sets(RELEASED_LAB / "captures").stored
    if request.param == "this release":
        return copy_as(released, tmp_path, "0" * 16)
    shutil.copytree(released.folder, tmp_path / released.folder.name)
    return data_sets(tmp_path).stored[0]


def test_a_complete_data_set_survives_an_edit_of_the_hdl(stored, tmp_path, monkeypatch):
    before = data_sets(tmp_path).current_design_id()
    edited = shutil.copytree(HDL, tmp_path / "hdl")
    with (edited / "templates/lattice.v.j2").open("a") as file:
        file.write("module unused; endmodule\n")
    monkeypatch.setattr(project, "HDL", edited)
    found = data_sets(tmp_path)
    assert found.current_design_id() != before
    assert found.choose(found.current_design_id()).folder == stored.folder
    assert len(check_stored(stored, SELECTIONS, NEW_ID)) == 4
    assert not task(tmp_path).uses_build(tmp_path)
    require_bench([task(tmp_path)], config().bench)


@pytest.mark.parametrize(
    "change",
    [
        ["lattice.xnor=[2]"],
        ["lattice.topology=square", "lattice.cols=4"],
        ["fpga.pins.out_a=AC15", "fpga.pins.out_b=AB22"],
        ["fpga.pins.trigger=Y17"],
        ["fpga.board=ice40-hx8k", "fpga.pins={out_a: null, out_b: null, trigger: null}"],
        ["capture.characterize.duration=1.6e-6"],
        ["bench.inputs.scale=0.2"],
        ["bench.label=stand in not measured"],
    ],
    ids=lambda change: change[0],
)
def test_a_data_set_of_other_settings_is_never_used(stored, tmp_path, change):
    assert not data_sets(tmp_path, *change).choose(NEW_ID).folder.exists()
    assert task(tmp_path, *change).uses_build(Path("no such build"))
    with pytest.raises(InputError, match=r"set bench\.board\.port and bench\.scope\.host"):
        require_bench([task(tmp_path, *change)], config().bench)


def test_an_incomplete_data_set_of_another_design_is_not_continued(stored, tmp_path):
    stored.path((7, 8)).unlink()
    cause = r"incomplete: it has 3 of 4 acquisitions.*never mixes designs.*new bench\.label"
    with pytest.raises(BenchError, match=cause):
        data_sets(tmp_path).choose(NEW_ID)
    with pytest.raises(BenchError, match=cause):
        require_bench([task(tmp_path)], config().bench)
    own_id = stored.data_set.identity["design_id"]
    assert data_sets(tmp_path).choose(own_id).folder == stored.folder


def test_a_damaged_data_set_of_another_design_is_left_as_it_is(stored):
    path = stored.path((3, 4))
    path.write_bytes(path.read_bytes()[:-1] + b"x")
    files = sorted(stored.folder.rglob("*"))
    with pytest.raises(BenchError, match=r"00003-00004.npy.*checksum.*new bench\.label"):
        check_stored(stored, SELECTIONS, NEW_ID)
    assert check_stored(stored, SELECTIONS, stored.data_set.identity["design_id"]) is None
    assert sorted(stored.folder.rglob("*")) == files


def test_the_present_design_is_preferred_and_then_the_latest(stored, tmp_path):
    earlier = copy_as(stored, tmp_path, "1" * 16, time="2001-01-01T00:00:00.000+00:00")
    later = copy_as(stored, tmp_path, "2" * 16, time="2101-01-01T00:00:00.000+00:00")
    copy_as(stored, tmp_path, NEW_ID, SELECTIONS[:1])
    assert data_sets(tmp_path).choose("1" * 16).folder == earlier.folder
    assert data_sets(tmp_path).choose(NEW_ID).folder == later.folder


def test_a_logged_watch_is_used_only_if_it_is_long_enough():
    assert task(RELEASED_LAB / "captures", watch=True).is_done
    assert not task(RELEASED_LAB / "captures", "bench.watch.duration=60", watch=True).is_done
