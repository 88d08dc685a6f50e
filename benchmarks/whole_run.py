"""`python -m benchmarks.whole_run COMMIT`: time whole runs of the present code and of a commit."""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[1]
# The first entry runs with no preset.
PRESETS = ("default", "quick")
_SECONDS_BETWEEN_SAMPLES = 0.25
_TIMEOUT = 3600


@dataclass(frozen=True)
class Build:
    """A checkout, and the Python that runs it."""

    name: str
    checkout: Path
    python: Path

    def start(self, *arguments: str, folder: Path, log: Path) -> subprocess.Popen[bytes]:
        """Start Python in `folder`, so that it imports boolchaos from this checkout."""
        variables = {**os.environ, "PYTHONPATH": str(self.checkout / "pyext")}
        with log.open("wb") as file:
            return subprocess.Popen(
                [self.python, *arguments], cwd=folder, env=variables, stdout=file, stderr=file
            )


@dataclass(frozen=True)
class Cost:
    """The cost of one run. Memory is the peak resident size of all its processes together."""

    seconds: float
    cpu_seconds: float
    memory_bytes: int


def _call(*command: str | Path, folder: Path, **variables: str) -> str:
    environment = {**os.environ, **variables}
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=_TIMEOUT
    )
    if done.returncode:
        sys.exit(f"error: `{' '.join(map(str, command))}` failed:\n{done.stdout}{done.stderr}")
    return done.stdout.strip()


def commit_of(name: str, checkout: Path) -> str:
    """Return the short hash that a name such as HEAD~3 stands for."""
    return _call("git", "rev-parse", "--verify", "--short=7", f"{name}^{{commit}}", folder=checkout)


def build_commit(commit: str, folder: Path) -> Build:
    """Check out a commit in a folder of its own, and install it with its own lock file."""
    print(f"Building {commit} in {folder}, which takes a few minutes", file=sys.stderr)
    _call("git", "clone", "--quiet", "--no-checkout", ROOT, folder, folder=ROOT)
    _call("git", "checkout", "--quiet", "--detach", commit, folder=folder)
    _call("make", "install", f"PYTHON={sys.executable}", folder=folder, MAKEFLAGS="")
    return Build(commit, folder, folder / ".venv/bin/python")


def reuse_build(commit: str, folder: Path) -> Build:
    """Use a checkout that is already built. Without a .venv, it borrows this environment."""
    if not any(folder.glob("pyext/boolchaos/_native*.so")):
        sys.exit(f"error: {folder} is not a built checkout; run `make install` there")
    if (found := commit_of("HEAD", folder)) != commit:
        sys.exit(f"error: {folder} is at commit {found}, not {commit}")
    python = folder / ".venv/bin/python"
    return Build(commit, folder, python if python.exists() else Path(sys.executable))


def _resident_bytes(process: psutil.Process) -> int:
    total = 0
    with suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            with suppress(psutil.Error):  # a job may have ended since it was listed
                total += member.memory_info().rss
    return total


def _cpu_seconds_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


def measure(build: Build, arguments: Sequence[str], scratch: Path) -> Cost:
    """Run Python with these arguments in an empty folder, and delete the folder afterwards."""
    folder, log = scratch / "run", scratch / "run.log"
    folder.mkdir()
    os.sync()  # the previous run's captures must not be written to disk during this one
    cpu_before, start, peak = _cpu_seconds_of_children(), time.perf_counter(), 0
    with build.start(*arguments, folder=folder, log=log) as process:
        tree = psutil.Process(process.pid)
        while process.poll() is None:
            peak = max(peak, _resident_bytes(tree))
            if time.perf_counter() - start > _TIMEOUT:
                process.kill()
            with suppress(subprocess.TimeoutExpired):
                process.wait(_SECONDS_BETWEEN_SAMPLES)
    cost = Cost(time.perf_counter() - start, _cpu_seconds_of_children() - cpu_before, peak)
    shutil.rmtree(folder)
    if process.returncode:
        sys.exit(f"error: the run of {build.name} failed:\n{log.read_text(errors='replace')}")
    return cost


def table(name: str, costs: Mapping[str, tuple[Sequence[Cost], Sequence[Cost]]]) -> str:
    """Return a Markdown table. For each preset, `costs` has the commit's runs and then ours."""
    lines = [
        f"| Run | Time at {name} | Time now | Ratio | Range | CPU ratio "
        f"| Memory at {name} | Memory now |",
        "|---|--:|--:|--:|--:|--:|--:|--:|",
    ]
    for preset, (theirs, ours) in costs.items():
        pairs = list(zip(theirs, ours, strict=True))
        ratios = [new.seconds / old.seconds for old, new in pairs]
        cells = (
            preset,
            *(f"{statistics.median(c.seconds for c in runs):.1f} s" for runs in (theirs, ours)),
            f"{statistics.median(ratios):.2f}",
            f"{min(ratios):.2f} to {max(ratios):.2f}",
            f"{statistics.median(new.cpu_seconds / old.cpu_seconds for old, new in pairs):.2f}",
            *(f"{max(c.memory_bytes for c in runs) / 1e9:.2f} GB" for runs in (theirs, ours)),
        )
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.whole_run", description=__doc__)
    parser.add_argument("commit", help="the commit to compare with")
    parser.add_argument(
        "--built",
        type=Path,
        metavar="DIR",
        help="reuse the built checkout in DIR; if DIR does not exist, build there and keep it",
    )
    parser.add_argument(
        "--preset", action="append", help="may be repeated; by default, `default` and `quick`"
    )
    parser.add_argument("--repeats", type=int, default=3, help="runs of each (default: 3)")
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    return options


def main() -> None:
    """Run the two builds alternately, so that a change in the machine's speed affects both."""
    options = _options()
    commit = commit_of(options.commit, ROOT)
    with tempfile.TemporaryDirectory(prefix="boolchaos-bench-") as name:
        scratch = Path(name)
        folder = (options.built or scratch / "checkout").resolve()
        theirs = reuse_build(commit, folder) if folder.exists() else build_commit(commit, folder)
        builds = (theirs, Build("the present code", ROOT, Path(sys.executable)))
        for build in builds:
            # Otherwise only the first run would pay for compiling the modules and listing fonts.
            _call(build.python, "-m", "compileall", "-q", "pyext", folder=build.checkout)
            _call(build.python, "-c", "import matplotlib.font_manager", folder=build.checkout)

        costs: dict[str, tuple[list[Cost], list[Cost]]] = {}
        for preset in options.preset or PRESETS:
            command = ["-m", "boolchaos", "run"]
            command += [] if preset == PRESETS[0] else ["--preset", preset]
            costs[preset] = [], []
            for _ in range(options.repeats):
                for build, runs in zip(builds, costs[preset], strict=True):
                    runs.append(measure(build, command, scratch))
                    print(f"{preset}, {build.name}: {runs[-1].seconds:.1f} s", file=sys.stderr)
    print(table(commit, costs))


if __name__ == "__main__":
    main()
