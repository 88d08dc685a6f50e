"""Run the long watch in the lab."""

from pathlib import Path

from boolchaos.bench.capture import CAPTURES
from boolchaos.bench.lab import lab_rig
from boolchaos.bench.lock import lock_folder
from boolchaos.bench.recordings import Recording
from boolchaos.bench.settings import BenchSettings
from boolchaos.bench.watch import logged_watches, watch, watch_folder, watch_logs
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
    logs = watch_logs(CAPTURES, recording, bench, fpga)
    chosen, others = logged_watches(logs, bench.watch)
    if chosen is None:
        with (
            lock_folder(CAPTURES),
            lab_rig(bench, chip, recording.window, build[0] if build else None, fpga) as rig,
        ):
            folder = watch_folder(logs, chip.design_id)
            chosen = watch(rig, recording.selections(), bench.watch, folder)
    write_watch(chosen, others, table, findings)
