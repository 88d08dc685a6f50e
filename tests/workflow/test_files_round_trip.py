"""Save waveforms from the virtual bench as scope CSV files, and import them again."""

from contextlib import chdir
from itertools import groupby

import numpy as np
from polars.testing import assert_frame_equal

from boolchaos.analysis.trains import read_trains
from boolchaos.core.tables import read_table
from boolchaos.waveforms.traces import read_traces
from support import scopefiles as scope

# The imported files replace both recordings, so the two must have the same settings.
CONFIG = """
lattice: {rows: 4, cols: 4}
capture:
  characterize: {duration: 2e-6, sample_rate: 6.25e9}
  bandit: {duration: 2e-6, sample_rate: 6.25e9}
  shards: 1
pairs: {enabled: false}
array: {enabled: false}
bandit: {arms: [4, 32], runs: 10, plays: 400}
"""
TABLES = {
    "characterize": ["results/characterize/lag_nmi.csv", "results/characterize/all_pairs.csv"],
    "bandit": ["results/bandit/tow.csv", "results/bandit/tow_curves.csv"],
}


def save_as_csv(run, recording, folder):
    folder.mkdir(parents=True)
    with chdir(run):
        traces = read_traces([run / f"results/traces/{recording}/1.json"])
        for _, together in groupby(traces, lambda trace: trace.acquisition):
            first, second = together
            text = scope.mso6_csv(first.load().volts(), second.load().volts(), dt=first.dt)
            (folder / f"Tek{first.node}.csv").write_text(text)


def test_widths_nmi_and_bandits_are_the_same(cli, tmp_path):
    (tmp_path / "config.yaml").write_text(CONFIG)
    cli("run", "-d", tmp_path, *(table for tables in TABLES.values() for table in tables))
    for recording, tables in TABLES.items():
        back = tmp_path / recording
        save_as_csv(tmp_path, recording, back / "csv")
        settings = ("--set", "bench.kind=files", "--set", "files.path=csv")
        cli("run", "-d", back, "--config", tmp_path / "config.yaml", *settings, *tables)

        captured = read_trains([tmp_path / f"results/pulses/{recording}/1.npz"])
        imported = read_trains([back / "results/pulses/files/1.npz"])
        assert [train.node for train in imported] == list(range(1, 33))
        for ours, theirs in zip(imported, captured, strict=True):
            assert (ours.node, ours.dt) == (theirs.node, theirs.dt)
            np.testing.assert_array_equal(ours.widths, theirs.widths)
        for table in tables:
            ours, theirs = read_table(back / table), read_table(tmp_path / table)
            assert set(ours["source"]) == {"files (imported)"}
            # Imported files do not give a node's position in the lattice.
            shared = [name for name in theirs.columns if name not in ("source", "distance")]
            assert len(ours) > 1
            assert_frame_equal(ours[shared], theirs[shared], check_exact=True)
