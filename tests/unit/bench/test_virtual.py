"""The twin on the virtual bench."""

import pytest

from boolchaos.bench.recordings import Window
from boolchaos.bench.settings import Inputs
from boolchaos.bench.virtual.twin import replay, virtual_rig
from boolchaos.lattice.graph import build_network
from boolchaos.twin.settings import TwinSettings
from boolchaos.twin.simulate import simulate
from support.bench import DESIGN, RECORDING, TRANSFERS


@pytest.mark.parametrize("transfer", TRANSFERS)
def test_a_window_that_is_shorter_than_any_marker_record(transfer, caplog):
    window, twin = Window(duration=4e-8, sample_rate=25e9), TwinSettings()
    recording = RECORDING.model_copy(update={"window": window})
    signal = replay(simulate(build_network(recording.lattice), twin, 4e-8, 1), twin, 1, "short")
    with virtual_rig(signal, DESIGN, recording, Inputs(), 8, transfer) as rig:
        assert rig.acquire((1, 2))[0].shape == (2, 1000)
    assert caplog.messages == []
