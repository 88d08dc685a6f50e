"""A lab's data set keys, shards, locks, programming and settings."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from boolchaos.bench import lab, lock
from boolchaos.bench.capture import shard_of
from boolchaos.bench.data_sets import DataSets
from boolchaos.bench.doctor import check_instruments
from boolchaos.bench.errors import BenchError
from boolchaos.bench.settings import BenchSettings
from boolchaos.bench.virtual.servers import VirtualBench
from boolchaos.config import load_config
from boolchaos.core.source import Source
from boolchaos.errors import InputError
from boolchaos.fpga.protocol import Reply
from boolchaos.fpga.records import Build
from boolchaos.waveforms.store import DataSet
from support.bench import (
    DESIGN,
    as_lab,
    capture_all,
    new_bench,
    node_signal,
    open_rig,
)

NOWHERE = Path("no such folder")
NO_BENCH = BenchSettings(kind="lab")


def key(*assignments, design=DESIGN):
    cfg = load_config(None, ["lab"], assignments)
    return (
        DataSets(NOWHERE, cfg.recordings["characterize"], cfg.bench, cfg.fpga)
        .of_design(design.design_id)
        .folder.name
    )


def test_a_lab_key_is_the_same_in_every_release():
    assert key() == "lab-characterize-4c3c196f8737"
    assert key("bench.label=Chip 2, 25 °C") == "lab-characterize-chip-2-25-c-2ba3c8450d8f"


def test_a_lab_key_depends_only_on_what_is_measured():
    same = [
        *("seed=2", "nmi.bins=16", "capture.shards=5", "twin.scope_noise=0.01"),
        *("bench.scope.host=elsewhere", "bench.board.port=other", "bench.board.program=false"),
        *("bench.scope.transfer=curve", "bench.scope.driver=other"),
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
    name = DataSet(source=Source.LAB, recording="characterize", label=label, identity={}).key
    assert name.isascii()
    assert name.replace("-", "").isalnum()
    assert len(name) < 70


@given(st.integers(0, 40), st.integers(1, 50))
def test_shards_are_even_slices_in_order(count, shards):
    slices = [shard_of(range(count), shard, shards) for shard in range(1, shards + 1)]
    assert [item for part in slices for item in part] == list(range(count))
    assert max(map(len, slices)) - min(map(len, slices)) <= 1


def test_a_lab_refuses_the_virtual_scope(tmp_path):
    with as_lab(VirtualBench(DESIGN, node_signal, NO_BENCH.inputs, 8), timeout=10) as settings:
        with pytest.raises(BenchError, match="is the virtual scope"):
            capture_all(tmp_path, settings)
        *_, scope = check_instruments(settings, {"main": DESIGN})
    assert not list(tmp_path.rglob("*.npy"))
    assert scope.state == "fail"
    assert "is the virtual scope" in scope.text


def test_either_instrument_keeps_a_second_run_out(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "_LOCK_FOLDER", tmp_path)
    monkeypatch.setattr(lock, "_GRACE_SECONDS", 0)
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
