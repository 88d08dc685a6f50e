"""Name a lab's data sets, and find the stored one that a config describes.

A release that changes the HDL gives the same lattice a new design ID. A complete data set stays in
use all the same, but an incomplete one is never continued with another design.
"""

import hashlib
import json
import logging
from collections.abc import Callable
from functools import cache
from pathlib import Path

from boolchaos.bench.errors import BenchError
from boolchaos.bench.recordings import Recording
from boolchaos.bench.release_0_1 import released_design_id
from boolchaos.bench.settings import BenchSettings
from boolchaos.core.source import Source
from boolchaos.errors import InputError
from boolchaos.fpga.plan import make_plan
from boolchaos.fpga.project import render
from boolchaos.fpga.settings import FpgaSettings
from boolchaos.lattice.graph import build_network
from boolchaos.waveforms.store import DATA_SET_FILE, Circuit, DataSet, Store, require_reachable

_log = logging.getLogger(__name__)


class DataSets:
    """The lab data sets under `root` that hold one recording with these settings, of any design."""

    def __init__(
        self, root: Path, recording: Recording, bench: BenchSettings, fpga: FpgaSettings
    ) -> None:
        require_reachable(root)
        self._root, self._recording, self._bench = root, recording, bench
        self._board = fpga.load_board()
        network, pins = build_network(recording.lattice), self._board.pins
        self._circuit = Circuit(
            network=hashlib.sha256(json.dumps([network.inputs, network.xnor]).encode()).hexdigest(),
            pins=(pins.out_a, pins.out_b, pins.trigger),
        )
        self.stored = self._find(cache(lambda: released_design_id(recording.lattice, fpga)))

    def current_design_id(self) -> str:
        """Return the design ID that this release gives the lattice. This generates its project."""
        return render(make_plan(self._recording.lattice, self._board)).design_id

    def of_design(self, design_id: str) -> Store:
        """Return the data set of one design, which need not exist yet."""
        return Store(self._root, self._describe(design_id))

    def complete(self) -> list[Store]:
        """Return the data sets that have the files of every acquisition."""
        selections = self._recording.selections()
        return [store for store in self.stored if store.count(selections) == len(selections)]

    def choose(self, design_id: str) -> Store:
        """Return the data set to analyse, or to fill with captures of the design `design_id`."""
        own, selections = self.of_design(design_id), self._recording.selections()
        if complete := self.complete():
            if any(store.folder == own.folder for store in complete):
                return own
            return max(complete, key=lambda store: store.record(selections[0]).time)
        if not own.count(selections):
            for store in self.stored:
                if count := store.count(selections):
                    raise BenchError(
                        f"{store.folder} is incomplete: it has {count:,} of {len(selections):,} "
                        f"acquisitions, taken with design {store.data_set.identity['design_id']}. "
                        f"The design is now {design_id}, and one data set never mixes designs. "
                        "Set a new bench.label to start another data set, or finish this one "
                        "with the release that started it"
                    )
        return own

    def _describe(self, design_id: str) -> DataSet:
        # The fields are listed one by one, so that a new setting or release cannot change the key
        # of an existing data set.
        inputs, window = self._bench.inputs, self._recording.window
        return DataSet(
            source=Source.LAB,
            recording=self._recording.name,
            label=self._bench.label,
            identity={
                "board": self._board.name,
                "design_id": design_id,
                "sample_rate": window.sample_rate,
                "samples": window.samples,
                "channels": list(inputs.channels),
                "scale": inputs.scale,
                "offset": inputs.offset,
            },
            circuit=self._circuit,
        )

    def _find(self, released_id: Callable[[], str | None]) -> list[Store]:
        found = []
        for path in sorted(self._root.glob(f"lab-{self._recording.name}-*/{DATA_SET_FILE}")):
            try:
                theirs = DataSet.read(path)
            except InputError as error:
                _log.warning("%s; this data set is left out", error)
                continue
            design_id = str(theirs.identity.get("design_id"))
            if not path.parent.name == theirs.key == self._describe(design_id).key:
                continue
            # Release 0.1.0 did not record the circuit, but its design ID depends on all of it.
            if theirs.circuit == self._circuit or (
                not theirs.circuit and design_id == released_id()
            ):
                found.append(Store(self._root, theirs))
        return found
