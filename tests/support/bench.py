"""A virtual bench that stands in for a lab. Each node has its own recognisable signal."""

from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

import numpy as np

from boolchaos.bench.capture import capture
from boolchaos.bench.data_sets import DataSets
from boolchaos.bench.lab import lab_rig
from boolchaos.bench.recordings import Recording, Window
from boolchaos.bench.settings import Inputs
from boolchaos.bench.virtual.servers import VirtualBench
from boolchaos.fpga.records import Design
from boolchaos.fpga.settings import FpgaSettings
from boolchaos.lattice.settings import LatticeSettings
from boolchaos.waveforms.store import Acquisition

RELEASED_LAB = Path(__file__).parents[1] / "fixtures/release-0.1.0/lab"
TRANSFERS = ("tekhsi", "curve")
IDENTITY = "TEKTRONIX,STAND-IN (a test),0,0"  # A lab refuses the virtual scope's identity.
WINDOW = Window(duration=0.8e-6, sample_rate=25e9)
RECORDING = Recording(
    name="characterize", design="main", lattice=LatticeSettings(rows=2, cols=2), window=WINDOW
)
DESIGN = Design(
    design_id="0123456789abcdef",
    nodes=8,
    board="de2-115",
    cells=22,
    placed=True,
    free_running=False,
)


@lru_cache(maxsize=64)
def telegraph(seed, samples, mean_width=40):
    """Return random pulses that switch between 0 and 1."""
    widths = np.random.default_rng(seed).gamma(3, mean_width / 3, samples).astype(int) + 1
    return np.searchsorted(np.cumsum(widths), np.arange(samples), side="right") % 2


def codes_of(levels, sampling, noise_seed):
    volts = 0.79 * levels + np.random.default_rng(noise_seed).normal(0, 0.004, len(levels))
    return np.round((volts - sampling.offset) / sampling.gain).astype(sampling.dtype)


def node_signal(nodes, output, sampling):
    return codes_of(telegraph(nodes[output], sampling.samples), sampling, [*nodes, output])


def new_bench(design=DESIGN, signal=node_signal, bits=8, inputs=None):
    bench = VirtualBench(design, signal, inputs or Inputs(), bits)
    bench.scope.identity = IDENTITY
    return bench


@contextmanager
def as_lab(bench, tls=None, timeout=0.6, attempts=2, **scope):
    """Serve `bench`, and yield the settings of a lab that uses it with short timeouts."""
    with bench.serve(tls) as served:
        yield served.model_copy(
            update={
                "kind": "lab",
                "attempts": attempts,
                "board": served.board.model_copy(update={"timeout": timeout / 2}),
                "scope": served.scope.model_copy(update={"timeout": timeout, **scope}),
            }
        )


def store_for(root, settings):
    return DataSets(root, RECORDING, settings, FpgaSettings()).of_design(DESIGN.design_id)


def open_rig(settings, build=None):
    return lab_rig(settings, DESIGN, WINDOW, build, FpgaSettings())


def check_all(store, settings):
    return capture(store, RECORDING.selections(), lambda: open_rig(settings), WINDOW, 16)


def capture_all(root, settings):
    store = store_for(root, settings)
    check_all(store, settings)
    return store


def assert_each_node_is_in_its_place(store):
    for nodes in RECORDING.selections():
        for trace in store.traces(store.record(nodes)):
            high = trace.load().volts() > 0.4
            assert np.array_equal(high, telegraph(trace.node, WINDOW.samples))


def contents(root):
    """Return the contents of every file under `root`, without the acquisition times."""
    return {
        path.relative_to(root).as_posix(): (
            Acquisition.read(path).model_dump(exclude={"time"})
            if path.suffix == ".json" and path.stem[0].isdigit()
            else path.read_bytes()
        )
        for path in sorted(root.rglob("*"))
        if path.is_file()
    }
