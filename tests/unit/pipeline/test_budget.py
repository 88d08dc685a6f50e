"""The sum of the jobs' costs, and the runs that are refused."""

from pathlib import Path

import pytest

from boolchaos.bench.data_sets import DataSets
from boolchaos.config import load_config
from boolchaos.pipeline import budget, machine
from boolchaos.pipeline.budget import Budget, Capacity
from boolchaos.pipeline.machine import Disk, MemoryLimit
from boolchaos.pipeline.plan import PlannedJob

LAPTOP = Capacity(2, MemoryLimit(8e9, "this machine has"))
BANDIT_BYTES = 576 * 2 * 1_250_000


@pytest.fixture(autouse=True)
def disk_of_100_gb(monkeypatch):
    monkeypatch.setattr(budget, "disk_of", lambda _: Disk(1, 100 * 10**9))


def jobs(stage, count=1, **options):
    return [PlannedJob(stage, stage, {"recording": "bandit"}, **options)] * count


def one_run(planned, *assignments, capacity=LAPTOP, folder=Path("nowhere")):
    return Budget([(folder, load_config(assignments=assignments), planned)], capacity)


def test_the_disk_is_that_of_the_samples():
    eight_bits = one_run(jobs("capture_virtual", 2))
    assert eight_bits.disk()[0] == pytest.approx(BANDIT_BYTES, rel=0.01)
    assert "1.4 GB of disk, 576 simulated acquisitions." in eight_bits.describe()
    lab = one_run(jobs("capture_lab"), "bench.kind=lab")
    assert lab.disk()[0] == pytest.approx(2 * BANDIT_BYTES, rel=0.01)
    assert "576 lab acquisitions (assuming" in lab.describe()


def test_dropped_waveforms_count_at_the_peak_for_as_many_runs_as_there_are_cores():
    planned = jobs("capture_virtual", 2, drops=True)
    peak, end = Budget([(Path(f"{n}"), load_config(), planned) for n in range(9)], LAPTOP).disk()
    assert peak == pytest.approx(2 * BANDIT_BYTES, rel=0.01)
    assert end < 0.01 * BANDIT_BYTES


def test_a_lab_capture_that_is_nearly_complete_may_resume_on_a_nearly_full_disk(tmp_path):
    long = ("bench.kind=lab", "capture.bandit.duration=0.008")
    (refusal,) = one_run(jobs("capture_lab"), *long, folder=tmp_path).refusals()
    assert "needs 115 GB of disk, but 100 GB are free" in refusal
    assert "capture.bandit.duration (0.008 s)" in refusal

    config = load_config(assignments=long)
    recording = config.recordings["bandit"]
    store = DataSets(tmp_path / "captures", recording, config.bench, config.fpga).of_design("1")
    store.prepare()
    for path in map(store.path, recording.selections()[:500]):
        path.touch()
        path.with_suffix(".json").touch()
    resumed = one_run(jobs("capture_lab"), *long, folder=tmp_path)
    assert list(resumed.refusals()) == []
    assert "500 may be stored already" in resumed.describe()
    assert list(one_run(jobs("capture_lab"), *long, "bench.label=new", folder=tmp_path).refusals())


@pytest.mark.parametrize(
    ("stage", "assignments", "key"),
    [
        ("simulate", ["capture.bandit.duration=0.008"], "capture.bandit.duration"),
        ("all_pairs", ["lattice.copies=8", "nmi.max_nodes=8192"], "nmi.max_nodes"),
    ],
)
def test_a_job_that_is_too_large_for_the_memory_is_refused_except_on_a_cluster(
    stage, assignments, key
):
    planned = jobs(stage, is_local=False)
    (refusal,) = one_run(planned, *assignments).refusals()
    assert f"of memory, but this machine has 8.0 GB; change {key}" in refusal
    cluster = one_run(planned, *assignments, capacity=Capacity(32, LAPTOP.memory, is_cluster=True))
    assert list(cluster.refusals()) == []
    assert "of memory per job" in cluster.describe()


def test_more_cores_take_less_time_and_more_memory():
    few, many = (
        one_run(jobs("pulses", 8), "capture.shards=8", capacity=Capacity(cores, LAPTOP.memory))
        for cores in (2, 8)
    )
    assert few.seconds == pytest.approx(4 * many.seconds)
    assert many.memory > 2 * few.memory


def test_the_limit_of_a_container_is_found_in_any_parent_group(tmp_path, monkeypatch):
    (tmp_path / "jobs/mine").mkdir(parents=True)
    (tmp_path / "jobs/mine/memory.max").write_text("max\n")
    (tmp_path / "jobs/memory.max").write_text("5000000\n")
    (tmp_path / "own").write_text("0::/jobs/mine\n")
    monkeypatch.setattr(machine, "_CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "_OWN_CGROUPS", tmp_path / "own")
    assert machine.total_memory() == (5_000_000, "this container or batch job has")
