"""Run captures as users do, on the virtual bench and in a lab with simulated instruments."""

import json
import os
import re
import select
import shutil
import signal
import socket
import subprocess
import sys
import time

import psutil
import pytest

from boolchaos.bench.lock import hold_bench
from boolchaos.bench.scope import VIRTUAL_IDENTITY
from boolchaos.bench.settings import Inputs
from boolchaos.config import load_config
from boolchaos.core.paths import HDL
from boolchaos.core.storage import sha256
from boolchaos.core.tables import read_table
from boolchaos.findings.model import Findings
from boolchaos.fpga.protocol import Reply
from boolchaos.fpga.readback import expected_design
from boolchaos.waveforms.store import Acquisition
from boolchaos.waveforms.traces import read_traces
from support.bench import TRANSFERS, as_lab, codes_of, contents, new_bench, telegraph

SMALL = {
    "lattice": {"rows": 3, "cols": 4},
    "capture": {"characterize": {"duration": 2e-6}, "bandit": {"duration": 4e-6}, "shards": 1},
    "pairs": {"enabled": False},
    "array": {"enabled": False},
    "bandit": {"arms": [4], "plays": 500},
}
# 306 nodes take 153 acquisitions.
MANY_NODES = {
    "lattice": {"rows": 9, "cols": 17},
    "capture": {"characterize": {"duration": 4e-7}, "shards": 1},
}
INDEX = "results/traces/characterize/{}.json"


def configure(folder, **sections):
    folder.mkdir(exist_ok=True)
    (folder / "config.yaml").write_text(json.dumps(SMALL | sections))
    return folder


def stamps(folder):
    return {path: path.stat().st_ctime_ns for path in folder.glob("captures/*/[0-9]*")}


@pytest.fixture
def proxied():
    """Yield an environment with a web proxy, and check that nothing connects to the proxy."""
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        address = f"http://127.0.0.1:{proxy.getsockname()[1]}"
        kept = {name: value for name, value in os.environ.items() if "proxy" not in name.lower()}
        yield kept | {"http_proxy": address, "https_proxy": address}
        assert not select.select([proxy], [], [], 0)[0]


@pytest.fixture(scope="module")
def whole(cli, tmp_path_factory):
    """Return a folder with an uninterrupted capture of every node, in two shards."""
    folder = configure(tmp_path_factory.mktemp("whole"), **MANY_NODES)
    cli("run", INDEX.format(1), INDEX.format(2), "-d", folder, "--set", "capture.shards=2")
    return folder


@pytest.mark.parametrize("transfer", TRANSFERS)
def test_a_resumed_capture_equals_an_uninterrupted_one_with_other_shards(
    transfer, cli, tmp_path, proxied, whole
):
    broken = configure(tmp_path, **MANY_NODES, bench={"scope": {"transfer": transfer}})
    arguments = ["run", INDEX.format(1), "-d", str(broken)]
    with subprocess.Popen([sys.executable, "-m", "boolchaos", *arguments], env=proxied) as run:
        deadline = time.monotonic() + 200
        while len(list(broken.glob("captures/*/[0-9]*.npy"))) < 10:
            assert run.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.01)
        jobs = psutil.Process(run.pid).children(recursive=True)
        sockets = [one for job in jobs for one in job.net_connections()]
        run.send_signal(signal.SIGKILL)
    assert len({one.laddr.port for one in sockets if one.status == psutil.CONN_LISTEN}) == 3
    deadline = time.monotonic() + 20
    while any(is_alive(job) for job in jobs):
        assert time.monotonic() < deadline, "a server outlived the run"
        time.sleep(0.05)
    before = {p: t for p, t in stamps(broken).items() if p.with_suffix(".npy").exists()}
    assert 20 <= len(before) < 2 * 153

    cli(*arguments, env=proxied)
    assert before.items() <= stamps(broken).items()
    log = (broken / "results/logs/capture_virtual.characterize.1.log").read_text()
    assert log.count("INFO stored") == 153 - len(before) // 2

    assert contents(broken / "captures") == contents(whole / "captures")
    halves = [whole / INDEX.format(shard) for shard in (1, 2)]
    assert read_traces([broken / INDEX.format(1)]) == read_traces(halves)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def assert_nothing_reruns(cli, *arguments, also=()):
    """Change every setting that says how to reach the instruments, but not what is recorded."""
    changes = [
        *("bench.inputs.trigger_level=0.3", "bench.inputs.trigger_channel=4", "bench.attempts=3"),
        *("bench.board.port=other", "bench.board.timeout=3", "bench.scope.timeout=3"),
        *("bench.scope.host=other", "bench.scope.scpi_port=null", "bench.scope.data_port=1"),
        *("bench.scope.transfer=curve", "bench.scope.driver=other", "bench.scope.options.a=b"),
        *("bench.scope.certificate=a.pem", "fpga.cable=other", "fpga.build_timeout=10"),
        *also,
    ]
    plan = cli("run", "-n", *arguments, *(f"--set={change}" for change in changes)).stdout
    assert plan.startswith("Nothing to be done")


def test_a_virtual_watch_claims_nothing_and_deleted_captures_are_made_again(cli, tmp_path):
    configure(tmp_path, bench={"watch": {"enabled": True}, "virtual_bits": 16})
    cli("run", "capture", "-d", tmp_path)
    found = Findings.read(tmp_path / "results/findings/long_watch.json")
    assert found.claims["one_hour"].value is None
    assert "cannot show whether the lattice stays chaotic for an hour" in found.remarks[0]
    quality = read_table(tmp_path / "results/capture/quality.csv")
    assert quality["node"].to_list() == [*range(1, 25)] * 2
    assert "rehearsal" in cli("watch", "-d", tmp_path).stdout

    assert_nothing_reruns(cli, "capture", "-d", tmp_path, also=["bench.label=unused"])

    (deleted,) = tmp_path.glob("captures/virtual-bandit-*/00001-00002.npy")
    samples = deleted.read_bytes()
    shutil.rmtree(deleted.parent)
    cli("run", "capture", "-d", tmp_path)
    assert deleted.read_bytes() == samples


@pytest.fixture
def lab(tmp_path):
    """Yield command options, a bench and its settings. As in a real lab, all records differ."""
    cfg = load_config(configure(tmp_path) / "config.yaml")
    records = []

    def noisy(nodes, output, sampling):
        records.append(nodes)
        return codes_of(telegraph(len(records), sampling.samples), sampling, 0)

    bench = new_bench(expected_design(cfg.lattice, cfg.fpga.load_board())[1], noisy)
    bench.records = records
    with as_lab(bench, timeout=10) as settings:
        addresses = settings.model_dump(mode="json", include={"board", "scope"})
        configure(tmp_path, bench=addresses | {"watch": {"duration": 0.3, "interval": 0.1}})
        yield ("-d", tmp_path, "--preset", "lab"), bench, settings


def test_the_lab_runs_of_a_sweep_take_turns_and_share_their_data_sets(cli, tmp_path, lab):
    options, bench, _ = lab
    vary = ("--vary", "bench.label=a,b", "--vary", "nmi.bins=8,16", "--cores", "4")
    sweep = ("sweep", "results/traces/characterize/1.json", *options, *vary)
    assert " 24 lab acquisitions" in cli(*sweep, "-n").stderr
    assert [path.name for path in tmp_path.iterdir()] == ["config.yaml"]
    # A second job on the bench would fail. The user's --resources must not lift the limit.
    cli(*sweep, "--", "--resources", "other=1")
    assert len(list(tmp_path.glob("captures/lab-*/*.npy"))) == 24
    assert bench.records.count((23, 24)) == 2 * 2  # two outputs, for each of two labels


def test_only_a_new_label_captures_lab_data_again(cli, tmp_path, lab):
    options, bench, settings = lab
    everything = ("run", "capture", *options, "--set", "bench.watch.enabled=true")
    # Both recordings and the watch start at once, as when a user's flag drops the limit.
    cli(*everything, "--", "--resources", "bench=3", "--cores", "3")
    first, taken = stamps(tmp_path), len(bench.records)
    assert len(first) == 2 * 2 * 12 + 1
    assert set(read_table(tmp_path / "results/capture/watch.csv")["source"]) == {"lab (measured)"}
    assert_nothing_reruns(cli, *everything[1:], also=["bench.virtual_bits=16"])

    shutil.rmtree(tmp_path / "results")
    with hold_bench(settings):
        cli(*everything, "--set", "seed=5", "--", "--forceall")
        assert (stamps(tmp_path), len(bench.records)) == (first, taken)
        index = "results/traces/bandit/1.json"
        relabelled = ("run", index, *options, "--set", "bench.label=second")
        assert "another run is using the board" in cli(*relabelled, status=1).stderr

    cli(*relabelled)
    assert first.items() <= stamps(tmp_path).items()
    assert len(bench.records) == taken + 2 + 24  # The marker record comes first.
    assert all("lab-bandit-second-" in trace.path for trace in read_traces([tmp_path / index]))


def test_a_capture_builds_and_loads_the_design_and_warns_early(cli, tmp_path, lab, need_tools):
    need_tools("yosys", "nextpnr-ice40", "icepack")
    options, bench, _ = lab
    changes = ["fpga.board=ice40-hx8k", "bench.board.program=true"]
    cfg = load_config(tmp_path / "config.yaml", [], changes)
    design = expected_design(cfg.lattice, cfg.fpga.load_board())[1]
    programmer, loaded = tmp_path / "iceprog", tmp_path / "loaded"
    programmer.write_text(f'#!/bin/sh\ncp "$1" "{loaded}"\n')
    programmer.chmod(0o755)
    answer = bench.board.answer

    def answer_as_loaded(command):
        if loaded.exists() and bench.board.state.design_id != design.design_id:
            bench.board.state = Reply(design.design_id, design.nodes)
        return answer(command)

    bench.board.answer = answer_as_loaded
    bench.scope._wiring = Inputs(channels=(1, 4))
    env = os.environ | {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    sets = (f"--set={change}" for change in changes)
    done = cli("run", "results/traces/bandit/1.json", *options, *sets, env=env)
    assert "node 2 is flat, and other nodes may be too" in done.stderr
    record = Acquisition.read(next(tmp_path.glob("captures/*/00023-00024.json")))
    assert record.instruments.bitstream == sha256(loaded)


def test_watch_and_doctor_in_a_lab(cli, tmp_path, lab):
    options, bench, _ = lab
    shutil.copy(HDL / "boards/de2-115.toml", tmp_path / "in the working folder.toml")
    options += ("--set", "fpga.board=in the working folder.toml")
    assert "No collapse in" in cli("watch", "--duration", "0.2", *options).stdout
    assert len(list(tmp_path.glob("captures/lab-watch-*/*Z.json"))) == 1

    report = cli("doctor", *options).stdout
    assert re.search("ok +board +holds the main design", report)
    assert re.search("ok +scope +TekHSI answers", report)

    bench.board.state, bench.scope.identity = Reply("f" * 16, 8), VIRTUAL_IDENTITY
    report = cli("doctor", *options, status=1).stdout
    assert re.search("fail +board +holds design f{16}.*boolchaos program", report)
    assert re.search("fail +scope .* is the virtual scope", report)


def test_doctor_contacts_nothing_without_a_lab_and_an_address(cli, tmp_path):
    configure(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as bystander:
        port = bystander.getsockname()[1]
        addresses = [f"bench.board.port=socket://127.0.0.1:{port}", "bench.scope.host=127.0.0.1"]
        addresses += [f"bench.scope.scpi_port={port}", f"bench.scope.data_port={port}"]
        report = cli("doctor", "-d", tmp_path, *(f"--set={one}" for one in addresses)).stdout
        assert not select.select([bystander], [], [], 0)[0]
    assert "needs no board or scope" in report

    lab = ("--preset", "lab", "--set", f"fpga.quartus={tmp_path}")
    report = cli("doctor", "-d", tmp_path, *lab, status=1).stdout
    for remedy in ("set fpga.quartus", "set bench.board.port", "set bench.scope.host"):
        assert re.search(f"fail .*{remedy}", report)


def test_the_real_program_prints_nothing_more_as_it_exits(tmp_path):
    # The Verilog parser reports every object that is not collected, and `cli` skips that clean-up.
    command = [sys.executable, "-m", "boolchaos", "watch", "-d", configure(tmp_path)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200)
    assert (done.returncode, done.stderr) == (0, "")
