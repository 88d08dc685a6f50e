"""`python -m benchmarks.growth`: how each stage's cost grows with the record and the nodes."""

import subprocess
import sys
import tempfile
from pathlib import Path

from boolchaos.core.provenance import JobRecord

COMMON = (
    "pairs.enabled=false",
    "array.enabled=false",
    "capture.shards=1",
    "bandit.arms=[16, 128]",
)
SMALL = ("lattice.rows=8", "lattice.cols=8")
SIZES = {
    "128 nodes": SMALL,
    "10× the record": (
        *SMALL,
        "capture.characterize.duration=400e-6",
        "capture.bandit.duration=2e-3",
    ),
    "10× the nodes": ("lattice.rows=20", "lattice.cols=32"),
}
TARGETS = (
    "capture",
    "results/characterize/nodes.csv",
    "results/characterize/all_pairs.csv",
    "results/bandit/tow.csv",
)
# Job records round their times to this many seconds, so a very short job may show 0.
_TIME_RESOLUTION = 0.01


def cost(settings: tuple[str, ...]) -> dict[str, tuple[float, float]]:
    """Return each rule's time in seconds and its peak memory in MB, in a run on one core."""
    with tempfile.TemporaryDirectory() as folder:
        options = [f"--set={setting}" for setting in (*COMMON, *settings)]
        command = ["-m", "boolchaos", "run", *TARGETS, "-d", folder, *options, "--", "--cores=1"]
        subprocess.run([sys.executable, *command], check=True, stdout=sys.stderr)
        jobs = [JobRecord.read(path) for path in Path(folder).glob("results/logs/*.json")]
    return {
        rule: (
            sum(job.seconds for job in jobs if job.rule == rule),
            max(job.peak_memory_mb for job in jobs if job.rule == rule),
        )
        for rule in sorted({job.rule for job in jobs})
    }


def main() -> None:
    """Print a table that gives the larger runs' costs as multiples of the small one's."""
    small, *larger = map(cost, SIZES.values())
    print(f"| Rule | {' | '.join(SIZES)} |\n|---|--:|--:|--:|")
    for rule, (seconds, memory) in small.items():
        seconds = max(seconds, _TIME_RESOLUTION)
        ratios = [f"{big[rule][0] / seconds:.1f}×, {big[rule][1] / memory:.1f}×" for big in larger]
        print(f"| `{rule}` | {seconds:.2f} s, {memory:.0f} MB | {' | '.join(ratios)} |")


if __name__ == "__main__":
    main()
