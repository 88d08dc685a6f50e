"""Test the kernels against plain numpy, and test how they report bad arguments."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from boolchaos import moss, optimistic_greedy, thompson, tug_of_war, ucb1_tuned
from boolchaos.bandits.problems import benchmark, with_best_moved
from support import bandits as plain

SIGNALS = plain.log_widths((4000, 64))
seeds = st.integers(0, 2**64 - 1)
problems = st.lists(st.sampled_from([0, 0.1, 0.5, 0.7, 0.9, 1]), min_size=2, max_size=70)


def on_signals(probabilities, plays, **options):
    signals = SIGNALS[:, : np.shape(probabilities)[-1]]
    return tug_of_war(signals, probabilities, 0.5, plays, **options)


def tuned_greedy(probabilities, plays, **options):
    return optimistic_greedy(probabilities, 8, plays, **options)


def tuned_moss(probabilities, plays, **options):
    return moss(probabilities, 0.25, plays, **options)


each_policy = pytest.mark.parametrize(
    "policy", [on_signals, ucb1_tuned, thompson, tuned_greedy, tuned_moss]
)
each_index_policy = pytest.mark.parametrize("policy", [optimistic_greedy, moss])


@settings(max_examples=60)
@given(
    problem=problems,
    k=st.sampled_from([0, 0.05, 0.3, 0.64, 5]),
    omega=st.sampled_from(["sum", "difference"]),
    dtype=st.sampled_from([np.float32, np.float64, np.int8]),
    seed=seeds,
)
def test_tug_of_war_equals_numpy(problem, k, omega, dtype, seed):
    signals = plain.log_widths((700, len(problem)), seed).astype(dtype)
    ours = tug_of_war(signals, problem, k, 400, 4, seed, omega=omega)
    theirs = plain.tug_of_war(signals, problem, k, 400, ours.starts, seed, omega)
    np.testing.assert_array_equal(ours.choices, theirs)


def test_tug_of_war_equals_the_papers_formula_until_long_after_it_settles():
    signals = np.random.default_rng(1).normal(size=(5000, 130))
    problem = with_best_moved(benchmark(130), 6, 0)
    ours = tug_of_war(signals, problem, 0.7, 4000, 6, 3)
    theirs = plain.tug_of_war(signals, problem, 0.7, 4000, ours.starts, 3, bias=plain.paper_bias)
    np.testing.assert_array_equal(ours.choices, theirs)
    assert ours.cdr[3000:].min() > 0.8


@pytest.mark.parametrize(("offset", "scale"), [(1e9, 1), (1, 1e-12), (0, 1e-60), (-1e25, 1e20)])
def test_differences_below_single_precision_still_decide(offset, scale):
    signals, k = offset + scale * SIGNALS[:600, :40], min(0.5 * scale, 1e18)
    ours = tug_of_war(signals, benchmark(40), k, 500, 3)
    theirs = plain.tug_of_war(signals, benchmark(40), k, 500, ours.starts, 0)
    np.testing.assert_array_equal(ours.choices, theirs)


def test_ties_favour_no_arm():
    choices = tug_of_war(np.ones((100, 40)), benchmark(40), 0, 100, 400).choices
    assert np.abs(np.bincount(choices.ravel(), minlength=40) - 1000).max() < 130


def test_64_arms_converge_with_the_sum_and_not_with_omega_as_printed():
    def last_cdr(omega):
        return tug_of_war(SIGNALS, benchmark(64), 0.64, 3500, omega=omega).cdr[-1]

    assert last_cdr("sum") >= 0.9
    assert last_cdr("difference") < 0.2


def test_each_run_has_its_own_start_if_the_record_allows():
    assert on_signals(benchmark(4), 3901).starts == tuple(range(100))
    assert on_signals(benchmark(4), 4000).starts == (0,) * 100
    assert np.diff(on_signals(benchmark(4), 100, runs=10).starts).min() >= 100


@settings(max_examples=30)
@given(problem=problems, seed=seeds)
def test_ucb1_tuned_equals_numpy(problem, seed):
    ours = ucb1_tuned(problem, 600, 4, seed)
    np.testing.assert_array_equal(ours.choices, plain.ucb1_tuned(problem, 600, 4, seed))


def test_ucb1_tuned_equals_numpy_once_the_variance_is_below_its_cap():
    problem = [0.97, 0.95, 0.99, 0.96]
    ours = ucb1_tuned(problem, 6000, 5)
    np.testing.assert_array_equal(ours.choices, plain.ucb1_tuned(problem, 6000, 5, 0))


@each_index_policy
@settings(max_examples=40)
@given(problem=problems, c=st.sampled_from([1e-9, 0.06, 0.25, 1, 8, 1e6]), seed=seeds)
def test_index_policies_equal_numpy(policy, problem, c, seed):
    theirs = getattr(plain, policy.__name__)(problem, c, 500, 4, seed)
    np.testing.assert_array_equal(policy(problem, c, 500, 4, seed).choices, theirs)


@pytest.mark.parametrize(("policy", "c"), [(optimistic_greedy, 4), (moss, 0.1)])
def test_index_policies_equal_numpy_until_long_after_they_settle(policy, c):
    problem = np.random.default_rng(0).random((12, 20))
    theirs = getattr(plain, policy.__name__)(problem, c, 6000, 12, 1)
    np.testing.assert_array_equal(policy(problem, c, 6000, 12, 1).choices, theirs)


@each_index_policy
@pytest.mark.parametrize("c", [0, -1, np.nan, np.inf, None, "1"])
def test_a_bad_c_is_refused(policy, c):
    with pytest.raises(ValueError, match="c must"):
        policy(benchmark(4), c, 20)


@pytest.mark.parametrize("policy", [ucb1_tuned, tuned_moss])
def test_n95_skips_the_opening_round(policy):
    result = policy(benchmark(8), 2000)
    assert result.cdr[2] == 1
    assert result.cdr[result.n95 - 1] >= 0.95 > result.cdr[8 : result.n95 - 1].max()


@pytest.mark.parametrize(("arms", "plays", "runs"), [(4, 150, 3000), (40, 900, 300)])
def test_thompson_equals_numpy_in_distribution(arms, plays, runs):
    ours = thompson(benchmark(arms), plays, runs, 1).choices
    theirs = plain.thompson(benchmark(arms), plays, runs, 2)
    for period in np.split(np.arange(plays), 3):
        for arm in range(4):
            a, b = ((choices[:, period] == arm).sum(axis=1) for choices in (ours, theirs))
            assert abs(a.mean() - b.mean()) < 4 * np.sqrt((a.var() + b.var()) / runs)


@each_policy
def test_the_result_depends_on_the_seed_and_not_on_the_threads(policy):
    one, two, other = (
        policy(benchmark(50), 1500, runs=21, seed=seed, threads=threads)
        for seed, threads in ((5, 1), (5, 2), (6, 2))
    )
    np.testing.assert_array_equal(one.choices, two.choices)
    np.testing.assert_array_equal(one.regret, two.regret)
    assert (one.choices != other.choices).any()


@each_policy
def test_metrics_follow_their_definitions_with_tied_best_arms(policy):
    problem = np.array([0.9, 0.2, 0.9, 0.6])
    result = policy(problem, 1200, runs=40)
    gaps = 0.9 - problem[result.choices]
    np.testing.assert_array_equal(result.cdr, (gaps == 0).mean(axis=0))
    np.testing.assert_allclose(result.regret, gaps.cumsum(axis=1).mean(axis=0))
    np.testing.assert_allclose(result.run_regrets(700), gaps[:, :700].sum(axis=1))
    entropy = result.entropy()
    assert np.isnan(entropy[:19]).all()
    for play in (20, 57, 1200):
        shares = [
            np.unique(run, return_counts=True)[1] / 20
            for run in result.choices[:, play - 20 : play]
        ]
        expected = np.mean([-(share * np.log2(share)).sum() for share in shares])
        assert entropy[play - 1] == pytest.approx(expected, abs=1e-7)


@each_policy
def test_n95_is_none_if_never_reached(policy):
    assert policy(benchmark(64), 30).n95 is None


def test_time_may_run_along_either_axis():
    columns = SIGNALS[:600, :8]
    expected = tug_of_war(columns, benchmark(8), 0.5, 500, 5).choices
    for axis in (1, -1):
        result = tug_of_war(columns.T.copy(), benchmark(8), 0.5, 500, 5, axis=axis)
        np.testing.assert_array_equal(result.choices, expected)


@pytest.mark.parametrize("axis", [0, 1])
def test_more_series_than_samples_warns_the_caller(axis):
    signals = np.moveaxis(SIGNALS[:20], 0, axis)
    with pytest.warns(UserWarning, match=f"64 series of only 20 .*axis={1 - axis}") as caught:
        tug_of_war(signals, benchmark(64), 0.5, 10, axis=axis)
    assert [warning.filename for warning in caught] == [__file__]


@each_policy
def test_a_result_prints_as_one_short_line(policy):
    result = policy(benchmark(4), 1000)
    assert repr(result).startswith(f"BanditResult(arms=4, runs=100, plays=1000, n95={result.n95}, ")
    assert len(repr(result)) < 100


def test_strided_signals_give_the_same_result_and_contiguous_ones_are_not_copied():
    expected = tug_of_war(SIGNALS[::2, ::2].copy(), benchmark(32), 0.5, 500, 5).choices
    for signals in (SIGNALS[::2, ::2], np.asfortranarray(SIGNALS[::2, ::2])):
        result = tug_of_war(signals, benchmark(32), 0.5, 500, 5)
        np.testing.assert_array_equal(result.choices, expected)
    for signals in (SIGNALS, SIGNALS.astype(np.float32)):
        tracemalloc.start()
        tug_of_war(signals, benchmark(64), 0.5, 500, 5)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < signals.nbytes / 10


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"signals": np.full((50, 4), np.nan)}, "NaN"),
        ({"signals": np.full((50, 4), -np.nan)}, "NaN"),
        ({"signals": np.full((50, 4), -np.inf)}, "finite"),
        ({"signals": np.ones((0, 4))}, "0 rows, too few for a run of 20"),
        ({"signals": np.ones((19, 4))}, "19 rows, too few for a run of 20"),
        ({"signals": np.ones((4, 50))}, r"shape \(time, 4\)"),
        ({"signals": np.ones((50, 4), complex)}, "real numbers"),
        ({"probabilities": [0.5, 1.5, 0, 0]}, "from 0 to 1, not 1.5"),
        ({"probabilities": [0.5, np.nan, 0, 0]}, "from 0 to 1"),
        ({"probabilities": 0.5}, "shape"),
        ({"probabilities": [0.5], "signals": np.ones((50, 1))}, "2 to 65535 arms"),
        ({"probabilities": [], "signals": np.ones((50, 0))}, "2 to 65535 arms"),
        ({"signals": np.ones(50)}, "signals must be a 2-D array"),
        ({"axis": 2}, "axis must"),
        ({"k": -1}, "k must"),
        ({"k": np.nan}, "k must"),
        ({"k": None}, "k must"),
        ({"signals": [[1, 2, 3, 4], [1]]}, "signals .* ragged"),
        ({"threads": 10**30}, "threads must"),
        ({"plays": 0}, "plays must"),
        ({"plays": 2.5}, "plays must"),
        ({"plays": 10**7, "runs": 10**6}, "the limit"),
        ({"runs": -1}, "runs must"),
        ({"seed": -1}, "seed must"),
        ({"threads": 0}, "threads must"),
        ({"omega": "product"}, "omega must"),
    ],
)
@pytest.mark.filterwarnings("ignore:signals is read as")
def test_an_error_names_the_bad_argument(change, message):
    good = {"signals": np.ones((50, 4)), "probabilities": benchmark(4), "k": 1, "plays": 20}
    with pytest.raises(ValueError, match=message):
        tug_of_war(**good | change)
