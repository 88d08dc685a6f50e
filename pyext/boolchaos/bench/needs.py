"""Work out before a lab run whether it needs the instruments and a build, or only stored data."""

from collections.abc import Iterable
from pathlib import Path

from boolchaos.bench.data_sets import DataSets
from boolchaos.bench.drivers import find_driver
from boolchaos.bench.recordings import Recording
from boolchaos.bench.settings import BUILT_IN_DRIVER, BenchSettings
from boolchaos.bench.watch import logged_watches, watch_logs
from boolchaos.fpga.settings import FpgaSettings
from boolchaos.fpga.tools import missing_tools


class LabTask:
    """The capture or the watch of one recording, and what is stored of it under `root`."""

    def __init__(
        self,
        root: Path,
        recording: Recording,
        bench: BenchSettings,
        fpga: FpgaSettings,
        *,
        watch: bool = False,
    ) -> None:
        self._bench, self._fpga, self._watch = bench, fpga, watch
        if watch:
            self._data_sets = watch_logs(root, recording, bench, fpga)
            self.is_done = logged_watches(self._data_sets, bench.watch)[0] is not None
        else:
            self._data_sets = DataSets(root, recording, bench, fpga)
            self.is_done = bool(self._data_sets.complete())

    def uses_build(self, build: Path) -> bool:
        """Return whether the task's job depends on the build whose record is `build`.

        Stored data need no build. But the build that they were taken with stays an input while it
        can be repeated, so that it reaches the archive and the next run has nothing to do.
        """
        if not self._bench.board.program:
            return False
        if not self.is_done:
            return True
        if not build.exists() or missing_tools(self._fpga):
            return False
        taken_with = {store.data_set.identity["design_id"] for store in self._data_sets.stored}
        return self._data_sets.current_design_id() in taken_with

    def require_one_design(self) -> None:
        """Raise an error if the task would continue a data set of another design."""
        if not self._watch and self._data_sets.stored:
            self._data_sets.choose(self._data_sets.current_design_id())


def require_bench(tasks: Iterable[LabTask], bench: BenchSettings) -> None:
    """Raise an error if a task cannot be finished, before any time is spent on a build."""
    unfinished = [task for task in tasks if not task.is_done]
    for task in unfinished:
        task.require_one_design()
    if unfinished:
        bench.require_addresses()
        if bench.scope.driver != BUILT_IN_DRIVER:
            find_driver(bench.scope.driver)
