"""The capture store, its keys, and the lab's locks and programming."""

import json
import shutil
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from boolchaos.bench import lab, lock
from boolchaos.bench.capture import index_of, shard_of
from boolchaos.bench.capture_summary import survey
from boolchaos.bench.doctor import check_disk, check_instruments
from boolchaos.bench.errors import BenchError
from boolchaos.bench.lab import lab_data_set
from boolchaos.bench.settings import BenchSettings
from boolchaos.bench.virtual.servers import VirtualBench
from boolchaos.config import load_config
from boolchaos.core.progress import NOTICE
from boolchaos.core.storage import sha256
from boolchaos.errors import BoolchaosError, InputError
from boolchaos.fpga.build import Build
from boolchaos.fpga.protocol import Reply
from support.bench import (
    DESIGN,
    IDENTITY,
    RECORDING,
    as_lab,
    capture_all,
    contents,
    new_bench,
    node_signal,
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


def key(*assignments, design=DESIGN):
    cfg = load_config(None, ["lab"], assignments)
    return lab_data_set(cfg.recordings["characterize"], design, cfg.bench).key


def test_a_lab_key_is_the_same_in_every_release():
    assert key() == "lab-characterize-4c3c196f8737"
    assert key("bench.label=Chip 2, 25 °C") == "lab-characterize-chip-2-25-c-2ba3c8450d8f"


def test_a_lab_key_follows_what_is_measured_and_nothing_else():
    same = [
        *("seed=2", "nmi.bins=16", "capture.shards=5", "twin.scope_noise=0.01"),
        *("bench.scope.host=elsewhere", "bench.board.port=other", "bench.board.program=false"),
        *("bench.attempts=1", "bench.inputs.trigger_level=0.3", "bench.inputs.trigger_channel=4"),
    ]
    assert key(*same) == key()
    changes = [
        *("bench.label=a b", "bench.label=A/B", "bench.inputs.channels=[2, 1]"),
        *("bench.inputs.scale=0.2", "bench.inputs.offset=0.3"),
        *("capture.characterize.duration=20e-6", "capture.characterize.sample_rate=12.5e9"),
    ]
    other_design = key(design=DESIGN.model_copy(update={"design_id": "f" * 16}))
    assert len({key(), other_design, *map(key, changes)}) == len(changes) + 2


@given(st.text(max_size=200))
def test_any_label_gives_a_plain_folder_name(label):
    name = lab_data_set(RECORDING, DESIGN, BenchSettings(label=label)).key
    assert name.isascii()
    assert name.replace("-", "").isalnum()
    assert len(name) < 70


@given(st.integers(0, 40), st.integers(1, 50))
def test_shards_are_even_slices_in_order(count, shards):
    slices = [shard_of(range(count), shard, shards) for shard in range(1, shards + 1)]
    assert [item for part in slices for item in part] == list(range(count))
    assert max(map(len, slices)) - min(map(len, slices)) <= 1


def test_a_record_holds_nodes_scaling_time_instruments_and_checksum(store):
    path = store.path((3, 4))
    record = json.loads(path.with_suffix(".json").read_text())
    assert record["sha256"] == sha256(path)
    assert [(r["node"], r["gain"], r["offset"]) for r in record["rows"]] == [
        (3, 0.005, 0.4),
        (4, 0.005, 0.4),
    ]
    assert datetime.fromisoformat(record["time"]).tzname() == "UTC"
    assert record["instruments"]["scope"] == IDENTITY
    assert record["instruments"]["design_id"] == DESIGN.design_id


def test_a_complete_store_needs_no_bench_and_loses_only_scratch_files(store, tmp_path, captured):
    (store.folder / ".part-0badf00d-00003-00004.npy").write_bytes(b"half")
    capture_all(tmp_path, NO_BENCH)
    assert contents(tmp_path) == contents(captured)


def test_a_lab_refuses_the_virtual_scope(tmp_path):
    with as_lab(VirtualBench(DESIGN, node_signal, NO_BENCH.inputs, 8), timeout=10) as settings:
        with pytest.raises(BenchError, match="is the virtual scope"):
            capture_all(tmp_path, settings)
        *_, scope = check_instruments(settings, {"main": DESIGN})
    assert not list(tmp_path.rglob("*.npy"))
    assert scope.state == "fail"
    assert "is the virtual scope" in scope.text


def test_an_acquisition_is_never_overwritten(store, tmp_path):
    before = contents(tmp_path)
    with as_lab(new_bench(), timeout=10) as settings, open_rig(settings) as rig:
        samples, conditions = rig.acquire((3, 4))
    with pytest.raises(BoolchaosError, match="already captured"):
        store.add(-samples, conditions)
    assert contents(tmp_path) == before


def test_a_node_on_both_outputs_is_listed_once(store):
    with as_lab(new_bench(), timeout=10) as settings, open_rig(settings) as rig:
        store.add(*rig.acquire((7, 7)))
    assert [trace.node for trace in index_of(store, [(5, 6), (7, 7)]).traces] == [5, 6, 7]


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
    "another pair's files": (copy_another, "fails its checksum"),
    "no samples": (lambda path: path.unlink(), "capture is missing"),
    "no record": (
        lambda path: path.with_suffix(".json").unlink(),
        "record of a capture is missing",
    ),
    "broken record": (lambda path: path.with_suffix(".json").write_text("{"), "damaged"),
}


@pytest.mark.parametrize(("damage", "cause"), DAMAGE.values(), ids=DAMAGE)
def test_damage_is_never_read_and_is_set_aside_and_taken_again(
    damage, cause, store, tmp_path, captured
):
    traces = store.traces((3, 4))
    traces[0].load()
    damage(store.path((3, 4)))
    damaged = {path.name: path.read_bytes() for path in store.folder.glob("00003-*")}
    others = {path: path.stat().st_ctime_ns for path in store.folder.glob("0000[157]-*")}
    with pytest.raises(InputError, match=f"00003-00004.*{cause}"):
        survey(traces)

    with as_lab(new_bench(), timeout=10) as settings:
        capture_all(tmp_path, settings)
    assert {path.name: path.read_bytes() for path in store.folder.glob("damaged/*/*")} == damaged
    shutil.rmtree(store.folder / "damaged")
    assert contents(tmp_path) == contents(captured)
    assert {path: path.stat().st_ctime_ns for path in others} == others


def test_a_later_release_s_record_is_left_where_it_is(store):
    record = store.path((1, 2)).with_suffix(".json")
    record.write_text('{"version": 99}')
    with pytest.raises(InputError, match="upgrade boolchaos"):
        store.holds((1, 2))
    assert record.exists()


def test_a_link_to_a_disk_that_is_away_is_named(tmp_path):
    root = tmp_path / "captures"
    root.symlink_to(tmp_path / "disk")
    with pytest.raises(InputError, match="disk, which is missing; is it mounted"):
        capture_all(root, NO_BENCH)
    assert check_disk(NO_BENCH, [], {}, root).state == "fail"


def test_a_new_data_set_says_how_it_differs_from_the_old(store, tmp_path, caplog):
    caplog.set_level(NOTICE)
    store_for(tmp_path, BenchSettings(inputs={"scale": 0.2})).prepare()
    assert caplog.messages == [f"{store.folder} is kept, but has another scale"]


def test_either_instrument_keeps_a_second_run_out(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "_SHARED", tmp_path)
    monkeypatch.setattr(lock, "_GRACE", 0)
    (tmp_path / "by-id").symlink_to("tty")

    def hold(port, host):
        return lock.hold_bench(
            BenchSettings(board={"port": f"{tmp_path}/{port}"}, scope={"host": host})
        )

    with hold("tty", "127.0.0.1"):
        with pytest.raises(BenchError, match="using the board"), hold("by-id", "127.0.0.2"):
            pass
        with pytest.raises(BenchError, match="using the scope"), hold("other", "localhost"):
            pass
        with hold("other", "127.0.0.2"):
            pass
    with hold("tty", "127.0.0.1"):
        pass


@pytest.mark.parametrize(("state", "loads"), [("right", 0), ("wrong", 1), ("blank", 1)])
def test_the_board_is_programmed_only_if_it_lacks_the_design(state, loads, tmp_path, monkeypatch):
    bench, build, loaded = new_bench(), tmp_path / "build.json", []
    fields = {"toolchain": "quartus", "bitstream": "a.sof", "tools": {}, "prebuilt": False}
    Build(design_id=DESIGN.design_id, board=DESIGN.board, sha256="ab" * 32, **fields).write(build)
    answer = bench.board.answer
    if state == "wrong":
        bench.board.state = Reply("f" * 16, 32)
    if state == "blank":
        bench.board.answer = lambda _: b""

    def program(record, settings):
        loaded.append(record)
        bench.board.state, bench.board.answer = Reply(DESIGN.design_id, DESIGN.nodes), answer

    monkeypatch.setattr(lab, "program", program)
    with as_lab(bench) as settings, open_rig(settings, build) as rig:
        assert rig.acquire((1, 2))[1].instruments.bitstream == "ab" * 32
    assert loaded == [build] * loads


@pytest.mark.parametrize(
    ("assignment", "cause"),
    [
        ("bench.scope.host=scope:4000", "bare host name"),
        ("bench.scope.host=a::INSTR", "bare host name"),
        ("bench.scope.password=x", "unknown key"),
        ("bench.inputs.trigger_channel=2", "three different channels"),
        ("bench.inputs.trigger_level=2", "off the screen"),
        ("bench.watch.duration=0", "bench.watch.duration"),
    ],
)
def test_impossible_settings_are_refused(assignment, cause):
    with pytest.raises(InputError, match=cause):
        load_config(None, [], [assignment])


def test_a_lab_has_no_default_address():
    with pytest.raises(InputError, match=r"set bench\.board\.port and bench\.scope\.host"):
        load_config(None, ["lab"]).bench.require_addresses()
