"""The capture store: what it records, and how it handles damaged files."""

import io
import json
import shutil
from datetime import datetime

import numpy as np
import pytest
import xxhash

from boolchaos.bench.doctor import check_disk
from boolchaos.bench.settings import BenchSettings
from boolchaos.core.progress import NOTICE
from boolchaos.core.storage import sha256
from boolchaos.errors import BoolchaosError, InputError
from boolchaos.fpga.settings import FpgaSettings
from boolchaos.waveforms.traces import StoredTrace
from support.bench import (
    DESIGN,
    IDENTITY,
    as_lab,
    capture_all,
    contents,
    new_bench,
    open_rig,
    store_for,
)

NO_BENCH = BenchSettings(kind="lab")


@pytest.fixture(scope="module")
def captured(tmp_path_factory):
    root = tmp_path_factory.mktemp("captured")
    with as_lab(new_bench(), timeout=10) as settings:
        capture_all(root, settings)
    return root


@pytest.fixture
def store(captured, tmp_path):
    shutil.copytree(captured, tmp_path, dirs_exist_ok=True)
    return store_for(tmp_path, NO_BENCH)


def test_a_record_holds_nodes_scaling_time_instruments_and_checksum(store):
    path = store.path((3, 4))
    record = json.loads(path.with_suffix(".json").read_text())
    assert record["sha256"] == sha256(path)
    assert record["xxh3"] == xxhash.xxh3_64_hexdigest(path.read_bytes())
    assert [(r["node"], r["gain"], r["offset"]) for r in record["rows"]] == [
        (3, 0.005, 0.4),
        (4, 0.005, 0.4),
    ]
    assert datetime.fromisoformat(record["time"]).tzname() == "UTC"
    assert record["instruments"]["scope"] == IDENTITY
    assert record["instruments"]["design_id"] == DESIGN.design_id


def test_the_samples_are_stored_as_numpy_saves_them(store):
    saved = io.BytesIO()
    np.save(saved, np.load(store.path((3, 4))))
    assert store.path((3, 4)).read_bytes() == saved.getvalue()


def test_a_complete_store_needs_no_bench_and_loses_only_scratch_files(store, tmp_path, captured):
    (store.folder / ".part-0badf00d-00003-00004.npy").write_bytes(b"half")
    capture_all(tmp_path, NO_BENCH)
    assert contents(tmp_path) == contents(captured)


def test_an_acquisition_is_never_overwritten(store, tmp_path):
    before = contents(tmp_path)
    with as_lab(new_bench(), timeout=10) as settings, open_rig(settings) as rig:
        samples, conditions = rig.acquire((3, 4))
    with pytest.raises(BoolchaosError, match="already captured"):
        store.add(-samples, conditions)
    assert contents(tmp_path) == before


def test_a_node_on_both_outputs_is_listed_once(store):
    with as_lab(new_bench(), timeout=10) as settings, open_rig(settings) as rig:
        record = store.add(*rig.acquire((7, 7)))
    assert [trace.node for trace in store.traces(record)] == [7]


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[-1] ^= 1
    path.write_bytes(data)


def copy_another(path):
    for suffix in (".npy", ".json"):
        shutil.copy(path.with_name(f"00001-00002{suffix}"), path.with_suffix(suffix))


def edit_record(old, new):
    def edit(path):
        record = path.with_suffix(".json")
        record.write_text(record.read_text().replace(old, new, 1))

    return edit


DAMAGE = {
    "another gain": (edit_record('"gain": 0.005', '"gain": 0.004'), "fails its checksum"),
    "another node": (edit_record('"node": 4', '"node": 5'), "fails its checksum"),
    "another time step": (edit_record('"dt": 4e-11', '"dt": 4e-10'), "fails its checksum"),
    "flipped bit": (flip_a_bit, "fails its checksum"),
    "cut short": (lambda path: path.write_bytes(path.read_bytes()[:50]), "fails its checksum"),
    "another pair's files": (copy_another, "belongs to another acquisition"),
    "no samples": (lambda path: path.unlink(), "npy"),
    "no record": (lambda path: path.with_suffix(".json").unlink(), "json"),
    "broken record": (lambda path: path.with_suffix(".json").write_text("{"), "damaged"),
}


@pytest.mark.parametrize(("damage", "cause"), DAMAGE.values(), ids=DAMAGE)
def test_damage_is_never_read_and_is_set_aside_and_taken_again(
    damage, cause, store, tmp_path, captured
):
    trace = store.traces(store.record((3, 4)))[0]
    trace.load()
    intact = store.path((3, 4)).read_bytes()
    damage(store.path((3, 4)))
    damaged = {path.name: path.read_bytes() for path in store.folder.glob("00003-*")}
    others = {path: path.stat().st_ctime_ns for path in store.folder.glob("0000[157]-*")}
    with pytest.raises((InputError, FileNotFoundError), match=f"00003-00004.*{cause}"):
        store.read((3, 4))
    if damaged.get("00003-00004.npy") != intact:
        with pytest.raises(InputError, match=r"00003-00004.npy: this capture (is missing|fails)"):
            trace.load()

    with as_lab(new_bench(), timeout=10) as settings:
        capture_all(tmp_path, settings)
    assert {path.name: path.read_bytes() for path in store.folder.glob("damaged/*/*")} == damaged
    shutil.rmtree(store.folder / "damaged")
    assert contents(tmp_path) == contents(captured)
    assert {path: path.stat().st_ctime_ns for path in others} == others


def test_a_trace_with_no_fast_checksum_is_checked_by_its_sha256(store):
    trace = store.traces(store.record((3, 4)))[0]
    older = StoredTrace(**trace.model_dump(exclude={"xxh3"}))
    assert older.load().volts().tolist() == trace.load().volts().tolist()
    flip_a_bit(store.path((3, 4)))
    with pytest.raises(InputError, match="fails its checksum"):
        older.load()


def test_a_record_from_a_later_release_is_not_moved(store):
    record = store.path((1, 2)).with_suffix(".json")
    record.write_text('{"version": 99}')
    with pytest.raises(InputError, match="upgrade boolchaos"):
        store.recover((1, 2))
    assert record.exists()


def test_a_link_to_an_unmounted_disk_is_reported(tmp_path):
    root = tmp_path / "captures"
    root.symlink_to(tmp_path / "disk")
    with pytest.raises(InputError, match="disk, which is missing; is it mounted"):
        capture_all(root, NO_BENCH)
    assert check_disk(NO_BENCH, FpgaSettings(), [], {}, root).state == "fail"


def test_a_new_data_set_says_how_it_differs_from_the_old(store, tmp_path, caplog):
    caplog.set_level(NOTICE)
    store_for(tmp_path, BenchSettings(inputs={"scale": 0.2})).prepare()
    assert caplog.messages == [f"{store.folder} is kept, but differs in scale"]
