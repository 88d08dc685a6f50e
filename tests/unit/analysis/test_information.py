import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from boolchaos import lagged_nmi, nmi, nmi_matrix
from boolchaos._native import signal
from boolchaos.analysis.levels import level_nmi
from boolchaos.analysis.pair_tables import all_pairs_table
from support.telegraph import nmi_of_counts, plain_nmi, telegraph, train_of

SEEDS = st.integers(0, 2**32)
BINS = st.sampled_from([2, 7, 32, 33, 256])


def related(count, seed, shortest=40, longest=700):
    """Return series of different lengths and types that have a common component."""
    generator = np.random.default_rng(seed)
    common = generator.normal(size=longest)
    lengths = generator.integers(shortest, longest, count)
    types = generator.choice(["i1", "i2", "f4", "f8"], count)
    return [
        (12 * (common[:length] + generator.normal(size=length))).astype(dtype)
        for length, dtype in zip(lengths, types, strict=True)
    ]


@given(bins=st.integers(2, 256), top=st.integers(2, 300), scale=st.floats(1e-12, 1e3))
def test_values_on_an_edge_are_binned_as_numpy_bins_them(bins, top, scale):
    whole = np.arange(1, top + 1)
    for values in (whole * scale, np.log2(whole * scale)):
        expected = np.histogram(values, bins)[0]
        np.testing.assert_array_equal(np.bincount(signal.bin_symbols(values, bins)), expected)


def test_binning_symbols_again_changes_nothing():
    for bins in range(2, 257):
        symbols = np.arange(bins, dtype=np.int16)
        np.testing.assert_array_equal(signal.bin_symbols(symbols, bins), symbols)


@given(seed=SEEDS, bins=BINS)
def test_nmi_equals_numpy(seed, bins):
    a, b = related(2, seed)
    assert nmi(a, b, bins) == pytest.approx(plain_nmi(a, b, bins), abs=1e-12)


@settings(max_examples=20)
@given(seed=SEEDS, count=st.sampled_from([1, 3, 8, 16, 17, 35]), bins=st.sampled_from([5, 32, 40]))
def test_the_matrix_equals_numpy_and_is_the_same_on_two_threads(seed, count, bins):
    series = related(count, seed)
    matrix = nmi_matrix(series, bins, threads=1)
    np.testing.assert_array_equal(matrix, nmi_matrix(series, bins, threads=2))
    np.testing.assert_array_equal(matrix, matrix.T)
    assert (np.diag(matrix) == 1).all()
    for i, j in zip(*np.triu_indices(count, 1), strict=True):
        assert matrix[i, j] == nmi(series[i], series[j], bins)
    expected = [plain_nmi(series[-1], other, bins) for other in series]
    np.testing.assert_allclose(matrix[-1], expected, atol=1e-12)


@settings(max_examples=30)
@given(seed=SEEDS, lags=st.sampled_from([1, 7, 16, 17, 100]), bins=st.sampled_from([5, 32, 40]))
def test_lagged_nmi_equals_numpy_and_is_the_same_on_two_threads(seed, lags, bins):
    (series,) = related(1, seed, shortest=130)
    found = lagged_nmi(series, lags, bins, threads=1)
    np.testing.assert_array_equal(found, lagged_nmi(series, lags, bins, threads=2))
    expected = [plain_nmi(series, series, bins, lag) for lag in range(1, lags + 1)]
    np.testing.assert_allclose(found, expected, atol=1e-12)


def test_a_histogram_count_may_exceed_16_bits():
    series = np.random.default_rng(1).random((8, 200_000)) < 0.001
    series[1:] |= series[0]
    expected = [plain_nmi(series[0], other) for other in series]
    np.testing.assert_allclose(nmi_matrix(series)[0], expected, atol=1e-9)


def test_strided_series_and_no_series():
    table = np.random.default_rng(1).normal(size=(500, 3))
    assert nmi_matrix(table.T)[0, 2] == pytest.approx(plain_nmi(table[:, 0], table[:, 2]))
    assert nmi_matrix([]).shape == (0, 0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("convert", [np.asarray, np.ndarray.tolist, list])
def test_axis_says_along_which_axis_time_runs(convert):
    rows = np.random.default_rng(1).normal(size=(3, 500))
    expected = [[plain_nmi(a, b) for b in rows] for a in rows]
    np.testing.assert_allclose(nmi_matrix(convert(rows)), expected)
    for axis, table in ((1, rows), (-1, rows), (0, rows.T), (-2, rows.T)):
        np.testing.assert_allclose(nmi_matrix(convert(table), axis=axis), expected)


@pytest.mark.parametrize(("shape", "axis"), [((40, 5), 1), ((5, 40), 0)])
def test_more_series_than_samples_gives_a_warning_that_names_axis(shape, axis):
    table = np.random.default_rng(1).normal(size=shape)
    with pytest.warns(UserWarning, match=f"40 series .* axis={1 - axis}") as caught:
        assert nmi_matrix(table, axis=axis).shape == (40, 40)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
def test_a_ragged_list_or_an_iterator_of_short_series_gives_no_warning():
    series = related(30, 1, shortest=10, longest=20)
    matrix = nmi_matrix(series)
    assert matrix[0, 29] == pytest.approx(plain_nmi(series[0], series[29]))
    np.testing.assert_array_equal(nmi_matrix(iter(series)), matrix)


def test_the_pipeline_gives_no_warning_with_more_nodes_than_pulses():
    rng = np.random.default_rng(1)
    signals = [np.repeat(np.arange(66) % 2, rng.integers(1, 30, 66)) for _ in range(70)]
    trains = [train_of(samples, node) for node, samples in enumerate(signals, start=1)]
    assert {len(train.widths) for train in trains} == {64}
    with warnings.catch_warnings(action="error"):
        table = all_pairs_table(trains, None, bins=32, seed=1, threads=1)
    assert table["nmi"].count() == 70 * 69 // 2


RAMP = np.arange(50.0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nmi(RAMP, np.ones(50)), "b is constant"),
        (lambda: nmi([], RAMP), "a is empty"),
        (lambda: nmi([0, 0, 0, 1], [1, 2, 3]), "cut to the shorter length"),
        (lambda: nmi(RAMP, [1, np.nan]), "index 1 is NaN"),
        (lambda: nmi([-1e308, 1e308], RAMP), "span more"),
        (lambda: nmi(RAMP, RAMP, 1), "bins must be"),
        (lambda: nmi(RAMP, RAMP, 10**12), "bins must be"),
        (lambda: nmi_matrix([RAMP] * 9 + [np.ones(9)]), "series 9 is constant"),
        (lambda: nmi_matrix([RAMP] * 9 + [[]]), "series 9 is empty"),
        (lambda: nmi_matrix([RAMP, [0, np.inf]]), "series 1: .* infinite"),
        (lambda: nmi_matrix(RAMP), "series 0 must be one series"),
        (lambda: nmi_matrix([RAMP], threads=0), "threads must be"),
        (lambda: nmi_matrix([RAMP], axis=2), "axis must be"),
        (lambda: nmi_matrix(np.eye(3), axis=2), "axis must be"),
        (lambda: nmi_matrix([RAMP, RAMP[1:]], axis=0), "not a ragged list"),
        (lambda: lagged_nmi(RAMP, 49), "has 50 values"),
        (lambda: nmi(RAMP, RAMP, 2.5), "bins must be a whole number"),
        (lambda: nmi_matrix(None), "series must be a sequence"),
        (lambda: lagged_nmi(RAMP, 2.5), "lags must be"),
        (lambda: lagged_nmi(RAMP, 0), "lags must be"),
        (lambda: lagged_nmi(np.ones(200)), "series is constant"),
        (lambda: lagged_nmi([0, 1, 0, 0, 0, 0], 3), "at lag 2"),
        (lambda: signal.lagged_nmi(RAMP, 2**62, 32, 1), "not enough memory"),
    ],
)
def test_input_without_an_nmi_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@settings(max_examples=40)
@given(seed=SEEDS, max_lag=st.integers(0, 40), inverted=st.booleans())
def test_level_nmi_equals_counting_samples(seed, max_lag, inverted):
    a = telegraph(1500, 9, seed)
    b = np.roll(a, 5) ^ telegraph(1500, 200, seed + 1) ^ np.int8(inverted)
    found, _ = level_nmi(train_of(a), train_of(b, node=2), max_lag, seed=1)
    middle = slice(max_lag, 1500 - max_lag)
    expected = [
        nmi_of_counts(np.bincount((2 * a + np.roll(b, -lag))[middle], minlength=4).reshape(2, 2))
        for lag in range(-max_lag, max_lag + 1)
    ]
    np.testing.assert_allclose(found, expected, atol=1e-12)


@pytest.mark.parametrize("interpolate", [False, True])
def test_levels_show_a_delayed_copy_that_widths_by_index_miss(interpolate):
    a = telegraph(200_000, 20, 1)
    b = np.roll(a, 7) ^ (np.random.default_rng(2).random(len(a)) < 0.002).astype(np.int8)
    first, second = (train_of(x, interpolate=interpolate) for x in (a, b))
    found, floor = level_nmi(first, second, 50, seed=1)
    assert (found.argmax() - 50, found.max() > 0.9, floor.max() < 0.01) == (7, True, True)
    assert nmi(first.log_widths(), second.log_widths()) < 0.05


def test_edges_out_of_order_are_refused():
    with pytest.raises(ValueError, match="in order of time"):
        signal.overlaps(np.uint32([5, 1]), np.uint32([1, 2]), 3)
