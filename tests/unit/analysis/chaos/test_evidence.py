from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from boolchaos.analysis.chaos.dimension import Plateau
from boolchaos.analysis.chaos.evidence import gather_evidence, is_outside_surrogates
from boolchaos.analysis.chaos.surrogates import amplitude_adjusted, shuffled_cycles, shuffled_pulses
from boolchaos.analysis.pulses import pulse_widths
from boolchaos.analysis.settings import PulseSettings
from boolchaos.core.source import Source
from boolchaos.errors import InputError
from boolchaos.findings.chaos_tests import chaos_findings, nodes_table
from boolchaos.findings.claims import verdict
from boolchaos.findings.paper import CLAIMS
from boolchaos.waveforms.waveform import Waveform
from support.systems import coloured, logistic, random_widths, telegraph


def evidence_of(*frames, surrogates=3, points=2000, others=(), **pulses):
    sizes = {"points": points, "points_per_pulse": 16, "surrogates": surrogates, "others": others}
    return gather_evidence(Waveform(frames, None), PulseSettings(**pulses), seed=1, **sizes)


def test_shuffled_pulses_keep_every_sample_and_width_and_lose_their_order():
    signal = telegraph((25 + 70 * logistic(3.8, 1000)).astype(int))
    cuts = np.flatnonzero(np.diff(signal > 0.5)) + 1
    first, second = islice(shuffled_pulses(signal, cuts, np.random.default_rng(0)), 2)
    assert not np.array_equal(first, second)
    np.testing.assert_array_equal(np.sort(first), np.sort(signal))
    own, theirs = (pulse_widths(series, 1, 0.5) for series in (signal, first))
    for level in (0, 1):
        assert sorted(own[level::2]) == sorted(theirs[level::2])
    assert np.corrcoef(own[1:], own[:-1])[0, 1] < -0.5
    assert abs(np.corrcoef(theirs[1:], theirs[:-1])[0, 1]) < 0.1
    # The joints are no steeper than the signal's own edges.
    assert np.abs(np.diff(first)).max() < 1.5 * np.abs(np.diff(signal)).max()


@pytest.mark.parametrize("kind", [amplitude_adjusted, shuffled_cycles])
@pytest.mark.parametrize("points", [2000, 2001])
def test_entropy_surrogates_keep_the_values_and_the_autocorrelation(kind, points):
    series = coloured(points)
    surrogate = next(kind(series, np.random.default_rng(0)))
    np.testing.assert_array_equal(np.sort(surrogate), np.sort(series))
    assert abs(np.corrcoef(series, surrogate)[0, 1]) < 0.3
    assert np.corrcoef(surrogate[1:], surrogate[:-1])[0, 1] == pytest.approx(0.9, abs=0.05)


def test_a_random_signal_fools_the_tests_and_its_surrogates_show_it():
    found = evidence_of(telegraph(random_widths(200)))
    assert found.signal.titration.nonlinear
    assert found.signal.zero_one.k > 0.9
    for surrogate in found.surrogates:
        limit = surrogate.titration.noise_limit
        assert limit == pytest.approx(found.signal.titration.noise_limit, abs=12)
        assert surrogate.zero_one.k > 0.9
    findings = chaos_findings(found, 1, Source.FILES)
    dimension = findings.claims["correlation_dimension"]
    assert (dimension.value, dimension.contradicts) == (None, True)
    assert dimension.inconclusive
    assert "too few for this test; no plateau, similar to its random surrogates" in dimension.note
    assert findings.headlines == ()
    assert any("dimension does not distinguish" in remark for remark in findings.remarks)


def test_order_in_the_pulses_is_distinguished_from_the_surrogates():
    found = evidence_of(telegraph(np.tile([20, 45, 70, 31, 64, 50], 40)), surrogates=19)
    few = chaos_findings(replace(found, surrogates=found.surrogates[:4]), 1, Source.LAB)
    assert not any(" distinguishes the signal from its" in remark for remark in few.remarks)
    findings = chaos_findings(found, 1, Source.LAB)
    assert "different from its random surrogates" in findings.claims["zero_one_k"].note
    assert "K of the 0-1 test from 19 surrogates" in findings.headlines[0]
    assert any("0-1 test distinguishes the signal" in remark for remark in findings.remarks)


def test_one_nodes_results_are_judged_by_the_scatter_between_nodes():
    def verdicts(evidence):
        claims = chaos_findings(evidence, 1, Source.LAB).claims
        return [
            verdict(CLAIMS[key], claims[key]) for key in ("noise_limit", "correlation_dimension")
        ]

    first, *rest = map(telegraph, random_widths(6 * 300).reshape(6, -1))
    others = enumerate((Waveform((one,), None) for one in [*rest, np.zeros(99)]), start=2)
    found = evidence_of(first, surrogates=1, points=4800, others=others)
    by_node = nodes_table(found, 1)
    assert by_node["node"].to_list() == [1, 2, 3, 4, 5, 6]
    low, high = chaos_findings(found, 1, Source.LAB).claims["noise_limit"].interval
    assert low < by_node["noise_limit_percent"].min() < by_node["noise_limit_percent"].max() < high
    assert verdicts(replace(found, others={2: found.others[2]})) == ["inconclusive"] * 2
    # One of these random signals has a plateau by chance.
    assert by_node["correlation_dimension"].count() == 1
    assert verdicts(found) == ["differs", "differs"]
    plateau = replace(found.signal.correlation, plateau=Plateau(1.3, 0.01, (0.1, 0.4), (3, 6)))
    like_the_paper = found.signal._replace(correlation=plateau)
    assert verdicts(replace(found, signal=like_the_paper)) == ["differs", "inconclusive"]
    others = {node: one._replace(dimension=1.3) for node, one in found.others.items()}
    assert verdicts(replace(found, signal=like_the_paper, others=others)) == ["differs", "agrees"]


def test_the_frame_with_most_pulses_is_tested_from_its_first_complete_pulse():
    short, long = (telegraph(random_widths(pulses)) for pulses in (10, 200))
    found = evidence_of(short, long, surrogates=1, threshold=0.5, interpolate=True)
    start = np.flatnonzero(np.diff(long > 0.5))[0] + 1
    series = found.signal.series
    assert (found.stride, 1900 < len(series) <= 2000) == (3, True)
    np.testing.assert_array_equal(series, long[start::3][: len(series)])


@pytest.mark.parametrize("signal", [np.zeros(5000), telegraph(random_widths(12))])
def test_too_few_pulses_are_refused(signal):
    with pytest.raises(InputError, match="too few to shuffle"):
        evidence_of(signal)


@pytest.mark.parametrize(
    ("signal", "surrogates", "outside"),
    [(3, [1, 2], True), (0, [1, 2], True), (0, [0, 0], False), (1.5, [1, 2], False),
     (1.2, [None], True), (None, [None, 1], False), (2, [1, None], False)],
)  # fmt: skip
def test_a_value_is_outside_only_if_it_is_beyond_all_surrogates(signal, surrogates, outside):
    assert is_outside_surrogates(signal, surrogates) is outside
