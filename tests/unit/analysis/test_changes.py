"""The logic levels of two imported lists of changes, whose times may be very fine."""

import numpy as np
from matplotlib.figure import Figure

from boolchaos.analysis.pair_tables import levels_table
from boolchaos.analysis.pulses import extract
from boolchaos.analysis.settings import PulseSettings
from boolchaos.analysis.trains import PulseTrain, read_trains, write_trains
from boolchaos.core.source import Source
from boolchaos.core.tables import read_table, write_table
from boolchaos.report.figures.between_nodes import _logic_levels
from boolchaos.waveforms.changes import Changes
from boolchaos.waveforms.waveform import Waveform


def train(node, times):
    changes = Changes.of(np.append(0, times), np.arange(len(times) + 1) % 2, int(times[-1]))
    found = extract(Waveform((changes,), 1e-15), PulseSettings())
    return PulseTrain(node, "a", found.widths, 1e-15, len(changes), found.threshold, found.frames)


def test_a_delayed_copy_is_found_at_its_delay_and_can_be_drawn(tmp_path):
    times = np.cumsum(np.random.default_rng(0).integers(3 * 10**9, 9 * 10**9, 500))
    write_trains([train(1, times), train(2, times + 2 * 10**9)], tmp_path / "trains.npz")
    a, b = read_trains([tmp_path / "trains.npz"])
    assert a.widths.tolist() == np.diff(times).tolist()

    write_table(levels_table([(a, b)], [None], seed=1), tmp_path / "levels.csv", Source.FILES)
    levels = read_table(tmp_path / "levels.csv")
    peak = levels.sort("nmi").row(-1, named=True)
    assert abs(peak["lag"] - 2e-6) < 5e-8
    assert peak["nmi"] > 0.9 > 0.1 > peak["shuffled"]
    drawn = _logic_levels(Figure().subplots(), levels)
    assert set(drawn["series"]) == {"distance unknown", "shuffled"}
