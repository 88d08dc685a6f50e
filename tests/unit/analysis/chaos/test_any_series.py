"""How all three tests for chaos handle their arguments."""

import numpy as np
import pytest

from boolchaos import correlation_dimension, noise_titration, zero_one_test
from support.systems import henon

SERIES = henon(1500)
MEASURES = {
    "titration": lambda series, **more: noise_titration(series, trials=2, **more).noise_limit,
    "dimension": lambda series, **more: correlation_dimension(series, **more).dimension,
    "0-1": lambda series, **more: zero_one_test(series, surrogates=5, frequencies=9, **more).k,
}
each_measure = pytest.mark.parametrize("measure", MEASURES.values(), ids=MEASURES)


@each_measure
def test_layout_and_unit_do_not_matter(measure):
    expected = measure(SERIES)
    strided = np.repeat(SERIES, 2)[::2]
    for same in (SERIES.tolist(), strided, SERIES[:, None], 1e300 * SERIES, 5 + 1e-3 * SERIES):
        assert measure(same) == pytest.approx(expected, rel=1e-3)
    np.testing.assert_array_equal(SERIES, henon(1500))


def test_results_have_a_short_repr():
    titration = noise_titration(SERIES, trials=2)
    dimension = correlation_dimension(SERIES)
    zero_one = zero_one_test(SERIES, surrogates=5, frequencies=9)
    assert f"noise_limit={titration.noise_limit:.1f}" in repr(titration)
    assert f"dimension={dimension.dimension:.3f}" in repr(dimension)
    assert f"k={zero_one.k:.4f}" in repr(zero_one)
    assert max(len(repr(result)) for result in (titration, dimension, zero_one)) < 100


@pytest.mark.parametrize("name", ["titration", "0-1"])
def test_the_seed_determines_the_result(name):
    first, again, other = (MEASURES[name](SERIES, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


@each_measure
@pytest.mark.parametrize(
    ("series", "cause"),
    [
        ([], "has 0 points"),
        (SERIES[:50], "has 50 points"),
        (np.full(1000, 0.1), "constant"),
        (np.append(SERIES, np.nan), "NaN or infinity at index 1500"),
        (np.append(SERIES, -np.inf), "NaN or infinity"),
        (SERIES.reshape(3, -1), "one series"),
        (SERIES + 1j, "real"),
    ],
)
def test_an_unusable_series_is_refused_with_the_cause(measure, series, cause):
    with pytest.raises(ValueError, match=cause):
        measure(series)


@pytest.mark.parametrize(
    ("test", "options", "cause"),
    [
        (noise_titration, {"memory": 50}, "terms"),
        (noise_titration, {"degree": 1}, "degree"),
        (noise_titration, {"window": 100}, "window"),
        (noise_titration, {"significance": float("nan")}, "significance"),
        (noise_titration, {"seed": -1}, "seed"),
        (correlation_dimension, {"max_embedding": 10**9}, "max_embedding"),
        (correlation_dimension, {"delay": 1.5}, "delay"),
        (correlation_dimension, {"theiler": 1500}, "too few"),
        (correlation_dimension, {"max_pairs": 0}, "max_pairs"),
        (correlation_dimension, {"threads": 0}, "threads"),
        (zero_one_test, {"cutoff": 99}, "cutoff"),
        (zero_one_test, {"frequencies": 10**12}, "frequencies"),
    ],
)
def test_an_unusable_option_is_refused_by_name(test, options, cause):
    with pytest.raises(ValueError, match=cause):
        test(SERIES, **options)
