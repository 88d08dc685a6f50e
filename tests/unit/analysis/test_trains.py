from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from boolchaos.analysis.pulses import Frame
from boolchaos.analysis.trains import PulseTrain, pulse_counts, read_trains, write_trains
from boolchaos.analysis.widths import (
    counting_noise,
    linear_histogram,
    log_histogram,
    pulse_rate,
    skewness,
)
from boolchaos.errors import InputError
from support.telegraph import telegraph, train_of


@pytest.mark.parametrize(
    "widths",
    [
        np.uint32([]),
        np.uint32([1, 255, 7]),
        np.uint32([256, 1, 512, 65_535]),
        np.uint32([3, 65_536, 4_000_000_000]),
        np.float64([0.25, 300.5]),
    ],
)
def test_a_train_comes_back_as_written(tmp_path, widths):
    train = PulseTrain(3, "né", widths, None, 99, 0.4, (Frame(5, len(widths), False),))
    write_trains([train], tmp_path / "1.npz")
    (found,) = read_trains([tmp_path / "1.npz"])
    assert found.widths.tolist() == widths.tolist()
    assert vars(found) | {"widths": None} == vars(train) | {"widths": None}
    assert found.high.tolist() == [index % 2 == 1 for index in range(len(widths))]


def test_shards_merge_in_order_and_nodes_can_be_picked(tmp_path):
    trains = [train_of(telegraph(999, 5, n), n, name) for n, name in enumerate("bbaa", start=1)]
    paths = [tmp_path / f"{shard}.npz" for shard in range(3)]
    for path, part in zip(paths, (trains[1::2], [], trains[::2]), strict=True):
        write_trains(part, path)
    assert [train.node for train in read_trains(paths)] == [3, 4, 1, 2]
    assert [train.node for train in read_trains(paths, nodes=[2, 3, 9])] == [3, 2]
    assert list(pulse_counts(paths).items()) == [(t.node, len(t.widths)) for t in trains]


def test_files_take_about_one_byte_per_width_and_have_no_timestamp(tmp_path, monkeypatch):
    train = train_of(telegraph(1_000_000, 50, 1))
    write_trains([train], tmp_path / "a.npz")
    monkeypatch.setattr("time.time", lambda: 1e9)
    write_trains([train], tmp_path / "b.npz")
    assert (tmp_path / "a.npz").read_bytes() == (tmp_path / "b.npz").read_bytes()
    assert (tmp_path / "a.npz").stat().st_size < 1.1 * len(train.widths)


@pytest.mark.parametrize("damage", [lambda b: b[:-30], lambda b: b[:400] + b"\xff" + b[401:]])
def test_a_damaged_file_is_named(tmp_path, damage):
    path = tmp_path / "1.npz"
    write_trains([train_of(telegraph(9999, 5, 1))], path)
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=r"1\.npz: damaged"):
        read_trains([path])


def test_log_widths_are_of_nanoseconds_or_of_samples():
    assert PulseTrain(1, "a", np.uint16([25, 100]), 4e-11).log_widths() == pytest.approx([0, 2])
    assert PulseTrain(1, "a", np.uint16([1, 8]), None).log_widths().tolist() == [0, 3]


@pytest.mark.parametrize("interpolate", [False, True])
@pytest.mark.parametrize("width", [1, 3, 500])
def test_histograms_hold_every_pulse(width, interpolate):
    train = train_of(telegraph(20_000, width, 1), interpolate=interpolate, threshold=0.3)
    for found in (linear_histogram(train, 80), log_histogram(train, 4)):
        assert (found.high.sum(), found.low.sum()) == (train.high.sum(), (~train.high).sum())


@pytest.mark.parametrize("dtype", [np.uint16, np.uint32])
def test_each_bin_counts_the_widths_between_its_edges(dtype):
    train = train_of(telegraph(20_000, 25, 1))
    train = replace(train, widths=train.widths.astype(dtype))
    found = log_histogram(train, 4)
    for counts, widths in zip(
        found[1:], (train.widths[train.high], train.widths[~train.high]), strict=True
    ):
        inside = [(low < widths) & (widths < high) for low, high in pairwise(found.edges)]
        assert counts.tolist() == np.sum(inside, axis=1).tolist()


def test_one_long_pause_does_not_squeeze_the_linear_histogram():
    train = train_of(np.concatenate([telegraph(30_000, 5, 1), np.ones(9000), [0]]))
    found = linear_histogram(train, 80)
    assert found.edges[-1] < 100
    assert found.high.sum() + found.low.sum() == len(train.widths) - 1


def test_counting_noise_is_the_spread_of_identical_nodes():
    trains = [train_of(telegraph(10_000, 25, seed)) for seed in range(400)]
    rates = [pulse_rate(train) for train in trains]
    noise = np.sqrt(np.mean([counting_noise(train) ** 2 for train in trains]))
    assert np.mean(rates) == pytest.approx(40e6, rel=0.01)
    assert noise == pytest.approx(np.std(rates), rel=0.15)


def test_skewness():
    assert skewness(np.array([0.0, 0, 0, 1])) == pytest.approx(2 / 3**0.5)
    assert skewness(np.full(9, 0.1)) is None
