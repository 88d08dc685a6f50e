"""Run the long watch in the lab."""

from pathlib import Path

from boolchaos.bench.capture import CAPTURES
from boolchaos.bench.lab import lab_rig, watch_folder
from boolchaos.bench.lock import lock_folder
from boolchaos.bench.recordings import Recording
from boolchaos.bench.settings import BenchSettings
from boolchaos.bench.watch import earlier_watches, watch
from boolchaos.findings.watch import write_watch
from boolchaos.fpga.records import Design
from boolchaos.fpga.settings import FpgaSettings


def main(
    *,
    design: Path,
    build: list[Path],
    table: Path,
    findings: Path,
    recording: Recording,
    bench: BenchSettings,
    fpga: FpgaSettings,
) -> None:
    """Report the latest logged watch that is long enough. If there is none, run one first."""
    chip = Design.read(design)
    folder = watch_folder(CAPTURES, recording, chip, bench)
    logged = earlier_watches(folder)
    long_enough = [one for one in logged if one.finished and one.seconds >= bench.watch.duration]
    if long_enough:
        chosen = long_enough[-1]
    else:
        with (
            lock_folder(CAPTURES),
            lab_rig(bench, chip, recording.window, build[0] if build else None, fpga) as rig,
        ):
            chosen = watch(rig, recording.selections(), bench.watch, folder)
    write_watch(chosen, [one for one in logged if one is not chosen], table, findings)
