import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from boolchaos.analysis.pulses import Frame
from boolchaos.analysis.symbols import Coding, pack_words, to_symbols
from boolchaos.analysis.trains import PulseTrain, write_trains
from boolchaos.cli import app
from boolchaos.core.provenance import JobRecord
from boolchaos.core.source import Source
from boolchaos.core.storage import sha256
from boolchaos.errors import InputError
from boolchaos.waveforms.traces import TraceIndex
from support.systems import random_widths

WIDTHS = {node: random_widths(100 * node, seed=node) for node in (1, 2, 3)}


def write_shard(folder, recording, shard, widths, source=Source.VIRTUAL, age=0):
    traces = folder / f"results/traces/{recording}/{shard}.json"
    TraceIndex(source=source, traces=()).write(traces)
    pulses = folder / f"results/pulses/{recording}/{shard}.npz"
    trains = (
        PulseTrain(node, "a", own, None, frames=(Frame(0, len(own), True),))
        for node, own in widths.items()
    )
    write_trains(trains, pulses)
    os.utime(pulses, (1e9 - age, 1e9 - age))
    record = {"rule": "pulses", "settings": {}, "code": {}, "outputs": {}, "warnings": ()}
    times = {"finished": "", "seconds": 0, "peak_memory_mb": 0, "threads": 1}
    job = JobRecord(inputs={str(traces): sha256(traces)}, **record, **times)
    job.write(folder / f"results/logs/pulses.{recording}.{shard}.json")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_shard(tmp_path, "characterize", 1, {1: WIDTHS[3]})
    write_shard(tmp_path, "bandit", 1, {1: WIDTHS[1], 2: WIDTHS[2]})
    write_shard(tmp_path, "bandit", 2, {3: WIDTHS[3]})
    np.save("wave.npy", np.repeat(np.arange(102) % 2, [9, *WIDTHS[1], 9]))
    return tmp_path


def export(arguments):
    return CliRunner().invoke(app, ["export", *arguments.split()], catch_exceptions=False).stdout


def written(folder):
    return list((folder / "out.bin").read_bytes())


@given(st.integers(1, 8), st.integers(0, 99))
def test_symbols_and_words_equal_their_definitions(bits, seed):
    widths = random_widths(70, seed)
    logs = np.log2(widths)
    counts = np.bincount(to_symbols(widths, bits, Coding.BINS), minlength=2**bits)
    np.testing.assert_array_equal(counts, np.histogram(logs, 2**bits)[0])

    text = "".join(f"{width % 2**bits:0{bits}b}" for width in widths)
    words = [int(text[at : at + 32], 2) for at in range(0, len(text) - 31, 32)]
    packed = pack_words(to_symbols(widths, bits, Coding.LOW_BITS), bits)
    assert np.frombuffer(packed, ">u4").tolist() == words


def test_the_default_is_node_1_of_the_longest_record_with_one_symbol_per_byte(folder, cli):
    done = cli("export", "out.bin", "-d", folder)
    assert written(folder) == to_symbols(WIDTHS[1], 5, Coding.BINS).tolist()
    for words in ("100 of 5 bits", "UNDER the 1,000,000", "virtual (simulated)", "out.bin 5"):
        assert words in done.stdout
    assert "never use it for secrets" in done.stderr


def test_nodes_join_in_the_order_given(folder):
    export("out.bin --node 3 --node 1 --coding low-bits --bits 8")
    assert written(folder) == [*WIDTHS[3] % 256, *WIDTHS[1] % 256]


def test_dieharder_gets_whole_words(folder):
    assert "576 of 1 bit (low-bits)" in export("out.bin --all-nodes --format dieharder")
    assert written(folder) == np.packbits(np.concatenate([*WIDTHS.values()])[:576] % 2).tolist()


def test_a_million_symbols_are_enough(folder):
    write_shard(folder, "bandit", 1, {1: random_widths(1_000_000)}, Source.LAB)
    said = export("out.bin")
    assert "meets the 1,000,000" in said
    assert "lab (measured)" in said


def test_a_file_gives_the_symbols_of_its_pulses(folder):
    assert "files (imported)" in export("out.bin --file wave.npy --threshold 0.5")
    assert written(folder) == to_symbols(WIDTHS[1], 5, Coding.BINS).tolist()


def test_files_of_an_earlier_run_are_not_mistaken_for_the_latest(folder):
    write_shard(folder, "bandit", 3, {1: WIDTHS[2], 4: WIDTHS[2]}, Source.LAB, age=9)
    assert "100 of 5 bits" in export("out.bin")
    with pytest.raises(InputError, match="mixes runs"):
        export("all.bin --all-nodes")
    write_shard(folder, "files", 1, {1: WIDTHS[2]}, Source.FILES, age=-9)
    assert "files recording" in export("out.bin --force")


def test_simulated_pulses_never_take_the_source_of_newer_traces(folder):
    TraceIndex(source=Source.LAB, traces=()).write(folder / "results/traces/bandit/1.json")
    with pytest.raises(InputError, match="not made from the current"):
        export("out.bin")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("out.bin --node 7", "does not have node 7; it has nodes 1–3"),
        ("out.bin --node 1 --node 1", "each node once"),
        ("out.bin --recording pairs", "the run only has bandit, characterize"),
        ("out.bin -d results", "holds no pulses"),
        ("out.bin --coding hash", "bins or low-bits"),
        ("out.bin --channel CH1", "need --file"),
        ("out.bin --file wave.npy --node 2", "cannot be used with --file"),
        ("out.bin --file wave.npy --threshold high", "give a level in volts"),
        ("out.bin --file wave.npy --threshold 2", "wave.npy: there is no complete pulse"),
        ("wave.npy", "--force"),
        ("wave.npy --file wave.npy --force", "the waveform itself"),
        ("results --force", "not a regular file"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(folder, arguments, cause):
    before = sha256(folder / "wave.npy")
    with pytest.raises(InputError, match=cause):
        export(arguments)
    assert not (folder / "out.bin").exists()
    assert sha256(folder / "wave.npy") == before
